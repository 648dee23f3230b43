"""A campaign's folder: campaign.json says what is to be run, and runs.jsonl has a line for each finished run."""

import json
import logging
import os
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import filelock

from rcpsp.experiments.task import Key, Run, key_of
from rcpsp.model.errors import InputError
from rcpsp.system.storage import write_atomically

VERSION, RUN_VERSION = 2, 1
SETTINGS_FILE, RUNS_FILE = "campaign.json", "runs.jsonl"


class Store:
    def __init__(self, folder: Path, runs: list[Run]) -> None:
        self.folder, self.runs = folder, runs

    def add(self, run: Run) -> None:
        """Add a run, which is on disk before this returns."""
        path, run = self.folder / RUNS_FILE, {"version": RUN_VERSION, **run}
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
def opened(folder: Path, settings: dict[str, Any], *, afresh: bool = False) -> Iterator[Store]:
    """Open it for this process alone. The operating system drops the lock however the process ends.

    ``afresh`` sets aside the stored runs of the methods that the settings name.
    """
    folder.mkdir(parents=True, exist_ok=True)
    lock = filelock.FileLock(folder / ".lock")
    try:
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(str(folder), None, "another process is using this campaign", "Wait for it to end") from None
    try:
        given, stored = json.loads(json.dumps(settings)), _stored_settings(folder)
        runs, whole = _read_runs(folder / RUNS_FILE)
        if afresh:
            stored["methods"] = {name: it for name, it in stored["methods"].items() if name not in given["methods"]}
        merged = _merged(folder, stored, given)
        _mend_the_end(folder / RUNS_FILE, whole)
        if afresh:
            runs = _set_aside(folder, runs, given["methods"])
        if merged != stored or afresh:
            write_atomically(folder / SETTINGS_FILE, json.dumps(merged | {"version": VERSION}, indent=1).encode())
        yield Store(folder, runs)
    finally:
        lock.release()


def load_runs(folder: Path) -> list[Run]:
    """Return a campaign's runs, even if it is unfinished or running."""
    _read_settings(folder)
    runs, _ = _read_runs(folder / RUNS_FILE)
    return runs


def _check_version(path: Path, line: int | None, document: Any) -> None:
    latest = VERSION if line is None else RUN_VERSION
    if document["version"] not in range(1, latest + 1):
        cause = f"the format version is {document['version']!r}, and this release reads up to {latest}"
        raise InputError(str(path), line, cause, "Upgrade rcpsp")


def _read_settings(folder: Path) -> dict[str, Any]:
    path = folder / SETTINGS_FILE
    try:
        settings: dict[str, Any] = json.loads(path.read_bytes())
        _check_version(path, None, settings)
        if settings["version"] == 1:  # each method had its one budget, and no fingerprints
            settings["budgets"] = list({it["max_schedules"]: None for it in settings["methods"].values()})
            for method in settings["methods"].values():  # the usual time-out was an hour for each 10^7 schedules
                if method["timeout"] == 3600 * (1 + (method.pop("max_schedules") or 0) // 10**7):
                    method["timeout"] = 3600.0
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        raise InputError(str(path), None, "it is missing or damaged", "Give the folder of a campaign") from None
    return settings


def _stored_settings(folder: Path) -> dict[str, Any]:
    if (folder / SETTINGS_FILE).exists():
        return _read_settings(folder)
    if any(not entry.name.startswith(".") for entry in folder.iterdir()):
        raise InputError(str(folder), None, "it has other files and no campaign", "Give a new or empty folder")
    return {"version": VERSION, "methods": {}, "seeds": [], "budgets": [], "instances": {}}


def _merged(folder: Path, stored: dict[str, Any], given: dict[str, Any]) -> dict[str, Any]:
    """Return the settings of both. Methods, seeds, budgets and instances may be added, but not changed."""
    remedy = "Give --afresh to set its runs aside and make them anew, or give another --out"
    for name in stored["methods"].keys() & given["methods"].keys():
        old, new = (dict(settings["methods"][name]) for settings in (stored, given))
        old_files, new_files = old.pop("files", None), new.pop("files", None)
        if differences := list(_differences(old, new, f"methods {name}")):
            raise InputError(
                str(folder), None, f"it holds a campaign with other settings ({'; '.join(differences[:3])})", remedy
            )
        if old_files is None and new_files:
            logging.getLogger("rcpsp").warning(
                f"The stored runs of {name} have no fingerprint, and are taken to be this build's."
            )
        # A file that is new may be one that the program writes.
        elif changed := [file for file, digest in (old_files or {}).items() if (new_files or {}).get(file) != digest]:
            raise InputError(str(folder), None, f"{changed[0]} has changed since the stored runs of {name}", remedy)
    for name in (name for name, key in given["instances"].items() if stored["instances"].get(name, key) != key):
        if stored["methods"]:
            cause = f"it holds a campaign with other settings (the instance {name} has changed)"
            raise InputError(str(folder), None, cause, "Give another --out, or --afresh with all its methods")
    merged = {part: stored[part] | given[part] for part in ("methods", "instances")}
    return stored | merged | {part: list(dict.fromkeys(stored[part] + given[part])) for part in ("seeds", "budgets")}


def _set_aside(folder: Path, runs: list[Run], methods: Collection[str]) -> list[Run]:
    """Move these methods' runs into a file of their own, and return the others."""
    kept = [run for run in runs if run["method"] not in methods]
    if len(kept) < len(runs):
        free = next(path for number in count(1) if not (path := folder / f"replaced-{number}.jsonl").exists())
        for path, some in ((free, [run for run in runs if run["method"] in methods]), (folder / RUNS_FILE, kept)):
            write_atomically(path, "".join(json.dumps(run, separators=(",", ":")) + "\n" for run in some).encode())
    return kept


def _differences(stored: Any, given: Any, name: str) -> Iterator[str]:
    if isinstance(stored, dict) and isinstance(given, dict):
        for key in {**stored, **given}:
            yield from _differences(stored.get(key), given.get(key), f"{name} {key}".strip())
    elif stored != given:
        yield f"{name} was {str(stored)[:40]}, and is now {str(given)[:40]}"


def _read_runs(path: Path) -> tuple[list[Run], int]:
    """Return the runs, and the length in bytes of the lines that hold them. Only the last line may be torn."""
    lines = (path.read_bytes() if path.exists() else b"").rstrip(b"\n").split(b"\n")
    runs: dict[Key, Run] = {}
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
