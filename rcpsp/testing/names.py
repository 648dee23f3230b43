"""Properties and relations are known to users by their functions' names."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])


def by_name(*functions: Function) -> dict[str, Function]:
    return {function.__name__.replace("_", "-"): function for function in functions}
