"""From a table's columns to signals on an even time grid."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .channel import Channel
from .guessing.marks import without_foreign_rows
from .guessing.notes import stated_rates, stated_unit
from .guessing.packets import are_packets
from .guessing.rate import find_timing
from .guessing.roles import Role, is_named_time, role_of, seconds_per_unit
from .guessing.sensors import is_other_unit
from .guessing.signs import with_sign_restored
from .guessing.stand_ins import without_stand_ins
from .guessing.units import voltage_unit
from .guessing.vocabulary import names_an_ecg
from .packing import (
    Mask,
    PackedValues,
    backwards,
    blanked,
    chunks,
    floats,
    highest,
    only,
    reader_of,
    where,
)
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
            found = _channels(table, fs, max((c.number for c in channels), default=0))
            channels = [_beside_namesakes(channel, found) for channel in channels] + found
        except UnreadableError as problem:
            if not channels and any(names_an_ecg(column.name) for column in table.columns):
                raise
            problems.append(problem)
    if problems and not channels:
        raise problems[0]
    return channels


def _beside_namesakes(channel: Channel, later: Sequence[Channel]) -> Channel:
    """A recording that is too long for one sheet goes on in the next, which is not joined to it."""
    numbers = [other.number for other in later if other.name == channel.name]
    if not numbers:
        return channel
    note = f"it holds another {channel.name}, which is not used. --lead {numbers[0]} chooses it."
    return replace(channel, warnings=(*channel.warnings, note))


def _channels(table: Table, fs: float | None, numbers_taken: int) -> list[Channel]:
    by_role: dict[Role, list[Column]] = {role: [] for role in Role}
    columns, mixing = without_foreign_rows(_named(_without_void_rows(table.columns), numbers_taken))
    if not columns or len(columns[0].values) < _MIN_ROWS:
        raise NoSamplesError
    for column in _in_time_order(columns):
        role = role_of(column)
        is_drifting_signal = role is Role.TIME and len(columns) == 1
        by_role[Role.SIGNAL if is_drifting_signal else role].append(column)
    signals, samples_per_row = _joined_packets(by_role[Role.SIGNAL])
    if not signals:
        raise NoSamplesError
    rate_notes = [f"{c.name} = {highest(c.values)}" for c in by_role[Role.RATE]]
    timing = find_timing(
        sorted(filter(_may_be_time, by_role[Role.TIME]), key=_trust, reverse=True),
        by_role[Role.COUNTER],
        stated_rates([*table.notes, *rate_notes]),
        fs,
        samples_per_row,
    )
    lead_off = _lead_off_rows(by_role[Role.LEAD_OFF], by_role[Role.LEAD_ON])
    timing = replace(timing, warnings=(*table.warnings, *mixing, *timing.warnings))
    table_unit = stated_unit(table.notes)
    channels = []
    for column in signals:
        values = without_stand_ins(with_sign_restored(column.values), timing.rate_hz)
        if lead_off is not None and lead_off.any():
            values = blanked(values, np.repeat(lead_off, samples_per_row))
        unit = voltage_unit(column.unit) or voltage_unit(column.name) or table_unit
        unit = column.unit if is_other_unit(column.unit) else unit
        channels.append(
            timing.channel(column.name, column.number, unit, reader_of(values), len(values))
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
    numbers = [column for column in columns if not column.marks]
    void = np.ones(len(columns[0].values), bool)
    for column in numbers:
        void &= where(column.values, np.isnan)
        if not void.any():
            return columns
    if not any(role_of(column) is Role.TIME for column in numbers):
        return columns
    return [replace(column, values=only(column.values, ~void)) for column in columns]


def _in_time_order(columns: list[Column]) -> list[Column]:
    """Some exports put the newest row first."""
    for column in filter(is_named_time, columns):
        steps = np.diff(column.values[:_JUDGED_ROWS].astype(np.float64))
        if np.count_nonzero(steps < 0) > 3 + 20 * np.count_nonzero(steps > 0):
            return [replace(column, values=backwards(column.values)) for column in columns]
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


def _lead_off_rows(off: Sequence[Column], on: Sequence[Column]) -> Mask | None:
    marks = [where(flag.values, lambda chunk: np.nan_to_num(chunk) != 0) for flag in off]
    wired = [flag for flag in on if highest(flag.values) >= 1]
    marks += [where(flag.values, lambda chunk: chunk == 0) for flag in wired]
    return np.asarray(np.any(marks, axis=0)) if marks else None


def _joined_packets(signals: list[Column]) -> tuple[list[Column], int]:
    """One signal, if each row holds several of its samples and the next row carries on."""
    judged = [floats(column.values, 0, _JUDGED_ROWS) for column in signals]
    # A filter's output lags half a sample or so, and then only the names tell it from a packet.
    stems = {re.sub(r"[\W\d_]", "", column.name) for column in signals} - {"column"}
    if not judged or len(stems) > 1 or not are_packets(np.column_stack(judged)):
        return signals, 1
    values = PackedValues(
        np.column_stack([chunk for _, chunk in row]).ravel()
        for row in zip(*(chunks(column.values) for column in signals), strict=True)
    )
    name = f"{signals[0].name} to {signals[-1].name}"
    return [replace(signals[0], name=name, values=values)], len(signals)
