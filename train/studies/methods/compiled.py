"""Numba, set up once for the studies' inner loops."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

from ....host.storage import cache_dir

Function = TypeVar("Function", bound=Callable[..., object])

# Numba would otherwise keep its machine code beside the installed sources.
vars(numba.config)["CACHE_DIR"] = vars(numba.config)["CACHE_DIR"] or str(cache_dir() / "numba")


def compiled(function: Function) -> Function:
    """Compile on first use and keep the result. Division by zero gives inf or NaN, as in NumPy."""
    return cast(Function, numba.njit(cache=True, error_model="numpy")(function))
