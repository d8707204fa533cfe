"""Named variables, as MATLAB, NumPy, HDF5 and JSON files hold them, laid out as tables."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..limits import check_column_count, check_value_count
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
            notes.append(f"{name} = {array.astype(str).flat[0]}")
        elif array.dtype.kind in "US":
            name_lists.append([text.strip() for text in array.astype(str).flat])
    check_value_count(sum(array.size for _, array in signals))
    by_length: dict[int, list[Column]] = {}
    for name, array in signals:
        by_length.setdefault(len(array), []).extend(_columns(name, array, name_lists))
    return [Table(tuple(by_length[n]), tuple(notes)) for n in sorted(by_length, reverse=True)]


def _flattened(name: str, value: object) -> Iterator[tuple[str, NDArray[Any]]]:
    """The arrays inside structures, cells and records, under dotted names."""
    if isinstance(value, Mapping):
        for key, member in value.items():
            yield from _flattened(f"{name}.{key}" if name else str(key), member)
    elif isinstance(value, list) and value and all(isinstance(row, Mapping) for row in value):
        yield from _flattened(name, {key: [row.get(key) for row in value] for key in value[0]})
    elif (array := _as_array(value)).dtype.names:
        yield from _flattened(name, {field: array[field] for field in array.dtype.names})
    elif array.dtype.kind != "O":
        yield name, array
    elif array.ndim and array.size < _MIN_SIGNAL_LENGTH:
        yield from _flattened(name, dict(enumerate(array.flat, 1)))


def _as_array(value: object) -> NDArray[Any]:
    if isinstance(value, np.ndarray) and value.dtype.kind != "O":
        return value.squeeze()
    cells = np.array(value, dtype=object).squeeze()
    if cells.size >= _MIN_SIGNAL_LENGTH and any(isinstance(cell, str) for cell in cells.flat):
        numbers = np.array([parse_number(str(cell)) for cell in cells.flat], np.float64)
        if np.isfinite(numbers).mean() > 0.5:
            return numbers.reshape(cells.shape)
    if all(isinstance(cell, str) for cell in cells.flat):
        return cells.astype(str)
    if all(cell is None or isinstance(cell, int | float | np.number) for cell in cells.flat):
        return cells.astype(np.float64)
    return cells


def _columns(name: str, array: NDArray[Any], name_lists: list[list[str]]) -> list[Column]:
    if array.dtype.kind in "mM":
        return [Column(name, (array - array[0]).ravel() / np.timedelta64(1, "s"), is_clock=True)]
    if array.ndim == 1:
        return [Column(name, array)]
    count = array.shape[1]
    check_column_count(count)
    numbered = [f"{name} {index + 1}" if name else "" for index in range(count)]
    names = next((n for n in name_lists if len(set(n)) == len(n) == count), numbered)
    return [Column(names[index], array[:, index]) for index in range(count)]
