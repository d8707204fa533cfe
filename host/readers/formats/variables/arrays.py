"""Named variables, as MATLAB, NumPy, HDF5, JSON and Parquet hold them, laid out as tables."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...guessing.marks import MAX_MARKS
from ...guessing.packets import are_separate_stretches
from ...guessing.vocabulary import names_an_ecg
from ...limits import check_column_count, check_nesting, check_value_count
from ...packing import PackedValues
from ...problems import library_parsing
from ...table import Column, Table
from ...text.stamps import StampParser
from ...text.values import STAMP_CHARACTERS, Kind, kind_of, parse_number
from .records import holds_lists, members_of_records, table_of_packets

_MIN_SIGNAL_LENGTH = 32  # a shorter array is a setting
_MIN_STRETCHES = 3  # two columns are more likely a time and a signal
_JUDGED_CELLS = 100
_LONGEST_TEXT = 4000
_STAMPS_AT_ONCE = 1 << 16

Part = NDArray[Any] | Column | Table


def tables_from_variables(variables: Mapping[str, object]) -> list[Table]:
    """One table for each length of array, longest first. Scalars and text become its notes."""
    packets: list[Table] = []
    signals: list[tuple[str, NDArray[Any] | Column]] = []
    notes: list[str] = []
    name_lists: list[list[str]] = []
    for name, part in _flattened("", variables):
        if isinstance(part, Table):
            packets.append(part)
        elif isinstance(part, Column):
            signals.append((name, part))
        elif part.dtype.kind in "biufmM" and part.size >= _MIN_SIGNAL_LENGTH:
            if part.ndim <= 2:
                signals.append((name, part.T if len(part) < part.shape[-1] else part))
        elif part.size and part.dtype.kind in "iufUS" and (part == part.flat[0]).all():
            notes.append(f"{name} = {_texts(part.ravel()[:1])[0]}")
        elif part.size >= _MIN_SIGNAL_LENGTH and (column := _column_of_text(name, part)):
            signals.append((name, column))
        elif part.dtype.kind in "US":
            name_lists.append([text.strip() for text in _texts(part)])
    check_value_count(sum(part.size for _, part in signals if isinstance(part, np.ndarray)))
    by_length: dict[int, list[Column]] = {}
    warnings: dict[int, tuple[str, ...]] = {}
    for name, part in signals:
        columns = [part] if isinstance(part, Column) else _columns(name, part, name_lists)
        by_length.setdefault(len(columns[0].values), []).extend(columns)
        if isinstance(part, np.ndarray) and _holds_stretches(name, part):
            warnings[len(part)] = (
                f"the {len(columns)} rows of {name} do not share their beats, as leads would, and "
                "only one is read. If they follow each other, save them as one list.",
            )
    arrays = [
        Table(tuple(by_length[length]), warnings=warnings.get(length, ()))
        for length in sorted(by_length, reverse=True)
    ]
    return [replace(table, notes=tuple(notes)) for table in (*packets, *arrays)]


def _holds_stretches(name: str, array: NDArray[Any]) -> bool:
    """The name makes each column an ECG, so nothing else would say that the others go unread."""
    is_matrix = array.ndim == 2 and array.shape[1] >= _MIN_STRETCHES and array.dtype.kind in "iuf"
    return is_matrix and names_an_ecg(name) and are_separate_stretches(array.T)


def _flattened(name: str, value: object, depth: int = 0) -> Iterator[tuple[str, Part]]:
    """The arrays inside structures, cells and records, under dotted names."""
    check_nesting(depth)
    members: Mapping[Any, object] = {}
    if isinstance(value, Column):
        yield name, value
    elif isinstance(value, Mapping):
        members = value
    elif (records := members_of_records(value)) is not None:
        members = records
    elif (array := _as_array(value)).dtype.names:
        members = {field: array[field] for field in array.dtype.names}
    elif array.dtype.kind != "O":
        yield name, array
    elif array.ndim and array.size < _MIN_SIGNAL_LENGTH:
        members = dict(enumerate(array.flat, 1))
    named = {f"{name}.{key}" if name else str(key): member for key, member in members.items()}
    lists = {key: member for key, member in named.items() if holds_lists(member)}
    beside = _plain_columns({k: m for k, m in named.items() if k not in lists}) if lists else []
    for key, member in named.items():
        if key in lists and (table := _packets(key, member, beside)):
            yield key, table
        else:
            yield from _flattened(key, member, depth + 1)


def _packets(name: str, lists: Any, beside: list[Column]) -> Table | None:
    return table_of_packets(name, lists, [c for c in beside if len(c.values) == len(lists)])


def _plain_columns(members: Mapping[str, object]) -> list[Column]:
    """The members that are one number, time or word for each row."""
    columns: list[Column] = []
    for name, member in members.items():
        if isinstance(member, Column):
            columns.append(member)
        elif isinstance(member, list | np.ndarray) and (array := _as_array(member)).ndim == 1:
            if array.dtype.kind in "biufmM" and array.size:
                columns += _columns(name, array, [])
            elif column := _column_of_text(name, array):
                columns.append(column)
    return columns


def _column_of_text(name: str, texts: NDArray[Any]) -> Column | None:
    """Clock times as seconds, or a few words that recur as their codes."""
    if texts.dtype.kind != "U" or texts.ndim != 1 or not texts.size:
        return None
    if any(kind_of(text) is Kind.STAMP for text in _texts(texts[:_JUDGED_CELLS])):
        parser, starts = StampParser(), range(0, len(texts), _STAMPS_AT_ONCE)
        blocks = (texts[at : at + _STAMPS_AT_ONCE].astype(f"U{STAMP_CHARACTERS}") for at in starts)
        return Column(name, PackedValues(map(parser.seconds, blocks)), is_clock=True)
    words, codes = np.unique(texts, return_inverse=True)
    is_marks = len(words) <= min(MAX_MARKS, len(texts) / 2)
    return Column(name, codes, marks=tuple(_texts(words))) if is_marks else None


def _texts(array: NDArray[Any]) -> list[str]:
    if array.dtype.kind == "S":
        return [text.decode(errors="replace") for text in array.ravel().tolist()]
    with library_parsing():  # a code past the end of Unicode
        return [str(text) for text in array.astype(str).ravel()]


def _as_array(value: object) -> NDArray[Any]:
    if isinstance(value, np.ndarray) and value.dtype.kind not in "OU":
        return value.squeeze()
    if isinstance(value, np.ndarray) and value.dtype.kind == "U":
        if value.size < _MIN_SIGNAL_LENGTH or not _may_be_numbers(
            _texts(value.flat[:_JUDGED_CELLS])
        ):
            return value.squeeze()
    elif (
        isinstance(value, np.ndarray) and holds_lists(value) and len(set(map(np.size, value))) == 1
    ):
        return np.stack(list(value)).squeeze()
    with library_parsing():  # arrays in a list may have shapes that NumPy cannot join
        cells = np.array(value, dtype=object).squeeze()
    check_nesting(cells.ndim)
    texts = [cell for cell in cells.flat if isinstance(cell, str)]
    if cells.size >= _MIN_SIGNAL_LENGTH and texts:
        numbers = np.array([parse_number(str(cell)) for cell in cells.flat], np.float64)
        if np.isfinite(numbers).mean() > 0.5:
            return numbers.reshape(cells.shape)
    if len(texts) + sum(cell is None for cell in cells.flat) == cells.size and (
        texts or not cells.size
    ):
        short = [(cell or "")[:_LONGEST_TEXT] for cell in cells.flat]
        check_value_count(len(short) * max(map(len, short), default=0))
        return np.array(short, str).reshape(cells.shape)
    if all(cell is None or isinstance(cell, int | float | np.number) for cell in cells.flat):
        with library_parsing():  # a whole number may be too large for a float
            return cells.astype(np.float64)
    return cells


def _may_be_numbers(texts: list[str]) -> bool:
    return any(parse_number(text) is not None for text in texts)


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
        return np.asarray((times - times[np.argmin(np.isnat(times))]) / np.timedelta64(1, "s"))
