"""How kernels are compiled and cached."""

import hashlib
import logging
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy.typing as npt
from numba.core import event

from rcpsp.system.storage import cache_folder

Array: TypeAlias = npt.NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime (_nrt), a kernel that allocates does not compile, and arrays are not reference-counted.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


@cache
def _cache_folder(package: Path) -> str:
    """Return a folder named after all of a package's sources: numba would miss a change in a callee's file."""
    digest = hashlib.sha256()
    for source in [Path(__file__), *sorted(package.rglob("*.py"))]:
        digest.update(source.read_bytes())
    base = numba.config.CACHE_DIR or cache_folder()
    return str(Path(base, "kernels", digest.hexdigest()[:16]))


def _kernel(function: Function, **options: bool) -> Function:
    """Return a kernel that takes every signed integer as int64, so that numba does not compile it for each constant."""
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(**options, **_OPTIONS)(function)
    template_for = dispatcher.get_call_template

    def template_for_wide_integers(arguments: Iterable[Any], keywords: dict[str, Any]) -> Any:
        wide = [numba.int64 if isinstance(kind, numba.types.Integer) and kind.signed else kind for kind in arguments]
        return template_for(tuple(wide), keywords)

    dispatcher.get_call_template = template_for_wide_integers
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compile on first use, and keep the result on disk if any cache folder is writable."""
    folder = _cache_folder(Path(function.__code__.co_filename).parent)
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return _surviving_damage(_kernel(function, cache=True))
    except RuntimeError:  # numba's word for "nowhere to cache"
        return _kernel(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def _surviving_damage(kernel: Function) -> Function:
    """Have the kernel compiled afresh if its cache files do not unpickle, as after a full disk or a power cut."""
    stored = getattr(kernel, "_cache", None)
    if stored is None:
        return kernel
    load = stored.load_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:  # unpickling can raise nearly anything
            try:
                stored.flush()
            except OSError:
                stored.disable()
            return None

    stored.load_overload = load_or_forget
    return kernel


def inlined(function: Function) -> Function:
    """Compile a small helper as part of its callers."""
    return _kernel(function, forceinline=True)


class _Announcer(event.Listener):  # type: ignore[misc]
    """A listener that says once why nothing is happening. Loading from the cache raises no event."""

    announced = False

    def on_start(self, started: Any) -> None:
        if not self.announced and started.data["dispatcher"].py_func.__module__.startswith(__package__):
            self.announced = True
            logging.getLogger("rcpsp").info("Compiling the solvers; later runs reuse the result.")

    def on_end(self, ended: Any) -> None:
        """Say nothing."""


event.register("numba:compile", _Announcer())
