"""The summary's figures, worked out by hand."""

from pathlib import Path

import numpy as np

from beatforest.host.beats import Beats
from beatforest.host.recording import ArrayReader, Recording
from beatforest.host.results.summary import Ectopy, summarise


def summary_of(labels, gap_s=(0, 0)):
    """A beat in the middle of each second; a space is a second without one."""
    signal = np.zeros(100 * len(labels))
    signal[100 * gap_s[0] : 100 * gap_s[1]] = np.nan
    recording = Recording(Path("a"), "a", "II", "mV", 100, len(signal), ArrayReader(signal))
    times_s = np.array([i + 0.5 for i, label in enumerate(labels) if label != " "])
    rr_s = np.diff(times_s, prepend=np.nan)
    rr_s[times_s == gap_s[1] + 0.5] = np.nan
    zeros = np.zeros(len(times_s), int)
    letters = np.array(list(labels.replace(" ", "")), "U1")
    return summarise(recording, Beats(times_s, letters, zeros, zeros, rr_s))


def test_singles_couplets_and_runs():
    summary = summary_of("VNVVNVVVNVVVVVSSNQNNN")
    assert summary.counts == {"N": 7, "S": 2, "V": 11, "Q": 1}
    assert summary.ectopy["V"] == Ectopy(11, 55.0, singles=1, couplets=1, runs=2, longest_run=5)
    assert summary.ectopy["S"] == Ectopy(2, 10.0, singles=0, couplets=1, runs=0, longest_run=0)


def test_a_gap_ends_a_run_and_does_not_slow_the_heart_rate():
    summary = summary_of("NVV VVN", gap_s=(3, 4))
    assert (summary.ectopy["V"].couplets, summary.ectopy["V"].runs) == (2, 0)
    assert summary.mean_heart_rate_bpm == 60
    assert summary.unreadable_s == 1


def test_heart_rate_extremes_are_over_eight_intervals():
    summary = summary_of("N" * 9 + " N" * 4)
    assert (summary.lowest_heart_rate_bpm, summary.highest_heart_rate_bpm) == (40, 60)
    assert summary.mean_heart_rate_bpm == 45


def test_unreadable_time_counts_overlaps_once():
    summary = summary_of("NQQN    NN", gap_s=(5, 7))
    assert (summary.unreadable_s, summary.unreadable_percent) == (2 + 5, 70)


def test_no_beats_is_all_unreadable():
    summary = summary_of("  ")
    assert (summary.mean_heart_rate_bpm, summary.unreadable_percent) == (None, 100)
