"""Named variables, as MATLAB, NumPy, HDF5 and JSON files hold them, laid out as tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..limits import check_column_count, check_nesting, check_value_count
from ..problems import library_parsing
from ..table import Column, Table
from ..text.values import parse_number

_MIN_SIGNAL_LENGTH = 32  # a shorter array is a setting


def tables_from_variables(variables: Mapping[str, object]) -> list[Table]:
    """One table for each length of array, longest first. Scalars and text become its notes."""
    signals: list[tuple[str, NDArray[Any]]] = []
    notes: list[str] = []
    name_lists: list[list[str]] = []
    for name, array in _flattened("", variables):
        if array.dtype.kind in "biufmM" and array.size >= _MIN_SIGNAL_LENGTH:
            if array.ndim <= 2:
                signals.append((name, array.T if len(array) < array.shape[-1] else array))
        elif array.size and array.dtype.kind in "iufUS" and len(np.unique(array)) == 1:
            notes.append(f"{name} = {_texts(array)[0]}")
        elif array.dtype.kind in "US":
            name_lists.append([text.strip() for text in _texts(array)])
    check_value_count(sum(array.size for _, array in signals))
    by_length: dict[int, list[Column]] = {}
    for name, array in signals:
        by_length.setdefault(len(array), []).extend(_columns(name, array, name_lists))
    return [Table(tuple(by_length[n]), tuple(notes)) for n in sorted(by_length, reverse=True)]


def _flattened(name: str, value: object, depth: int = 0) -> Iterator[tuple[str, NDArray[Any]]]:
    """The arrays inside structures, cells and records, under dotted names."""
    check_nesting(depth)
    members: Mapping[Any, object] = {}
    if isinstance(value, Mapping):
        members = value
    elif isinstance(value, list) and value and all(isinstance(row, Mapping) for row in value):
        members = {key: [row.get(key) for row in value] for key in value[0]}
    elif (array := _as_array(value)).dtype.names:
        members = {field: array[field] for field in array.dtype.names}
    elif array.dtype.kind != "O":
        yield name, array
    elif array.ndim and array.size < _MIN_SIGNAL_LENGTH:
        members = dict(enumerate(array.flat, 1))
    for key, member in members.items():
        yield from _flattened(f"{name}.{key}" if name else str(key), member, depth + 1)


def _texts(array: NDArray[Any]) -> list[str]:
    if array.dtype.kind == "S":
        return [text.decode(errors="replace") for text in array.ravel().tolist()]
    with library_parsing():  # a code past the end of Unicode
        return [str(text) for text in array.astype(str).ravel()]


def _as_array(value: object) -> NDArray[Any]:
    if isinstance(value, np.ndarray) and value.dtype.kind != "O":
        return value.squeeze()
    with library_parsing():  # arrays in a list may have shapes that NumPy cannot join
        cells = np.array(value, dtype=object).squeeze()
    check_nesting(cells.ndim)
    if cells.size >= _MIN_SIGNAL_LENGTH and any(isinstance(cell, str) for cell in cells.flat):
        numbers = np.array([parse_number(str(cell)) for cell in cells.flat], np.float64)
        if np.isfinite(numbers).mean() > 0.5:
            return numbers.reshape(cells.shape)
    if all(isinstance(cell, str) for cell in cells.flat):
        return cells.astype(str)
    if all(cell is None or isinstance(cell, int | float | np.number) for cell in cells.flat):
        with library_parsing():  # a whole number may be too large for a float
            return cells.astype(np.float64)
    return cells


def _columns(name: str, array: NDArray[Any], name_lists: list[list[str]]) -> list[Column]:
    if is_clock := array.dtype.kind in "mM":
        array = _seconds_since_first(array)
    if array.ndim == 1:
        return [Column(name, array, is_clock=is_clock)]
    count = array.shape[1]
    check_column_count(count)
    numbered = [f"{name} {index + 1}" if name else "" for index in range(count)]
    names = next((n for n in name_lists if len(set(n)) == len(n) == count), numbered)
    return [Column(names[index], array[:, index], is_clock=is_clock) for index in range(count)]


def _seconds_since_first(times: NDArray[Any]) -> NDArray[Any]:
    with library_parsing():  # months and years have no fixed length
        return np.asarray((times - times[0]) / np.timedelta64(1, "s"))
