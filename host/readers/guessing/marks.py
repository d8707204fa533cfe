"""Tables in which other sensors' rows lie among the ECG's.

A column of words or codes may tell them apart, or an empty cell, or their stamps. A column may as
well label true samples, so unless a word names the ECG, the rows must prove to be foreign: they
take none of the ECG's time, or it carries on across them as if they were not there.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from ...pipeline.integers import Ints
from ...recording import Floats
from ..packing import Mask, floats, only, where
from ..table import Column
from .roles import Role, role_of
from .vocabulary import LEAD_II, LEAD_ON, SENSOR, folded_name, names_an_ecg

MAX_MARKS = 16

_JUDGED_ROWS = 50_000
_MIN_SHARE = 0.03
_MIN_INTERRUPTIONS = 3
_MAX_STRAY_ROWS = 3  # a longer stretch of strange values may be an electrode that is off


def ecg_mark(counts: Mapping[str, int]) -> str | None:
    """The word that marks the ECG's rows, from how many rows have each word."""
    least = _MIN_SHARE * sum(counts.values())
    leads = sorted(word for word, count in counts.items() if count >= least and _is_lead(word))
    leads = [word for word in leads if 2 * counts[word] >= max(counts[lead] for lead in leads)]
    second = (word for word in leads if LEAD_II.search(folded_name(word)))
    return next(second, leads[0] if leads else None)


def mixing_warning(kept: str) -> str:
    return f"it mixes several signals, and only the rows {kept} are used."


def without_foreign_rows(columns: Sequence[Column]) -> tuple[list[Column], list[str]]:
    """The columns of numbers with the ECG's rows only, and a warning if there were others."""
    numbers = [column for column in columns if not column.marks]
    if found := _own_rows(columns):
        own, mark, kept = found
        numbers = [replace(c, values=only(c.values, own)) for c in numbers if c is not mark]
        return numbers, [mixing_warning(kept)]
    return numbers, []


def _is_lead(word: str) -> bool:
    return names_an_ecg(word) and word != "I" and not LEAD_ON.search(folded_name(word))


def _own_rows(columns: Sequence[Column]) -> tuple[Mask, Column | None, str] | None:
    """The ECG's rows, the column that marks them, and words for them."""
    roles = [(column, role_of(column)) for column in columns if not column.marks]
    signals = [column for column, role in roles if role is Role.SIGNAL]
    if not signals:
        return None
    ecg = max(signals, key=lambda c: (_levels(c) > MAX_MARKS, names_an_ecg(c.name), _levels(c)))
    times = [_judged(column) for column, role in roles if role is Role.TIME]
    others = [column for column in signals if column is not ecg]
    codes = [c for c, role in roles if c is not ecg and role in {Role.SIGNAL, Role.COUNTER}]
    for mark in [*(c for c in columns if c.marks), *(c for c in codes if _levels(c) <= MAX_MARKS)]:
        if found := _marked_rows(mark, _judged(ecg), times):
            return found[0], mark, found[1]
    if (own := _filled_rows(ecg, others, times)) is not None:
        return own, None, f"with a value in {ecg.name}"
    for clock in (column for column, role in roles if role is Role.TIME):
        if (own := _punctual_rows(ecg, clock)) is not None:
            return own, None, f"that keep step in {clock.name}"
    return None


def _marked_rows(mark: Column, ecg: Floats, times: list[Floats]) -> tuple[Mask, str] | None:
    def rows_of(code: float) -> Mask:
        return where(mark.values, lambda chunk: np.nan_to_num(chunk, nan=-1) == code)

    judged = np.nan_to_num(_judged(mark), nan=-1)
    codes, counts = np.unique(judged, return_counts=True)
    words = [mark.marks[int(code)] if mark.marks and code >= 0 else "" for code in codes]
    if mark.marks and (word := ecg_mark(dict(zip(words, counts.tolist(), strict=True)))):
        own = rows_of(codes[words.index(word)])
        return None if own.all() or "" in words else (own, f"marked {word}")
    is_sensor = np.array([bool(SENSOR.search(folded_name(word))) for word in words])
    code = codes[np.argmax(counts * ~is_sensor)]
    is_own = judged == code
    before, after = _interruptions(is_own)
    if len(before) < _MIN_INTERRUPTIONS:
        return None
    is_foreign = _take_no_time(times, is_own)
    if is_foreign is None:
        is_foreign = is_sensor[codes != code].all() or _carries_on(ecg, is_own, before, after)
    return (rows_of(code), f"with the commonest value of {mark.name}") if is_foreign else None


def _filled_rows(ecg: Column, others: Sequence[Column], times: list[Floats]) -> Mask | None:
    """Where each sensor has a column, and a row fills in only one of them."""
    is_own = ~np.isnan(_judged(ecg))
    if len(_interruptions(is_own)[0]) < _MIN_INTERRUPTIONS:
        return None
    is_foreign = _take_no_time(times, is_own)
    is_thinner = bool(times) and not (is_own[1:] & is_own[:-1]).any()  # than a faster sensor
    if is_foreign or is_thinner:
        return ~where(ecg.values, np.isnan)
    rivals = [c for c in others if not np.isfinite(_judged(c)[is_own]).any()]
    if is_foreign is False or not rivals:
        return None
    taken = np.any([where(rival.values, np.isfinite) for rival in rivals], axis=0)
    return ~(taken & where(ecg.values, np.isnan)) if taken.any() else None


def _punctual_rows(ecg: Column, clock: Column) -> Mask | None:
    """Where nothing marks the other rows, but they are squeezed in and hold strange values."""
    is_own = ~_squeezed_in(_judged(clock), _judged(ecg))
    before, after = _interruptions(is_own)
    if len(before) < _MIN_INTERRUPTIONS or not _carries_on(_judged(ecg), is_own, before, after):
        return None
    rows = len(ecg.values)
    return ~_squeezed_in(floats(clock.values, 0, rows), floats(ecg.values, 0, rows))


def _squeezed_in(stamps: Floats, ecg: Floats) -> Mask:
    """The rows whose two neighbours are just one step apart."""
    step = np.median(np.nan_to_num(np.diff(stamps[:_JUDGED_ROWS])))
    fits = np.abs(stamps[2:] - stamps[:-2] - step) < np.abs(step) / 10
    # Of two rows with one stamp, either fits. The stranger is the one whose neighbours agree.
    leap = np.pad(np.where(fits, np.abs(ecg[2:] - ecg[:-2]), np.inf), 2, constant_values=np.inf)
    return np.asarray((leap[1:-1] < leap[:-2]) & (leap[1:-1] <= leap[2:]))


def _interruptions(is_own: Mask) -> tuple[Ints, Ints]:
    """The own rows just before and just after each stretch of other rows."""
    rows = np.flatnonzero(is_own)
    broken = np.flatnonzero(np.diff(rows) > 1)
    return rows[broken], rows[broken + 1]


def _take_no_time(times: list[Floats], is_own: Mask) -> bool | None:
    """None if no clock is steady enough to tell."""
    before, after = _interruptions(is_own)
    for stamps in times:
        steps = np.abs(np.diff(stamps)[is_own[1:] & is_own[:-1]])
        steps = steps[np.isfinite(steps)]
        if len(steps) < 10 * _MIN_INTERRUPTIONS:
            continue
        steps = np.minimum(steps, np.quantile(steps, 0.999, method="lower"))
        step = float(steps.mean())
        if not np.abs(steps - step).mean() < step / 2:
            continue
        # 0 where the rows take no time, and 1 where each takes a step.
        shares = (np.abs(stamps[after] - stamps[before]) / step - 1) / (after - before - 1)
        if np.isfinite(shares).all():
            return bool(np.clip(shares, -1, 2).mean() < 0.4)
    return None


def _carries_on(ecg: Floats, is_own: Mask, before: Ints, after: Ints) -> bool:
    steps = np.abs(np.diff(ecg[is_own]))
    if np.median(after - before - 1) > _MAX_STRAY_ROWS or not np.isfinite(steps).any():
        return False
    step = float(np.nanmean(steps))
    across = float(np.median(np.nan_to_num(np.abs(ecg[after] - ecg[before]), nan=np.inf)))
    away = float(np.median(np.nan_to_num(np.abs(ecg[before + 1] - ecg[before]))))
    return across <= 2 * step and away > 4 * max(across, step)


def _judged(column: Column) -> Floats:
    return floats(column.values, 0, _JUDGED_ROWS)


def _levels(column: Column) -> int:
    return len(np.unique(_judged(column)))
