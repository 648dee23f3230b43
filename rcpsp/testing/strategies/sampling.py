"""Seeded examples of a strategy, for a caller that is no Hypothesis test."""

import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib import import_module
from typing import Any, TypeVar
from unittest.mock import patch

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity, configuration
from hypothesis import strategies as st

Value = TypeVar("Value")
QUIET = hypothesis.settings(
    database=None,
    deadline=None,
    derandomize=False,
    suppress_health_check=list(HealthCheck),
    verbosity=Verbosity.quiet,
    phases=[Phase.generate],
    report_multiple_bugs=False,
)
_constants: dict[object, object] = {}


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="rcpsp-")


@contextmanager
def isolated() -> Iterator[None]:
    """Keep Hypothesis from making its folder in the user's, and from drawing the constants in the user's modules.

    With those, a seed would give other projects after each edit of the solver. No setting turns them off.
    """
    users = vars(configuration)["__hypothesis_home_directory"]  # to ask for it would fix it to today's folder
    with ExitStack() as restore:
        restore.callback(configuration.set_hypothesis_home_dir, users)
        configuration.set_hypothesis_home_dir(_scratch().name)
        with suppress(ImportError, AttributeError):  # a later Hypothesis may have moved these
            providers = import_module("hypothesis.internal.conjecture.providers")
            restore.enter_context(
                patch.multiple(providers, _get_local_constants=providers.Constants, CONSTANTS_CACHE=_constants)
            )
        yield


class Sampler:
    """A source of one example after another, each from a strategy of the caller's choice."""

    def __init__(self, seed: object) -> None:
        self._seed, self._count = seed, 0
        self._strategy: st.SearchStrategy[Any] = st.none()
        self._drawn: list[Any] = []

        @hypothesis.settings(QUIET, max_examples=2)
        @hypothesis.given(st.data())
        def collect(data: st.DataObject) -> None:
            # Hypothesis begins every run with the simplest example, which this coin makes cheap.
            if data.draw(st.booleans()):
                self._drawn.append(data.draw(self._strategy))

        self._collect: Callable[[], None] = collect

    def example(self, strategy: st.SearchStrategy[Value]) -> Value:
        self._strategy, self._drawn = strategy, []
        with isolated():
            while not self._drawn:
                self._count += 1
                hypothesis.seed(f"{self._seed} {self._count}")(self._collect)()
        drawn: Value = self._drawn[0]
        return drawn
