import io
import json
import os
import signal
from collections import Counter
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from hypothesis.internal.constants_ast import Constants

from rcpsp.cli import run
from rcpsp.instances.resolver import Resolver
from rcpsp.system.storage import cache_folder

_LENIENT = {"deadline": None, "suppress_health_check": list(HealthCheck)}
settings.register_profile("quick", max_examples=100, derandomize=True, database=None, **_LENIENT)
settings.register_profile("deep", max_examples=3000, derandomize=False, **_LENIENT)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
if settings.default.derandomize:
    # Hypothesis also draws the constants of whichever modules a worker has loaded, so a seed alone does not repeat.
    providers._get_local_constants = Constants

# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

# Tests get an empty cache of instances, but share the compiled kernels.
os.environ.setdefault("NUMBA_CACHE_DIR", str(cache_folder()))
_DATA = os.environ.get("RCPSP_TEST_DATA") and Path(os.environ["RCPSP_TEST_DATA"]).resolve()


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A long matrix leaves a sample of its cases in the quick run."""
    places = Counter()
    for item in items:
        if matrix := item.get_closest_marker("matrix"):
            if places[item.function] % matrix.kwargs["every"]:
                item.add_marker(pytest.mark.full)
            places[item.function] += 1


@pytest.fixture(autouse=True)
def _own_folder_and_cache(tmp_path_factory, tmp_path, monkeypatch):
    monkeypatch.setenv("RCPSP_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.delenv("RCPSP_INSTANCES", raising=False)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def data():
    if not _DATA:
        pytest.skip("RCPSP_TEST_DATA does not name a folder with PSPLIB's and Ghent's files")
    return _DATA


@pytest.fixture(scope="session")
def psplib(data):
    return Resolver([data / "psplib"])


@pytest.fixture(scope="session")
def sets(data):
    return Resolver([data / "psplib", data / "sets", data / "more-sets"])


class Run(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capfd, monkeypatch):
    """Runs a command in this process. No command may show a traceback."""

    def call(*arguments, stdin=b""):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(stdin)))
        capfd.readouterr()
        result = Run(run([str(argument) for argument in arguments]), *capfd.readouterr())
        assert "Internal error" not in result.err, result.err
        return result

    return call
