"""What the events say of hearts whose timing is known, and of signals that hold no heart."""

import numpy as np
import pytest
from scipy import signal

from beatforest.host import BeatforestError, Event, EventLimits, EventSettings, Stream, load_model
from beatforest.host.event_settings import parse_limits
from beatforest.host.simulator import _beat_mv

RATE = 150
ANY = ~Event(0)


def heart(intervals_s, labels="", tail_s=0.6):
    """Beats after these intervals, N unless the last ones are labelled. Also their times."""
    times_s = np.cumsum(intervals_s)
    clock_s = np.arange(round((times_s[-1] + tail_s) * RATE)) / RATE
    samples = np.random.default_rng(0).normal(0, 1.5, len(clock_s))
    for time_s, label in zip(times_s, labels.rjust(len(times_s), "N"), strict=True):
        near = np.abs(clock_s - time_s) < 0.7
        samples[near] += 200 * _beat_mv(label, clock_s[near] - time_s)
    return samples, times_s


def noise(seconds, band_hz, size):
    white = np.random.default_rng(7).normal(0, 1, seconds * RATE)
    shaped = signal.lfilter(*signal.butter(2, band_hz, fs=RATE), white)
    return size * shaped / shaped.std()


def spans(*runs, kind=ANY, **limits):
    """From when to when any of these bits is set, in seconds."""
    stream = Stream(load_model(), events=EventSettings(EventLimits(**limits)))
    changes = stream.record_events()
    for run in runs:
        stream.gap(run) if isinstance(run, int) else stream.push(np.rint(run))
    edges, is_set = [], False
    for clock, bits in changes:
        if bool(bits & kind) != is_set:
            edges.append(clock / RATE)
            is_set = not is_set
    return list(zip(edges[::2], [*edges[1::2], np.inf], strict=False))


CALM = [0.8] * 25
SINUS = heart(CALM)[0]
SECONDS = np.arange(12 * RATE) / RATE


@pytest.mark.parametrize("bpm", [47, 72, 126])
def test_an_ordinary_heart_raises_nothing(bpm):
    assert spans(heart([60 / bpm] * 60)[0]) == []


@pytest.mark.parametrize("gain", [1, -1, 0.2, 10])
def test_a_pause_is_raised_as_three_seconds_pass_and_ends_with_the_next_beats(gain):
    samples, times_s = heart([*CALM, 7.3, *CALM])
    ((start_s, end_s),) = spans(gain * samples + 900, kind=Event.PAUSE)
    assert start_s - times_s[24] == pytest.approx(3, abs=0.05)
    assert 0 < end_s - times_s[25] < 1.2


def test_an_interval_just_short_of_the_limit_is_no_pause_and_one_just_over_lasts_a_second():
    assert spans(heart([*CALM, 2.9, *CALM])[0], kind=Event.PAUSE) == []
    ((start_s, end_s),) = spans(heart([*CALM, 3.15, *CALM])[0], kind=Event.PAUSE)
    assert end_s - start_s == pytest.approx(1)


def test_a_heart_that_stops_is_a_pause_in_steady_hum_and_with_its_p_waves_left():
    samples, times_s = heart(CALM, tail_s=12)
    clock_s = np.arange(len(samples)) / RATE
    for time_s in times_s[-1] + 0.8 * np.arange(1, 15) - 0.17:
        samples += 28 * np.exp(-0.5 * ((clock_s - time_s) / 0.024) ** 2)
    samples += 80 * np.sin(2 * np.pi * 50.05 * clock_s)
    assert spans(samples) == [(pytest.approx(times_s[-1] + 3, abs=0.05), np.inf)]


def test_a_line_that_goes_flat_cannot_be_told_from_a_pause():
    assert len(spans(SINUS, np.full(900, SINUS[-1]), kind=Event.PAUSE)) == 1


@pytest.mark.parametrize(
    "runs",
    [
        [1800, SINUS],
        [np.full(1800, 2047)],
        [noise(12, 25, 800)],
        [noise(12, 70, 60)],
        [400 * np.sin(2 * np.pi * 59.9 * SECONDS)],
    ],
    ids=["lead off", "a rail", "loud noise", "hiss", "a loose wire's hum"],
)
def test_a_signal_that_is_lost_raises_nothing(runs):
    assert spans(SINUS, *runs) == []


def test_bradycardia_takes_four_slow_intervals():
    samples, times_s = heart([*CALM, *[1.4] * 8, *CALM])
    ((start_s, end_s),) = spans(samples)
    assert 0 < start_s - times_s[28] < 0.5
    assert 0 < end_s - times_s[33] < 0.5
    assert spans(samples, kind=Event.BRADYCARDIA) == [(start_s, end_s)]
    assert spans(samples, bradycardia_bpm=40) == []


def test_tachycardia_takes_twelve_fast_intervals():
    samples, times_s = heart([*CALM, *[0.45] * 30, *CALM])
    ((start_s, end_s),) = spans(samples, kind=Event.TACHYCARDIA)
    assert 0 < start_s - times_s[36] < 0.5
    assert 0 < end_s - times_s[55] < 0.5
    assert spans(samples, kind=Event.TACHYCARDIA, tachycardia_bpm=140) == []


@pytest.mark.parametrize(("cycles", "count"), [(2, 0), (3, 1), (8, 1)])
def test_bigeminy_takes_three_cycles(cycles, count):
    samples, _ = heart([*CALM, *[0.5, 1.1] * cycles, *CALM], "VN" * cycles + "N" * 25)
    assert len(spans(samples, kind=Event.BIGEMINY)) == count
    assert spans(samples, kind=~Event.BIGEMINY) == []


@pytest.mark.parametrize(("beats", "rr_s", "count"), [(2, 0.45, 0), (3, 0.45, 1), (4, 0.65, 0)])
def test_a_run_of_v_is_vt_if_it_is_three_long_and_fast(beats, rr_s, count):
    samples, _ = heart([*CALM, 0.5, *[rr_s] * (beats - 1), 1.2, *CALM], "V" * beats + "N" * 26)
    assert len(spans(samples, kind=Event.VT)) == count
    assert spans(samples, kind=Event.VT, vt_beats=5) == []


def fibrillation(seconds):
    random = np.random.default_rng(3)
    phase = np.cumsum(2 * np.pi * (5 + noise(seconds, 1, 0.8)) / RATE)
    return (90 + noise(seconds, 0.7, 25)) * np.sin(phase) + random.normal(0, 1.5, len(phase))


def test_fibrillation_is_found_within_seconds_and_is_no_pause():
    onset_s = len(SINUS) / RATE
    runs = SINUS, fibrillation(20), SINUS
    ((start_s, end_s),) = spans(*runs, kind=Event.VF)
    assert 0 < start_s - onset_s < 6
    assert 0 < end_s - onset_s - 20 < 6
    assert spans(*runs, kind=Event.PAUSE) == []


def test_lost_packets_do_not_hide_fibrillation_but_a_long_gap_ends_it():
    packets = [run for piece in np.split(fibrillation(20), 10) for run in (piece[:-8], 8)]
    stream = Stream(load_model(), events=EventSettings())
    for run in packets[:-1]:
        stream.gap(run) if isinstance(run, int) else stream.push(np.rint(run))
    assert Event.VF in stream.events
    stream.gap(RATE)
    assert not stream.events


def test_a_stream_without_events_says_how_to_get_them():
    with pytest.raises(BeatforestError, match=r"events=EventSettings\(\)"):
        _ = Stream(load_model()).events


def test_limits_are_read_from_text_and_change_the_hash():
    limits = parse_limits(["pause_s=2.5, vt_beats=5", "bradycardia_bpm=40.0"])
    assert limits == EventLimits(pause_s=2.5, bradycardia_bpm=40, vt_beats=5)
    assert EventSettings(limits).hash != EventSettings().hash
    assert EventSettings(EventLimits(pause_s=3.0)).hash == EventSettings().hash


@pytest.mark.parametrize(
    "text",
    ["pause=2", "pause_s", "pause_s=nan", "pause_s=1", "vt_beats=3.5", "vt_bpm=90,vt_bpm=91", ""],
)
def test_a_wrong_limit_is_refused_with_a_remedy(text):
    with pytest.raises(BeatforestError, match=r"Give|Write"):
        parse_limits([text])
