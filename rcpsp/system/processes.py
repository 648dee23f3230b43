"""Running somebody's program: no shell, a folder of its own, a time limit, and nothing left behind."""

from __future__ import annotations

import math
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from rcpsp.model.errors import RcpspError, excerpt
from rcpsp.system.interrupts import comes_within, uninterrupted

MAX_OUTPUT_BYTES = 16 * 2**20
_KEPT_STDERR_BYTES = 2**13

_running: set[subprocess.Popen[bytes]] = set()


class CannotStartError(RcpspError):
    """The program is missing, or is no program."""


@dataclass(frozen=True)
class Finished:
    code: int
    stdout: bytes
    stderr: bytes
    timed_out: bool
    overflowed: bool

    @property
    def stderr_tail(self) -> str:
        return self.stderr[-_KEPT_STDERR_BYTES:].decode(errors="replace")

    @property
    def how_it_died(self) -> str:
        known = self.code < 0 and -self.code in set(signal.Signals)
        return f"was killed by {signal.Signals(-self.code).name}" if known else f"exited with code {self.code}"


@dataclass(frozen=True)
class Command:
    """Arguments that work from any folder. ``links`` are to be made in that folder, for bare names."""

    arguments: tuple[str, ...]
    links: tuple[Path, ...] = ()

    @classmethod
    def anchored(cls, arguments: Sequence[str], is_local: Callable[[str], bool] = lambda _: False) -> Command:
        """Return the command with absolute paths, except for those local to the folder in which it will run.

        A bare word may be a path or not (``-m solver``), so it gets a link instead.
        """
        program, *rest = arguments
        found = shutil.which(program)
        if found is None:
            exists = Path(program).exists()
            advice = f"Write ./{program}" if exists and os.sep not in program else "Check the path"
            advice += ", make it executable, or put its interpreter before it" if exists else ""
            raise CannotStartError(f"the program {excerpt(program)} cannot be started. {advice}.")
        words = {
            word.split("/")[0] for argument in rest for word in re.findall(r"[\w.+/-]+", argument.replace("./", " "))
        }
        links = [entry.absolute() for entry in Path().iterdir() if entry.name in words or entry.stem in words]
        program = found if is_local(found) else str(Path(found).absolute())
        arguments = [program, *(_absolute(argument, is_local) for argument in rest)]
        return cls(tuple(arguments), tuple(link for link in links if not is_local(link.name)))

    def run(
        self,
        folder: Path,
        values: dict[str, str],
        stdin: Path | None,
        seconds: float | None,
        *,
        whole_stderr: bool = False,
    ) -> Finished:
        """Run the command, with ``values`` for placeholders such as {instance}."""
        for target in self.links:
            with suppress(OSError):  # the name is taken, or this Windows account may not make links
                (folder / target.name).symlink_to(target, target.is_dir())
        arguments = [
            re.sub(r"\{(\w+)\}", lambda match: values.get(match[1], match[0]), part) for part in self.arguments
        ]
        return _supervise(lambda: _start(arguments, folder, stdin), seconds, whole_stderr)


def _absolute(argument: str, is_local: Callable[[str], bool]) -> str:
    flag, equals, value = argument.partition("=") if argument.startswith("-") else ("", "", argument)
    looks_like_a_path = sys.platform == "win32" or "." in value or "/" in value
    with suppress(OSError, ValueError):  # too long for a path: a script, say
        if value and looks_like_a_path and Path(value).exists() and not is_local(value):
            return f"{flag}{equals}{Path(value).absolute()}"
    return argument


def _start(arguments: list[str], folder: Path, stdin: Path | None) -> subprocess.Popen[bytes]:
    with (stdin or Path(os.devnull)).open("rb") as source:
        try:
            return subprocess.Popen(
                arguments,
                cwd=folder,
                stdin=source,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                start_new_session=True,
            )
        except OSError as error:
            advice = "If it is a script, give it a #! line or put its interpreter before it"
            raise CannotStartError(
                f"{excerpt(arguments[0], 200)} cannot be started ({error.strerror}). {advice}."
            ) from None


def _supervise(start: Callable[[], subprocess.Popen[bytes]], seconds: float | None, whole_stderr: bool) -> Finished:
    stdout, stderr, exited = bytearray(), bytearray(), threading.Event()

    def drain(stream: IO[bytes], kept: bytearray) -> None:
        with stream:
            while chunk := os.read(stream.fileno(), 2**16):
                kept += chunk
                if kept is stderr and not whole_stderr:
                    del kept[:-_KEPT_STDERR_BYTES]
                elif len(kept) > MAX_OUTPUT_BYTES:
                    _end(process)
                    return

    def await_exit() -> None:
        process.wait()  # in a thread, since with a time limit it would poll, and slow every call
        exited.set()

    with ExitStack() as cleanup:
        with uninterrupted():
            process = start()
            _running.add(process)
            cleanup.callback(_reap, process)
            pipes = ((process.stdout, stdout), (process.stderr, stderr))
            readers = [threading.Thread(target=drain, args=pipe, daemon=True) for pipe in pipes]
            for thread in (*readers, threading.Thread(target=await_exit, daemon=True)):
                thread.start()
        timed_out = not comes_within(seconds or math.inf, exited.wait)
    for reader in readers:
        reader.join(timeout=2)  # a child that left the group may hold a pipe open
    overflowed = max(len(stdout), len(stderr)) > MAX_OUTPUT_BYTES
    return Finished(process.returncode, bytes(stdout), bytes(stderr), timed_out, overflowed)


def _reap(process: subprocess.Popen[bytes]) -> None:
    _end(process)  # also after a normal end, for any children that it left
    process.wait()
    _running.discard(process)


def _end(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":  # pragma: no cover
        if process.poll() is None:
            subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
        # MiniZinc gives its solver a process group of its own, within the session that we began. Linux lists them.
        for entry in Path("/proc").glob("[0-9]*"):
            with suppress(ProcessLookupError, PermissionError):
                if os.getsid(int(entry.name)) == process.pid:
                    os.kill(int(entry.name), signal.SIGKILL)


def end_all() -> None:
    """End all programs, since Ctrl-C reaches only the main thread and none of their own process groups."""
    for process in list(_running):
        _end(process)
