"""A campaign's folder: campaign.json says what is to be run, and runs.jsonl has a line for each finished run."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import filelock

from rcpsp.experiments.task import Run, key_of
from rcpsp.model.errors import InputError
from rcpsp.system.storage import write_atomically

VERSION = 1
SETTINGS_FILE, RUNS_FILE = "campaign.json", "runs.jsonl"


class Store:
    def __init__(self, folder: Path, runs: list[Run]) -> None:
        self.folder, self.runs = folder, runs

    def add(self, run: Run) -> None:
        """On disk before it returns."""
        path, run = self.folder / RUNS_FILE, {"version": VERSION, **run}
        try:
            with path.open("ab") as stream:
                stream.write(json.dumps(run, separators=(",", ":")).encode() + b"\n")
                stream.flush()
                os.fsync(stream.fileno())
        except OSError as error:
            remedy = "The runs stored so far are safe: make room, then run the same command to resume"
            raise InputError(str(path), None, f"a run could not be stored ({error.strerror})", remedy) from None
        self.runs.append(run)


@contextmanager
def opened(folder: Path, settings: dict[str, Any]) -> Iterator[Store]:
    """For this process alone. The operating system drops the lock however the process ends."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(str(folder), None, "another process is using this campaign", "Wait for it to end") from None
    try:
        _match_settings(folder, json.loads(json.dumps({"version": VERSION, **settings})))
        runs, whole = _read_runs(folder / RUNS_FILE)
        _mend_the_end(folder / RUNS_FILE, whole)
        yield Store(folder, runs)
    finally:
        lock.release()


def load_runs(folder: Path) -> list[Run]:
    """Also of a campaign that is unfinished or running."""
    _read_settings(folder)
    runs, _ = _read_runs(folder / RUNS_FILE)
    return runs


def _check_version(path: Path, line: int | None, document: Any) -> None:
    if document["version"] != VERSION:
        cause = f"the format version is {document['version']!r}, and this release reads {VERSION}"
        raise InputError(str(path), line, cause, "Upgrade rcpsp")


def _read_settings(folder: Path) -> dict[str, Any]:
    path = folder / SETTINGS_FILE
    try:
        settings: dict[str, Any] = json.loads(path.read_bytes())
        _check_version(path, None, settings)
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(str(path), None, "it is missing or damaged", "Give the folder of a campaign") from None
    return settings


def _match_settings(folder: Path, settings: dict[str, Any]) -> None:
    if not (folder / SETTINGS_FILE).exists():
        if any(not entry.name.startswith(".") for entry in folder.iterdir()):
            raise InputError(str(folder), None, "it has other files and no campaign", "Give a new or empty folder")
        write_atomically(folder / SETTINGS_FILE, json.dumps(settings, indent=1).encode())
    elif differences := list(_differences(_read_settings(folder), settings, "")):
        cause = f"it holds a campaign with other settings ({'; '.join(differences[:3])})"
        raise InputError(str(folder), None, cause, "Repeat the first command to resume it, or give another --out")


def _differences(stored: Any, given: Any, name: str) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(given, dict):
        for key in {**stored, **given}:
            yield from _differences(stored.get(key), given.get(key), f"{name} {key}".strip())
    elif stored != given:
        yield f"{name} was {str(stored)[:40]}, and is now {str(given)[:40]}"


def _read_runs(path: Path) -> tuple[list[Run], int]:
    """The runs, and the length in bytes of the lines that hold them. Only the last line may be torn."""
    lines = (path.read_bytes() if path.exists() else b"").rstrip(b"\n").split(b"\n")
    runs: dict[tuple[str, str, int], Run] = {}
    whole = 0
    for number, line in enumerate(lines, 1):
        try:
            run = json.loads(line)
            _check_version(path, number, run)
            runs.setdefault(key_of(run), run)
        except (ValueError, KeyError, TypeError):
            if number == len(lines):
                break
            raise InputError(str(path), number, "this line is damaged", "Delete it, and its run is repeated") from None
        whole += len(line) + 1
    return list(runs.values()), whole


def _mend_the_end(path: Path, whole: int) -> None:
    """Cut off a torn line, or finish one that only lacks its end."""
    if path.exists() and path.stat().st_size != whole:
        with path.open("r+b") as stream:
            stream.truncate(max(whole - 1, 0))
            stream.seek(0, os.SEEK_END)
            if whole:
                stream.write(b"\n")
