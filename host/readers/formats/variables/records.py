"""Lists of records, as JSON logs have them, and records that each hold a packet of samples."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....recording import Floats
from ...guessing.packets import are_packets, are_separate_stretches
from ...guessing.roles import Role, is_named_time, role_of
from ...limits import check_nesting, check_value_count
from ...packing import floats
from ...problems import library_parsing
from ...table import Column, Table

_MIN_SHARE = 0.01  # of the records; a rarer key is passed over
_MIN_PACKETS = 3
_LONGEST_PACKET = 2048  # a longer list is a lead or a recording, unless its time shows otherwise
_JUDGED_PACKETS = 5000


def members_of_records(value: object) -> dict[str, list[object]] | None:
    """A list for each dotted key, with None where a record lacks it. None if it is no records."""
    if not isinstance(value, list):
        return None
    if len(value) >= _MIN_PACKETS and all(row is None or _is_records(row) for row in value):
        value = [record for row in value for record in row or ()]  # they came in batches
    if not _is_records(value):
        return None
    records = [dict(_leaves("", record, 0)) for record in value]
    counts = Counter(key for record in records for key in record)
    keys = [key for key, count in counts.items() if count >= _MIN_SHARE * len(records)]
    check_value_count(len(keys) * len(records))
    return {key: [record.get(key) for record in records] for key in keys}


def holds_lists(value: object) -> bool:
    """Whether each item is a list of numbers, or absent."""
    is_objects = isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.ndim == 1
    if not (isinstance(value, list | np.ndarray) and (is_objects or isinstance(value, list))):
        return False
    lists = [item for item in value if item is not None]
    return len(lists) >= _MIN_PACKETS and all(map(_is_list_of_numbers, lists))


def table_of_packets(name: str, lists: Sequence[Any], beside: Sequence[Column]) -> Table | None:
    """Their samples in a row, each with its packet's time. None if they are not timed packets."""
    rows = np.flatnonzero([item is not None and len(item) > 0 for item in lists])
    with library_parsing():  # a whole number may be too large for a float
        packets: list[Floats] = [np.asarray(lists[row], np.float64) for row in rows.tolist()]
    sizes = np.array([len(packet) for packet in packets])
    if len(packets) < _MIN_PACKETS:
        return None
    usual = int(np.median(sizes))
    is_long = usual > _LONGEST_PACKET
    if is_long and not are_separate_stretches(
        np.array([packet[:usual] for packet in packets if len(packet) >= usual])
    ):
        return None
    check_value_count(int(sizes.sum()) * (1 + len(beside)))
    is_ragged = bool(np.ptp(sizes))
    carries_on = not is_ragged and are_packets(np.array(packets[:_JUDGED_PACKETS]))
    is_grid = not is_ragged and len(sizes) > sizes[0]
    if is_grid and not carries_on:
        return None  # a sample of each of several channels
    facts = [
        replace(column, values=np.repeat(values, sizes))
        for column in beside
        if np.isfinite(values := floats(column.values, 0, len(lists))[rows]).mean() > 0.5
    ]
    roles = [None if column.marks else role_of(column) for column in facts]
    is_timed = any(r is Role.TIME and is_named_time(c) for c, r in zip(facts, roles, strict=True))
    is_counted = Role.COUNTER in roles and (is_ragged or carries_on)  # leads are numbered too
    if not (is_timed or ((is_grid or is_counted) and not is_long)):
        return None
    facts = [column for column, role in zip(facts, roles, strict=True) if role is not Role.SIGNAL]
    return Table((*facts, Column(name, np.concatenate(packets))))


def _is_records(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(r, Mapping) for r in value)


def _is_list_of_numbers(item: object) -> bool:
    if isinstance(item, np.ndarray):
        return item.ndim == 1 and item.dtype.kind in "iuf"
    if not isinstance(item, list):
        return False
    return all(cell is None or isinstance(cell, int | float) for cell in item)


def _leaves(prefix: str, record: Mapping[Any, object], depth: int) -> Iterator[tuple[str, object]]:
    check_nesting(depth)
    for key, value in record.items():
        if isinstance(value, Mapping):
            yield from _leaves(f"{prefix}{key!s:.80}.", value, depth + 1)
        else:
            yield f"{prefix}{key!s:.80}", value
