"""What the pipeline does with signals whose beats are known. tests/firmware ties the C to it."""

import numpy as np
import pytest

from beatforest.host import BeatforestError, SignalStatus, Stream, load_model
from beatforest.host.simulator import simulate

RATE = 150
ECG = simulate(120, seed=1, ectopic_share=0.25)


def run(samples):
    stream = Stream(load_model())
    return stream.push(np.clip(np.rint(samples), -32768, 32767)) + stream.flush()


def positions(beats, start=0, end=np.inf):
    return [beat.sample for beat in beats if start <= beat.sample < end]


def assert_finds(beats, expected, start, end=np.inf):
    wanted = [sample for sample in expected if start <= sample < end]
    assert wanted
    assert positions(beats, wanted[0] - 20, wanted[-1] + 20) == pytest.approx(wanted, abs=4)


@pytest.mark.parametrize("heart_rate_bpm", [25, 40, 72, 140, 200, 240])
def test_every_beat_is_found_at_any_rate(heart_rate_bpm):
    ecg = simulate(90, 2, heart_rate_bpm=heart_rate_bpm, ectopic_share=0)
    assert_finds(run(ecg.samples), ecg.positions, 5 * RATE, 89 * RATE)


def test_the_simulators_three_kinds_of_beat_get_their_labels():
    beats = [beat for beat in run(ECG.samples) if beat.sample > ECG.positions[9] + 20]
    assert "".join(beat.label for beat in beats[:100]) == "".join(ECG.labels[10:110])


@pytest.mark.parametrize(("gain", "offset"), [(-1, 0), (0.25, 512), (4, 2048), (-16, -20000)])
def test_gain_polarity_and_offset_change_no_label(gain, offset):
    plain, altered = run(ECG.samples), run(ECG.samples * float(gain) + offset)
    assert positions(altered) == pytest.approx(positions(plain), abs=1)
    assert [beat.label for beat in altered] == [beat.label for beat in plain]


@pytest.mark.parametrize("hum_hz", [50, 60])
def test_mains_hum_of_half_a_millivolt_changes_no_label(hum_hz):
    hum = 100 * np.sin(2 * np.pi * hum_hz * np.arange(len(ECG.samples)) / RATE)
    plain, hummed = run(ECG.samples)[3:-1], run(ECG.samples + hum)
    assert_finds(hummed, positions(plain), 0)
    labels = [beat.label for beat in hummed if plain[0].sample - 20 < beat.sample]
    assert labels[: len(plain)] == [beat.label for beat in plain]


def test_a_sudden_doubling_of_the_rate_loses_no_beat():
    slow = simulate(40, 1, heart_rate_bpm=75, ectopic_share=0, noise_mv=0.05)
    fast = simulate(40, 1, heart_rate_bpm=160, ectopic_share=0, noise_mv=0.05)
    beats = run(np.concatenate([slow.samples, fast.samples]))
    assert_finds(beats, fast.positions + len(slow.samples), 41 * RATE, 79 * RATE)


def test_a_weak_beat_is_found_by_searching_back():
    ecg = simulate(30, 3, ectopic_share=0)
    samples, weak = ecg.samples.astype(float), ecg.positions[20]
    around = samples[weak - 15 : weak + 15]
    around[:] = around[0] + (around - around[0]) * 0.16
    assert_finds(run(samples), ecg.positions, 2 * RATE, 29 * RATE)


def test_a_small_spike_between_two_beats_is_taken_back():
    ecg = simulate(30, 3, ectopic_share=0)
    samples, beat = ecg.samples.astype(float), ecg.positions[20]
    samples[beat + 56 : beat + 72] += 0.4 * (samples[beat - 8 : beat + 8] - samples[beat - 8])
    assert_finds(run(samples), ecg.positions, 2 * RATE, 29 * RATE)


@pytest.mark.parametrize("decay_s", [0.02, 0.2, 1])
@pytest.mark.parametrize("step_at", [1, 40, 20 * RATE])
def test_detection_is_back_within_two_seconds_of_a_huge_step(step_at, decay_s):
    samples = ECG.samples.astype(float)
    samples[step_at:] += 30000 * np.exp(-np.arange(len(samples) - step_at) / (decay_s * RATE))
    assert_finds(run(samples), ECG.positions, step_at + 2 * RATE, 60 * RATE)


def test_detection_is_back_within_two_seconds_of_a_huge_spike_at_power_on():
    samples = ECG.samples.copy()
    samples[20:23] = 32767
    assert_finds(run(samples), ECG.positions, 2 * RATE, 60 * RATE)


@pytest.mark.parametrize("start", range(20 * RATE, 21 * RATE, 17))
@pytest.mark.parametrize(
    ("level", "status"),
    [(None, SignalStatus.FLAT), (2047, SignalStatus.SATURATED), (-32768, SignalStatus.SATURATED)],
)
def test_a_stuck_input_is_reported_and_holds_no_beats(start, level, status):
    end = start + 10 * RATE
    samples = ECG.samples.copy()
    if level is None:  # held on the baseline, since a wave's peak that is held looks like a rail
        start = ECG.positions[ECG.positions > start][0] + 65
    samples[start:end] = samples[start - 1] if level is None else level
    stream = Stream(load_model())
    beats = stream.push(samples[:end])
    assert stream.signal_status == status
    assert stream.heart_rate_bpm == 0
    beats += stream.push(samples[end:])
    assert stream.signal_status == SignalStatus.OK
    assert positions(beats, start + 8, end) == []
    assert_finds(beats, ECG.positions, end + 2 * RATE, 60 * RATE)


def test_a_pause_with_a_little_noise_holds_no_beats():
    samples = ECG.samples.astype(float)
    start = ECG.positions[30] + 70
    samples[start : start + 20 * RATE] = np.random.default_rng(0).normal(0, 1, 20 * RATE)
    assert positions(run(samples), start, start + 20 * RATE - 10) == []


def test_a_beat_with_no_successor_is_reported_after_three_seconds():
    last = ECG.positions[20]
    stream = Stream(load_model())
    stream.push(ECG.samples[: last + 60])
    assert stream.push(np.full(3 * RATE - 62, ECG.samples[last + 59])) == []
    assert positions(stream.push(np.full(4, ECG.samples[last + 59]))) == pytest.approx(
        [last], abs=1
    )


@pytest.mark.parametrize("wrap", [2**31, 2**32])
def test_beats_are_the_same_across_a_wrap_of_the_counter(wrap):
    stream = Stream(load_model())
    stream.gap(wrap - 3000)
    beats, plain = stream.push(ECG.samples) + stream.flush(), run(ECG.samples)
    assert positions(beats) == [(sample + wrap - 3000) % 2**32 for sample in positions(plain)]
    assert [beat.votes for beat in beats] == [beat.votes for beat in plain]


def test_time_goes_on_through_a_gap_and_the_next_interval_is_unknown():
    stream = Stream(load_model())
    stream.push(ECG.samples[:3000])
    stream.flush()
    stream.gap(1000)
    assert stream.signal_status == SignalStatus.LEAD_OFF
    beats = stream.push(ECG.samples[4000:])
    assert beats[0].rr_samples == 0
    assert_finds(beats, ECG.positions, 4000 + RATE, 60 * RATE)


def test_the_heart_rate_is_the_simulators():
    stream = Stream(load_model())
    stream.push(simulate(30, heart_rate_bpm=55, ectopic_share=0).samples)
    assert stream.heart_rate_bpm == pytest.approx(55, abs=2)


@pytest.mark.parametrize("samples", [[0.25, 1.1], [40000], [[1, 2], [3, 4]], ["1"], [np.nan]])
def test_samples_that_a_cast_would_change_are_refused(samples):
    with pytest.raises(BeatforestError, match="a stream takes"):
        Stream(load_model()).push(samples)
