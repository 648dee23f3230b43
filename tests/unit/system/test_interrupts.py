"""Ctrl-C at the worst moments, which a signal from outside meets too seldom to test them by chance."""

import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from textwrap import dedent, indent

import pytest

from rcpsp.experiments import executors, worker
from rcpsp.system import time_limit
from rcpsp.system.interrupts import comes_within, uninterrupted
from rcpsp.system.parallel import ordered_map, run_cancellably
from rcpsp.system.processes import Command
from rcpsp.testing.external.failure_search import FailureSearch
from tests.samples import BRIDGE

pytestmark = pytest.mark.skipif(os.name == "nt", reason="sends signals")
forks = pytest.mark.skipif(not time_limit.CAN_FORK, reason="forks")

PATIENCE = 20
SLEEPER = f"import time; open('began', 'w'); time.sleep({PATIENCE}); open('finished', 'w')"


class Work:
    """It misses the first abort, as does a call whose program is just about to start."""

    def __init__(self):
        self.aborts, self.was_aborted = threading.Semaphore(0), False
        self.abort = self.aborts.release

    def __call__(self, *_):
        Path("began").touch()
        self.was_aborted = self.aborts.acquire(timeout=PATIENCE) and self.aborts.acquire(timeout=PATIENCE)


def sleep_then_finish(*_):
    Path("began").touch()
    time.sleep(PATIENCE)
    Path("finished").touch()


def await_file(name):
    deadline = time.monotonic() + 3 * PATIENCE
    while not Path(name).exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    return Path(name).exists()


def interrupt_another_thread():
    """The system may hand a process's signal to any thread, and the main one then sleeps on."""

    def receive():
        if await_file("began"):
            time.sleep(0.2)
            signal.raise_signal(signal.SIGINT)

    threading.Thread(target=receive, daemon=True).start()


def interrupt_on_return(monkeypatch, owner, name):
    """After the work has begun, and before the caller holds its handle."""
    original, parent, returned = getattr(owner, name), os.getpid(), []

    def interrupted(*arguments, **options):
        returned.append(original(*arguments, **options))
        if os.getpid() == parent:
            await_file("began")
            signal.raise_signal(signal.SIGINT)
        return returned[-1]

    monkeypatch.setattr(owner, name, interrupted)
    return returned


@pytest.fixture(params=["in another thread", "while submitting"])
def _unlucky_interrupt(request, monkeypatch):
    if request.param == "in another thread":
        interrupt_another_thread()
    else:
        interrupt_on_return(monkeypatch, ThreadPoolExecutor, "submit")


@pytest.mark.usefixtures("_unlucky_interrupt")
def test_a_search_for_failures_aborts_its_calls():
    work = Work()
    with pytest.raises(KeyboardInterrupt), FailureSearch(work, 2, work.abort).outcomes([BRIDGE]) as outcomes:
        list(outcomes)
    assert work.was_aborted


@pytest.mark.usefixtures("_unlucky_interrupt")
def test_a_native_solver_is_cancelled_and_gives_its_best():
    work = Work()
    try:
        is_reported = run_cancellably(work, work.abort)
    except KeyboardInterrupt:  # would end pytest's whole run
        is_reported = False
    assert (is_reported, work.was_aborted) == (True, True)


@pytest.mark.usefixtures("_unlucky_interrupt")
def test_a_campaign_dismisses_its_children(monkeypatch):
    work = Work()
    monkeypatch.setattr(worker, "run_isolated", work)
    monkeypatch.setattr(worker, "dismiss_all", work.abort)
    with pytest.raises(KeyboardInterrupt):
        list(executors.locally(["task"], 2))
    assert work.was_aborted


def run_sleeper():
    Command((sys.executable, "-S", "-c", SLEEPER)).run(Path(), {}, None, None)


def fork_sleeper():
    time_limit.in_a_fork(3 * PATIENCE, sleep_then_finish)


@pytest.mark.parametrize("call", [run_sleeper, pytest.param(fork_sleeper, marks=forks)])
def test_a_process_is_ended_when_another_thread_gets_the_signal(call):
    interrupt_another_thread()
    with pytest.raises(KeyboardInterrupt):
        call()
    assert not Path("finished").exists()


def test_a_program_is_ended_when_the_signal_comes_as_it_starts(monkeypatch):
    started = interrupt_on_return(monkeypatch, subprocess, "Popen")
    with pytest.raises(KeyboardInterrupt):
        run_sleeper()
    assert [process.wait() for process in started] == [-signal.SIGKILL]


@forks
def test_a_fork_is_ended_when_the_signal_comes_as_it_starts(monkeypatch):
    started = interrupt_on_return(monkeypatch, os, "fork")
    with pytest.raises(KeyboardInterrupt):
        fork_sleeper()
    with pytest.raises(ChildProcessError):
        os.waitpid(started[0], 0)
    assert not Path("finished").exists()


def await_the_handler(_):
    Path("began").touch()
    if not await_file("handled"):
        Path("finished").touch()


@pytest.mark.full
def test_waiting_for_other_processes_does_not_put_off_the_handler():
    def handler(*_):
        Path("handled").touch()
        raise KeyboardInterrupt

    before = signal.signal(signal.SIGINT, handler)
    try:
        interrupt_another_thread()
        with pytest.raises(KeyboardInterrupt):
            list(ordered_map(await_the_handler, [0], 2))
    finally:
        signal.signal(signal.SIGINT, before)
    assert not Path("finished").exists()


def test_an_interrupt_that_was_put_off_outranks_an_error_and_the_handler_is_restored():
    def interrupt_and_fail():
        signal.raise_signal(signal.SIGINT)
        Path("went on").touch()
        raise OSError

    before = signal.getsignal(signal.SIGINT)
    with pytest.raises(KeyboardInterrupt), uninterrupted():
        interrupt_and_fail()
    assert (Path("went on").exists(), signal.getsignal(signal.SIGINT)) == (True, before)


def test_what_came_while_we_were_held_up_is_not_late():
    def held_up(stretch):
        time.sleep(2 * stretch)
        return stretch == 0

    assert comes_within(0.01, held_up)
    assert not comes_within(0.01, threading.Event().wait)


def exit_code_of_command(body):
    """The body stands in for a command's work. The clock moves only when the body moves it."""
    program = f"""
import signal, time, rcpsp.cli
now = [0]
time.monotonic = lambda: now[0]
class Unlucky:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
def is_interrupted_by(step, *arguments):
    try:
        step(*arguments)
    except KeyboardInterrupt:
        return True
    return False
def run():
{indent(dedent(body), "    ")}
rcpsp.cli.run = run
rcpsp.cli.main()
"""
    return subprocess.run([sys.executable, "-c", program]).returncode


def test_an_interrupt_inside_a_finaliser_is_not_lost():
    assert exit_code_of_command("return 130 * is_interrupted_by(lambda: [bool(Unlucky()), time.sleep(30)])") == 130


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signals_echo_spares_the_clean_up_and_a_later_signal_does_not(name):
    body = f"""
        raised = []
        for now[0] in (0, 0.01, 2):
            raised.append(is_interrupted_by(signal.raise_signal, signal.{name}))
        return 130 * (raised == [True, False, True])
    """
    assert exit_code_of_command(body) == 130


def test_workers_end_with_a_parent_that_is_killed():
    """They hold its stdout, so the pipe closes only when all have gone."""
    task = f"import time; print('began', flush=True); time.sleep({10 * PATIENCE})"
    code = f"from rcpsp.system.parallel import ordered_map; list(ordered_map(exec, [{task!r}] * 2, 2))"
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as parent:
        assert parent.stdout.readline().startswith(b"began")
        parent.kill()
        parent.communicate(timeout=PATIENCE)


@pytest.mark.parametrize("closed", [">&-", "2>&-", ">&- 2>&-"])
def test_a_closed_stream_is_no_finding(closed):
    command = ["sh", "-c", f'"$0" -m rcpsp tables j301_1 {closed}', sys.executable]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert (finished.returncode, finished.stderr) == (0, "")


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux lists a session's processes")
def test_a_child_in_a_process_group_of_its_own_ends_with_the_program():
    start = "Popen(['sleep', '300'], process_group=0, stdout=DEVNULL, stderr=DEVNULL)"
    program = f"from subprocess import *; print({start}.pid)"
    child = int(Command.anchored([sys.executable, "-c", program]).run(Path(), {}, None, 60).stdout)

    def has_ended(seconds):
        time.sleep(seconds)
        try:
            return ") Z " in Path(f"/proc/{child}/stat").read_text()
        except OSError:
            return True

    assert comes_within(30, has_ended)
