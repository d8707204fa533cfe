"""CSV text made from whole columns at once, ten times faster than a row at a time.

A column is a table of ASCII codes with a row for each cell, where 0 stands for no character.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..recording import Floats

Column = NDArray[np.uint8]


def letters(texts: NDArray[np.str_]) -> Column:
    """One ASCII letter a cell."""
    return np.asarray(texts, "U1", order="C").view(np.uint32).astype(np.uint8)[:, None]


def numbers(values: Floats, decimals: int) -> Column:
    """Rounded as by `values.round(decimals)`. NaN leaves a cell empty."""
    is_known = ~np.isnan(values)
    rest = np.rint(np.abs(np.where(is_known, values, 0)) * 10**decimals).astype(np.int64)
    places: list[NDArray[np.int64]] = []  # from the last to the first
    while len(places) <= decimals or rest.any():
        higher = rest // 10
        is_shown = (rest > 0) | (len(places) <= decimals)
        places.append((rest - 10 * higher + ord("0")) * is_shown)
        rest = higher
    if decimals:
        places.insert(decimals, np.full(len(values), ord(".")))
    places.append(np.signbit(values) * ord("-"))
    return (np.array(places[::-1], np.uint8) * is_known).T


def lines(columns: Sequence[Column]) -> str:
    commas = np.full((len(columns[0]), 1), ord(","), np.uint8)
    table = np.hstack([part for column in columns for part in (column, commas)])
    table[:, -1] = ord("\n")
    return table.tobytes().replace(b"\0", b"").decode("ascii")
