"""The signals of people who move, wear dry electrodes and switch the board on first."""

from itertools import pairwise

import numpy as np
import pytest
from scipy import signal

from beatforest.host import SignalStatus, Stream, load_model
from beatforest.host.simulator import _beat_mv, simulate

RATE = 150
MINUTE = 60 * RATE
CLOCK_S = np.arange(MINUTE) / RATE
SINUS = simulate(60, 3, ectopic_share=0)


@pytest.fixture(scope="module", params=["default", "large"])
def model_name(request):
    return request.param


@pytest.fixture(scope="module")
def labels(model_name):
    model = load_model(model_name)

    def labels_of(samples, start_s=0, end_s=np.inf):
        stream = Stream(model)
        beats = stream.push(np.clip(np.rint(samples), -32768, 32767)) + stream.flush()
        return "".join(beat.label for beat in beats if start_s <= beat.sample / RATE < end_s)

    return labels_of


def heart(times_s, shape=lambda index, offsets_s: _beat_mv("N", offsets_s)):
    clock_s = np.arange(round((times_s[-1] + 1) * RATE)) / RATE
    samples = np.random.default_rng(0).normal(0, 1.5, len(clock_s))
    for index, time_s in enumerate(times_s):
        near = np.abs(clock_s - time_s) < 0.7
        samples[near] += 200 * shape(index, clock_s[near] - time_s)
    return samples


def beat_times(bpm, duration_s=120):
    times_s = [0.5]
    while times_s[-1] < duration_s:
        times_s.append(times_s[-1] + 60 / bpm(times_s[-1]))
    return np.array(times_s)


def wave(offsets_s, centre_s, width_s, height_mv):
    return height_mv * np.exp(-0.5 * ((offsets_s - centre_s) / width_s) ** 2)


def noise(band_hz, size, seed=7):
    kind = "band" if isinstance(band_hz, tuple) else "low"
    white = np.random.default_rng(seed).normal(0, 1, MINUTE)
    shaped = signal.lfilter(*signal.butter(2, band_hz, kind, fs=RATE), white)
    return size * shaped / shaped.std()


NO_ECG = {
    "an ADC's own noise": noise(70, 1.5),
    "a loose wire's hum": 600 * np.sin(2 * np.pi * 49.8 * CLOCK_S) + noise(70, 3),
    "a swing at power-on": 9000 * np.exp(-CLOCK_S / 0.4) + noise(40, 4),
    "loud noise": noise(25, 2000),
    "muscles": noise((20, 60), 120),
    "slow movements": noise(3, 400) + noise(70, 1),
    "brain waves": noise((8, 12), 40),
    "crackling contacts": signal.lfilter(
        [1], [1, -0.97], (noise(70, 1) > 2.4) * noise(2, 300) + noise(60, 1)
    ),
}


@pytest.mark.parametrize("model", ["default", "paper"])
@pytest.mark.parametrize("kind", NO_ECG)
def test_a_signal_without_a_heart_gets_no_label_no_rate_and_a_status(kind, model):
    stream = Stream(load_model(model))
    stream.push(SINUS.samples)
    beats = []
    for second, samples in enumerate(np.rint(NO_ECG[kind]).reshape(-1, RATE)):
        beats += stream.push(samples)
        if second >= 8:
            assert stream.signal_status in {SignalStatus.NO_ECG, SignalStatus.SATURATED}
            assert stream.heart_rate_bpm == 0
    assert {beat.label for beat in beats if beat.sample > MINUTE + 2 * RATE} <= {"Q"}


def test_plain_noise_is_not_even_reported_as_unreadable_beats(labels):
    assert labels(NO_ECG["loud noise"], 5) == ""


@pytest.mark.parametrize("kind", NO_ECG)
def test_electrodes_that_go_on_late_are_right_from_five_seconds_on(labels, kind):
    samples = np.concatenate([NO_ECG[kind], SINUS.samples])
    assert set(labels(samples, 0, 59.8)) <= {"Q"}
    assert labels(samples, 65.1) == "N" * (SINUS.positions > 5.1 * RATE).sum()


@pytest.mark.parametrize("kind", NO_ECG)
def test_the_first_heart_rate_after_no_ecg_is_the_hearts(kind):
    stream = Stream(load_model())
    stream.push(np.rint(NO_ECG[kind]))
    rates = []
    for samples in simulate(10, heart_rate_bpm=55, ectopic_share=0).samples.reshape(-1, 30):
        stream.push(samples)
        rates.append(stream.heart_rate_bpm)
    assert rates[-1] and all(rate == pytest.approx(55, abs=6) for rate in rates[15:] if rate)
    assert stream.signal_status == SignalStatus.OK


def test_the_next_wearer_is_not_judged_by_the_last_ones_shape(labels):
    other = heart(beat_times(lambda t: 95, 40), lambda _, t: wave(t, 0, 0.018, -1.5))
    samples = np.concatenate([SINUS.samples, NO_ECG["muscles"][: 20 * RATE], other])
    assert set(labels(samples, 85)) == {"N"}


@pytest.mark.parametrize(
    "bpm",
    [
        lambda t: np.interp(t, [60, 65], [50, 80]),
        lambda t: np.interp(t, [40, 100], [65, 175]),
        lambda t: 60 * (1 + 0.18 * np.sin(2 * np.pi * t / 9)),
        lambda t: 68 * (1 + 0.1 * np.sin(2 * np.pi * t / 4.5)),
    ],
    ids=["standing up", "running", "slow deep breaths", "quick deep breaths"],
)
def test_a_healthy_change_of_rate_has_no_ectopic_beat(labels, bpm):
    times_s = beat_times(bpm)
    assert labels(heart(times_s), 20) == "N" * (times_s >= 20).sum()


@pytest.mark.parametrize("bpm", [50, 72, 95])
@pytest.mark.parametrize(
    "shape",
    [
        lambda _, t: _beat_mv("N", t) - wave(t, -0.17, 0.024, 0.14),
        lambda _, t: wave(t, 0, 0.018, -1.5),
    ],
    ids=["no P wave", "no P or T wave"],
)
def test_an_even_heart_whose_p_wave_does_not_show_is_no_run_of_early_beats(labels, shape, bpm):
    assert set(labels(heart(beat_times(lambda t: bpm), shape), 5)) == {"N"}


@pytest.mark.parametrize("every", [2, 3, 6])
def test_blocked_beats_are_not_found_and_make_no_other_beat_early(labels, every):
    times_s = beat_times(lambda t: 75)
    is_blocked = (np.arange(len(times_s)) % every == 0) & (times_s > 30) & (times_s < 90)

    def shape(index, offsets_s):
        tall_p = wave(offsets_s, -0.17, 0.016, 0.12)
        return tall_p + (0 if is_blocked[index] else _beat_mv("N", offsets_s))

    assert labels(heart(times_s, shape), 20) == "N" * (times_s[~is_blocked] >= 20).sum()


@pytest.mark.parametrize("seed", range(3))
def test_fibrillation_is_not_a_run_of_early_beats(labels, seed):
    random = np.random.default_rng(seed)
    times_s = 0.5 + np.cumsum(0.38 + random.gamma(3, 0.1, 200))
    samples = heart(times_s, lambda _, t: _beat_mv("N", t) - wave(t, -0.17, 0.024, 0.14))
    samples += np.resize(noise((5, 8), 8), len(samples))
    found = labels(samples)
    assert found.count("S") < 0.05 * len(found) and found.count("N") > 0.85 * len(times_s)


def test_tall_t_waves_are_not_counted_as_beats(labels):
    times_s = beat_times(lambda t: 62, 60)
    samples = heart(times_s, lambda _, t: _beat_mv("N", t) + wave(t, 0.27, 0.028, 0.75))
    assert labels(samples, 5) == "N" * (times_s >= 5).sum()


@pytest.mark.parametrize("width_s", [0.03, 0.036])
def test_a_broad_v_between_two_normal_beats_is_found(labels, width_s):
    sinus_s = beat_times(lambda t: 55, 90)
    between_s = sinus_s[20:-2:6] + 0.5
    times_s = np.sort(np.concatenate([sinus_s, between_s]))
    is_v = np.isin(times_s, between_s)

    def shape(index, offsets_s):
        broad = wave(offsets_s, 0, width_s, -1.5) + wave(offsets_s, 0.24, 0.06, 0.4)
        return broad if is_v[index] else _beat_mv("N", offsets_s)

    found = labels(heart(times_s, shape), between_s[0] - 0.2)
    assert len(found) == (times_s >= between_s[0]).sum()
    assert found.count("V") >= len(between_s) - 2  # the gate doubts a shape that is new


@pytest.mark.parametrize("start_s", [1, 20])
def test_hardly_a_tug_on_the_cable_is_ventricular(labels, start_s):
    """One tug may look just like a V beat, so this counts many."""
    tugs = np.concatenate([noise(2.5, 700, seed).reshape(-1, 3 * RATE) for seed in range(5)])
    with_v = 0
    for tug in tugs:
        samples = SINUS.samples[: (start_s + 8) * RATE].astype(float)
        samples[start_s * RATE : (start_s + 3) * RATE] += tug * np.hanning(len(tug))
        with_v += "V" in labels(samples)
    assert with_v <= 0.05 * len(tugs)


def test_a_baseline_that_runs_away_is_not_ventricular(labels):
    samples = SINUS.samples - 900 * np.clip(CLOCK_S - 30, 0, None) ** 2
    assert "V" not in labels(samples)


@pytest.mark.parametrize("after_r", range(-3, 14, 2))
def test_a_beat_that_the_recordings_end_cuts_is_not_ectopic(labels, after_r):
    assert set(labels(SINUS.samples[: SINUS.positions[40] + after_r], 3)) <= {"N", "Q"}


@pytest.mark.parametrize("lead_in_s", [0, 30])
@pytest.mark.parametrize("bpm", [170, 220, 300])
def test_a_broad_smooth_tachycardia_is_ventricular_and_never_normal(
    labels, model_name, bpm, lead_in_s
):
    phase = 2 * np.pi * bpm / 60 * CLOCK_S
    waves = 180 * np.sin(phase) + 35 * np.sin(2 * phase + 1) + noise(70, 1.5)
    samples = np.concatenate([SINUS.samples[: lead_in_s * RATE], waves])
    found = labels(samples, lead_in_s + 6)
    # At 300 a minute only a third of the waves make a peak, and `large` calls more of them Q.
    # It is held to 70 V a minute there, which is 63 in these 54 s.
    fewest_v = 63 if (model_name, bpm) == ("large", 300) else 70
    assert set(found) <= {"V", "Q"} and found.count("V") > fewest_v

    stream = Stream(load_model())
    stream.push(np.rint(samples))
    assert stream.heart_rate_bpm == pytest.approx(bpm, rel=0.08)
    assert stream.signal_status == SignalStatus.OK


def test_the_normal_beat_is_still_known_after_a_long_tachycardia(labels):
    waves = 180 * np.sin(2 * np.pi * 3.6 * CLOCK_S) + noise(70, 1.5)
    samples = np.concatenate([SINUS.samples, waves, waves, SINUS.samples])
    assert labels(samples, 184.1) == "N" * (SINUS.positions > 4.1 * RATE).sum()


def test_flutter_that_has_died_away_is_forgotten(labels):
    waves = 180 * np.sin(2 * np.pi * 3.6 * CLOCK_S)
    samples = np.concatenate([waves, NO_ECG["an ADC's own noise"][: 15 * RATE], SINUS.samples])
    assert labels(samples, 76) == "N" * (SINUS.positions > RATE).sum()


def test_fibrillating_ventricles_are_never_normal(labels):
    samples = np.concatenate([SINUS.samples, noise((4, 6.5), 90)])
    assert set(labels(samples, 62)) == {"V", "Q"}


@pytest.mark.parametrize("kind", NO_ECG)
def test_an_interval_is_never_counted_from_a_detection_that_was_not_reported(kind):
    spans = [NO_ECG[kind][: seconds * RATE] for seconds in (6, 7, 8, 9, 12)]
    samples = np.concatenate([part for span in spans for part in (span, SINUS.samples[:1500])])
    beats = Stream(load_model()).push(np.rint(samples))
    assert beats[0].rr_samples == 0
    for before, beat in pairwise(beats):
        assert beat.rr_samples in {0, min(beat.sample - before.sample, 450)}
