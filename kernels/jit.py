"""How kernels are compiled and cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> str | None:
    """The first writable place. Its name hashes all kernel sources, as numba misses edits to a callee elsewhere."""
    here = Path(__file__).parent
    stamp = hashlib.sha256(b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))).hexdigest()[:16]
    personal = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "culm")
    for base in filter(None, (numba.config.CACHE_DIR, here / "__pycache__", personal)):
        folder = Path(base, f"kernels-{stamp}")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None


_CACHE_FOLDER = _cache_folder()


def kernel(function: Function, *, allocates: bool = False) -> Function:
    """Compile on first call and run without the GIL. Unless it allocates, arrays are not reference-counted."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _CACHE_FOLDER or ""
    try:
        compiled = numba.njit(nogil=True, cache=bool(_CACHE_FOLDER), error_model="numpy", _nrt=allocates)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if _CACHE_FOLDER and hasattr(compiled, "_cache"):
        compiled._cache.save_overload = _unless_disk_fails(compiled._cache.save_overload)
    return compiled


def _unless_disk_fails(save: Callable[..., None]) -> Callable[..., None]:
    """A full disk costs the cache, not the run."""

    def attempt(*arguments: Any) -> None:
        try:
            save(*arguments)
        except OSError:
            return

    return attempt


def allocating_kernel(function: Function) -> Function:
    return kernel(function, allocates=True)


def helper(function: Function) -> Function:
    """A plain Python function that kernels may call too."""
    return register_jitable(error_model="numpy", _nrt=False, forceinline=True, no_cfunc_wrapper=True)(function)


def subroutine(function: Function) -> Function:
    """Like `helper`, but compiled once and called, which keeps compile times short."""
    return register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True)(function)
