"""From a table's columns to signals on an even time grid."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ..recording import ArrayReader, Floats
from .channel import Channel
from .guessing.notes import stated_rates, stated_unit
from .guessing.rate import find_timing
from .guessing.roles import Role, is_named_time, role_of, seconds_per_unit
from .guessing.signs import with_sign_restored
from .guessing.stand_ins import without_stand_ins
from .guessing.units import voltage_unit
from .guessing.vocabulary import names_an_ecg
from .problems import NoSamplesError, UnreadableError
from .table import Column, Table

_JUDGED_ROWS = 5000
_MIN_ROWS = 8


def channels_of_tables(tables: Sequence[Table], fs: float | None) -> list[Channel]:
    """A table that cannot be timed is left out, unless it is the only one or names the ECG."""
    channels: list[Channel] = []
    problems: list[UnreadableError] = []
    for table in tables:
        try:
            channels += _channels(table, fs, max((c.number for c in channels), default=0))
        except UnreadableError as problem:
            if not channels and any(names_an_ecg(column.name) for column in table.columns):
                raise
            problems.append(problem)
    if problems and not channels:
        raise problems[0]
    return channels


def _channels(table: Table, fs: float | None, numbers_taken: int) -> list[Channel]:
    by_role: dict[Role, list[Column]] = {role: [] for role in Role}
    for column in _in_time_order(_named(_without_void_rows(table.columns), numbers_taken)):
        role = role_of(column)
        is_drifting_signal = role is Role.TIME and len(table.columns) == 1
        by_role[Role.SIGNAL if is_drifting_signal else role].append(column)
    signals, samples_per_row = _joined_packets(by_role[Role.SIGNAL])
    if not signals:
        raise NoSamplesError
    rate_notes = [f"{c.name} = {np.nanmax(c.values)}" for c in by_role[Role.RATE]]
    timing = find_timing(
        sorted(filter(_may_be_time, by_role[Role.TIME]), key=_trust, reverse=True),
        by_role[Role.COUNTER],
        stated_rates([*table.notes, *rate_notes]),
        fs,
        samples_per_row,
    )
    lead_off = _lead_off_rows(by_role[Role.LEAD_OFF], by_role[Role.LEAD_ON])
    unit = stated_unit(table.notes)
    channels = []
    for column in signals:
        values = without_stand_ins(with_sign_restored(column.values), timing.rate_hz)
        if lead_off is not None:
            values = np.where(np.repeat(lead_off, samples_per_row), np.nan, values)
        read, count = timing.placed(ArrayReader(values), len(values))
        channels.append(
            Channel(
                column.name,
                column.number,
                voltage_unit(column.unit) or voltage_unit(column.name) or unit,
                timing.rate_hz,
                count,
                read,
                timing.source,
                (*table.warnings, *timing.warnings),
            )
        )
    return channels


def _named(columns: Sequence[Column], numbers_taken: int) -> list[Column]:
    numbers = [numbers_taken + (c.number or place) for place, c in enumerate(columns, 1)]
    return [
        replace(column, number=number, name=column.name or f"column {number}")
        for column, number in zip(columns, numbers, strict=True)
    ]


def _without_void_rows(columns: Sequence[Column]) -> Sequence[Column]:
    """Where a time column tells how long a gap is, rows with no values at all must not."""
    if not columns or len(columns[0].values) < _MIN_ROWS:
        raise NoSamplesError
    void = np.ones(len(columns[0].values), bool)
    for column in columns:
        void &= np.isnan(column.values)
    if not void.any() or not any(role_of(column) is Role.TIME for column in columns):
        return columns
    return [replace(column, values=column.values[~void]) for column in columns]


def _in_time_order(columns: list[Column]) -> list[Column]:
    """Some exports put the newest row first."""
    for column in filter(is_named_time, columns):
        steps = np.diff(column.values[:_JUDGED_ROWS].astype(np.float64))
        if np.count_nonzero(steps < 0) > 3 + 20 * np.count_nonzero(steps > 0):
            return [replace(column, values=column.values[::-1]) for column in columns]
    return columns


def _ticks(column: Column) -> int:
    return len(np.unique(column.values[:_JUDGED_ROWS]))


def _may_be_time(column: Column) -> bool:
    """Without a name to say so, a slow riser such as a temperature is not taken for time."""
    is_busy = _ticks(column) > min(len(column.values), _JUDGED_ROWS) / 50
    return is_named_time(column) or column.number == 1 or is_busy


def _trust(column: Column) -> tuple[bool, int, float, bool]:
    """A sensor's own clock, which ticks evenly at every sample, is better than a phone's."""
    steps = np.nan_to_num(np.diff(column.values[:_JUDGED_ROWS].astype(np.float64)))
    usual = np.median(steps)
    evenness = round(float(np.mean(np.abs(steps - usual) < usual / 2)), 1)
    has_unit = seconds_per_unit(column) is not None
    return is_named_time(column), round(np.log2(_ticks(column))), evenness, has_unit


def _lead_off_rows(off: Sequence[Column], on: Sequence[Column]) -> NDArray[np.bool_] | None:
    marks = [np.nan_to_num(flag.values) != 0 for flag in off]
    marks += [flag.values == 0 for flag in on if (flag.values == 1).any()]  # else it is not wired
    return np.asarray(np.any(marks, axis=0)) if marks else None


def _joined_packets(signals: list[Column]) -> tuple[list[Column], int]:
    """One signal, if each row holds several of its samples and the next row carries on."""
    if len(signals) < 2:
        return signals, 1
    rows = np.column_stack([column.values[:_JUDGED_ROWS] for column in signals]).astype(np.float64)
    along = [_distance(a, b) for a, b in pairwise(rows.T)] + [_distance(rows[:-1, -1], rows[1:, 0])]
    down = min(_distance(column[:-1], column[1:]) for column in rows.T)
    if not max(along) < 0.85 * down:
        return signals, 1
    values = np.column_stack([column.values for column in signals]).ravel()
    name = f"{signals[0].name} to {signals[-1].name}"
    return [replace(signals[0], name=name, values=values)], len(signals)


def _distance(first: Floats, second: Floats) -> float:
    return float(np.sqrt(np.nansum((first - second) ** 2)))
