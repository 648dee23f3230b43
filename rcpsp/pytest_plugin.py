"""The options of `parametrize_with_checks`. Every run of pytest loads this, so it imports nothing heavy."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pytest

overrides: dict[str, int] = {}
"""The arguments of `verify` that the command line has given."""


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("rcpsp")
    group.addoption("--rcpsp-seed", type=int, metavar="N", help="The seed of the projects that solvers are tested on.")
    group.addoption("--rcpsp-examples", type=int, metavar="N", help="How many projects each solver gets in all.")


def pytest_configure(config: pytest.Config) -> None:
    given = {name: config.getoption(f"rcpsp_{name}") for name in ("seed", "examples")}
    overrides.clear()
    overrides.update({name: value for name, value in given.items() if value is not None})
