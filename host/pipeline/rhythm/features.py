"""What the rhythm forest sees. Twin: bf_rhythm_features.c.

Every value is from 0 to 32767. Ratios are fixed-point, and RR changes are over the median RR.
A beat is quiet if it has little more noise than the window's quietest, and an interval if both
of its beats are. An early beat is lone if the beats on both sides have the usual shape.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise

import numpy as np

from ..integers import INT16_MAX
from .log import POINTS, QRS_POINT, BeatLog, LoggedBeat

RHYTHM_FEATURES = {
    "rr_total": "the sum of the intervals, in samples",
    "rr_median": "the median interval, in samples",
    "rr_mean": "the mean quiet interval, in samples",
    "rr_longest": "the longest quiet interval, in samples",
    "rr_change_low": "the lower quartile of the change from one quiet interval to the next",
    "rr_change_median": "its median",
    "rr_change_high": "its highest eighth",
    "rr_jitter": "its mean, with no change counted as more than an eighth",
    "rr_largest_rise": "its largest step up",
    "rr_largest_fall": "its largest step down",
    "rr_roughness": "those changes over the intervals' spread: low if the rate only drifts",
    "rr_recurrence": "how often a pair of intervals comes again: rare in fibrillation",
    "earliest": "how early the earliest quiet beat is",
    "second_earliest": "how early the second earliest of all beats is",
    "earliest_over_change": "the earliest quiet beat, against the usual change",
    "early_share": "the share of beats that are quiet and early",
    "earliest_lone": "how early the earliest lone beat is, of those among quiet beats",
    "early_breadth": "the broadest lone early beat, over the usual breadth",
    "early_p_change": "the most that a quiet beat is both early and unusual in its P wave",
    "qrs_breadth": "the usual QRS complex's slope over its curvature",
    "qrs_change_high": "how unlike the mean QRS complex the least like eighth of the beats is",
    "p_change": "how unlike the mean P wave the usual beat's is",
    "noise": "the median curvature between complexes",
    "noise_high": "its highest eighth",
    "p_height": "the height of the mean beat's P wave",
    "p_lead": "how many samples it comes before the R peak",
    "p_slopes": "the mean beat's slopes from 200 to 145 ms before the R peak",
    "pr_slopes": "from 135 to 95 ms before",
    "qrs_late_slopes": "from 55 to 80 ms after",
    "qrs_spread": "how far the complex's slopes lie from the R peak",
}

EARLY_Q8 = 31
SLIGHTLY_EARLY_Q8 = 21
LIKE_MARGIN_Q8 = 25
R_POINT = 24
P_HALF_POINTS = 3


def measure(log: BeatLog, now: int) -> dict[str, int]:
    """Every feature of the 30 seconds before the sample `now`."""
    beats = log.recent(now)
    noise_limit = (5 * _quantile((beat.noise_q8 for beat in beats), 2) >> 1) + 3
    quiet = [beat.noise_q8 <= noise_limit for beat in beats]
    rr = [beat.rr for beat in beats[:-1]]  # the oldest beat's began before the window
    quiet_rr = [r * (new and old) for r, (new, old) in zip(rr, pairwise(quiet), strict=True)]
    median = _quantile(filter(None, rr), 4)
    features = {
        "rr_total": sum(rr),
        "rr_median": median,
        "qrs_breadth": _quantile((beat.breadth for beat in beats), 4),
        "qrs_change_high": _quantile((beat.qrs_change_q8 for beat in beats), 7),
        "p_change": _quantile((beat.p_change_q8 for beat in beats), 4),
        "noise": _quantile((beat.noise_q8 for beat in beats), 4),
        "noise_high": _quantile((beat.noise_q8 for beat in beats), 7),
        **_measure_changes(quiet_rr, median),
        **_measure_mean_beat(log.mean.tolist()),
    }
    return features | _measure_early_beats(beats, quiet, features)


def _measure_changes(quiet_rr: Sequence[int], median: int) -> dict[str, int]:
    pairs = [(new, old) for new, old in pairwise(quiet_rr) if new and old]
    steps = [new - old for new, old in pairs]
    sizes = [abs(step) for step in steps]
    spread = sum(abs(new - median) + 1 for new, _ in pairs)
    newer, older = np.array(pairs, np.int64).reshape(-1, 2).T
    distances = np.maximum(abs(newer - newer[:, None]), abs(older - older[:, None]))
    recurrences = (int(np.count_nonzero(distances <= median >> 4)) - len(pairs)) // 2
    return {
        "rr_mean": sum(quiet_rr) // max(sum(map(bool, quiet_rr)), 1),
        "rr_longest": max(quiet_rr, default=0),
        "rr_change_low": _ratio_q8(_quantile(sizes, 2), median),
        "rr_change_median": _ratio_q8(_quantile(sizes, 4), median),
        "rr_change_high": _ratio_q8(_quantile(sizes, 7), median),
        "rr_jitter": _ratio_q8(
            8 * sum(min(size, median >> 3) for size in sizes), len(sizes) * median
        ),
        "rr_largest_rise": _ratio_q8(max([0, *steps]), median),
        "rr_largest_fall": _ratio_q8(-min([0, *steps]), median),
        "rr_roughness": _ratio_q8(sum(sizes), 2 * spread),
        "rr_recurrence": _ratio_q8(recurrences, len(pairs) * (len(pairs) - 1) // 2),
    }


def _measure_early_beats(
    beats: Sequence[LoggedBeat], quiet: Sequence[bool], usual: Mapping[str, int]
) -> dict[str, int]:
    like_limit = 2 * _quantile((beat.qrs_change_q8 for beat in beats), 4) + LIKE_MARGIN_Q8
    everyone, quiet_ones, lone_ones, breadths, p_changes = [0, 0], [0], [0], [0], [0]
    for back in range(1, len(beats) - 1):
        after, beat, before = beats[back - 1 : back + 2]
        if not (earliness := _earliness_q8(before.rr, beat.rr, after.rr, usual["rr_median"])):
            continue
        everyone.append(earliness)
        if quiet[back]:
            quiet_ones.append(earliness)
            p_changes.append(earliness * (beat.p_change_q8 - usual["p_change"]) >> 5)
        if max(after.qrs_change_q8, before.qrs_change_q8) < like_limit:
            lone_ones.append(earliness * all(quiet[back - 1 : back + 2]))
            breadths.append(beat.breadth * (earliness >= SLIGHTLY_EARLY_Q8))
    return {
        "earliest": max(quiet_ones),
        "second_earliest": sorted(everyone)[-2],
        "earliest_over_change": _ratio_q8(max(quiet_ones), 8 * (usual["rr_change_median"] + 5)),
        "early_share": _ratio_q8(sum(value >= EARLY_Q8 for value in quiet_ones), len(beats)),
        "earliest_lone": max(lone_ones),
        "early_breadth": _ratio_q8(max(breadths), 4 * usual["qrs_breadth"]),
        "early_p_change": max(p_changes),
    }


def _earliness_q8(previous_rr: int, rr: int, next_rr: int, median: int) -> int:
    expected = min(previous_rr, next_rr, median + (median >> 3))
    # A false beat splits one interval in two, which then add up to too little.
    is_early = 0 < rr < expected and 8 * (rr + next_rr) > 11 * median
    return _ratio_q8(expected - rr, expected) if is_early else 0


def _measure_mean_beat(mean: Sequence[int]) -> dict[str, int]:
    sizes = [abs(slope) for slope in mean]
    qrs_size = sum(sizes[QRS_POINT:])
    r_height = _bump(mean, R_POINT)
    polarity = (r_height > 0) - (r_height < 0)
    bumps = [polarity * _bump(mean, point) for point in range(P_HALF_POINTS, QRS_POINT - 1)]
    p_height = max([0, *bumps])
    p_point = P_HALF_POINTS + bumps.index(p_height) if p_height else R_POINT
    moment = sum(sizes[point] * abs(point - R_POINT) for point in range(QRS_POINT, POINTS))
    return {
        "p_height": _ratio_q8(4 * p_height, qrs_size),
        "p_lead": 2 * (R_POINT - p_point),
        "p_slopes": _ratio_q8(4 * sum(sizes[9:14]), qrs_size),
        "pr_slopes": _ratio_q8(4 * sum(sizes[14:18]), qrs_size),
        "qrs_late_slopes": _ratio_q8(2 * sum(sizes[28:31]), qrs_size),
        "qrs_spread": _ratio_q8(moment, 2 * qrs_size),
    }


def _bump(mean: Sequence[int], point: int) -> int:
    """The rise up to a point plus the fall after it."""
    return sum(mean[point - k] - mean[point + k] for k in range(1, P_HALF_POINTS + 1))


def _quantile(values: Iterable[int], eighths: int) -> int:
    ordered = sorted(values)
    return ordered[len(ordered) * eighths >> 3] if ordered else 0


def _ratio_q8(numerator: int, denominator: int) -> int:
    return min((numerator << 8) // max(denominator, 1), INT16_MAX)
