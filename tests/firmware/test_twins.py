"""The C core, under the address and undefined-behaviour sanitizers, against the host model."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from beatforest.hil.native_core import NativeStream
from beatforest.host import Event, EventLimits, EventSettings, Model, Stream, load_model
from beatforest.host.pipeline.events import EVENT_FEATURES
from beatforest.host.pipeline.features.registry import FEATURE_GROUPS, FEATURES
from beatforest.host.pipeline.forest import Tree
from beatforest.host.pipeline.rhythm import RHYTHM_FEATURES
from beatforest.host.simulator import simulate

ONE_LEAF = (Tree((), (), (), (), ((15, 0, 0, 0),)),)
EVERY_FEATURE = Model("registry", tuple(FEATURES), ONE_LEAF)
EVERY_RHYTHM_FEATURE = Model("registry", tuple(RHYTHM_FEATURES), ONE_LEAF, task="rhythm")

LEVELS = st.sampled_from([-32768, -1, 0, 32767]) | st.integers(-32768, 32767)
SEEDS = st.integers(0, 1000)


@st.composite
def signals(draw):
    length = draw(st.integers(1, 60) | st.integers(300, 2500))
    low, high = sorted([draw(LEVELS), draw(LEVELS)])
    random = np.random.default_rng(draw(SEEDS))
    time = np.arange(length)
    kinds = ["ecg", "ecg", "ecg", "noise", "square", "pulses", "walk", "wave", "flat"]
    match draw(st.sampled_from(kinds)):
        case "ecg":
            ecg = simulate(
                length / 150 + 1,
                draw(SEEDS),
                heart_rate_bpm=draw(st.integers(25, 220)),
                ectopic_share=0.5,
                noise_mv=draw(st.sampled_from([0, 0.01, 0.1, 0.3])),
            )
            values = ecg.samples[:length] * draw(st.sampled_from([1.0, -1, 0.2, 0.05, 30, -400]))
        case "noise":
            values = random.integers(low, high + 1, length)
        case "square":
            values = np.where(time // draw(st.integers(1, 200)) % 2, low, high)
        case "pulses":
            values = np.where(
                time % draw(st.integers(20, 600)) < draw(st.integers(1, 20)), high, low
            )
        case "walk":
            values = np.cumsum(random.normal(0, draw(st.sampled_from([1, 30, 3000])), length))
        case "wave":
            phase = np.cumsum(random.normal(draw(st.floats(0.07, 0.35)), 0.05, length))
            values = draw(st.sampled_from([25, 200, 60000])) * np.sin(phase)
        case _:
            values = np.full(length, high)
    return np.clip(values, -32768, 32767).astype(np.int16)


CHUNKED_SIGNALS = st.tuples(signals(), st.lists(st.integers(0, 2500), max_size=6))
GAPS = st.integers(0, 500) | st.sampled_from([2**31 - 700, 2**32 - 700, 2**32 - 1])
SCRIPTS = st.lists(
    st.one_of(CHUNKED_SIGNALS, CHUNKED_SIGNALS, CHUNKED_SIGNALS, GAPS, st.just("flush")),
    min_size=1,
    max_size=6,
)


def transcript(stream, script, end=("flush",)):
    """All that a caller can see after each call."""
    seen = []

    def note(beats):
        rhythm = stream.rhythm_model and stream.rhythm()
        seen.append((beats, stream.signal_status, stream.heart_rate_bpm, rhythm))

    for step in [*script, *end]:
        if step == "flush":
            note(stream.flush())
        elif isinstance(step, int):
            note(stream.gap(step))
        else:
            samples, cuts = step
            for chunk in np.split(samples, sorted(cuts)):
                note(stream.push(chunk))
    return seen


def assert_twins_agree(model, script, rhythm_model=None):
    with NativeStream(model, sanitize=True, rhythm_model=rhythm_model) as native:
        expected = transcript(Stream(model, rhythm_model), script)
        assert transcript(native, script) == expected
    return [beat for beats, *_ in expected for beat in beats or []]


@settings(max_examples=150)
@given(SCRIPTS)
def test_the_default_model_agrees_on_any_input_gaps_and_chunking(script):
    assert_twins_agree(load_model(), script)


@given(SCRIPTS)
def test_the_large_model_agrees_on_any_input_gaps_and_chunking(script):
    assert_twins_agree(load_model("large"), script)


@given(SCRIPTS)
def test_every_feature_agrees_on_any_input(script):
    assert_twins_agree(EVERY_FEATURE, script)


@settings(max_examples=150)
@given(SCRIPTS)
def test_every_rhythm_feature_agrees_on_any_input(script):
    assert_twins_agree(load_model(), script, EVERY_RHYTHM_FEATURE)


def assert_blocks_agree(model, script, sizes, rhythm_model=None):
    """bf_push_many against bf_push, which the other tests hold to the twin.

    Blocks take the sizes in turn, and for a negative one the two calls are mixed.
    """
    sizes, count = cycle(sizes), 0
    with (
        NativeStream(model, sanitize=True, rhythm_model=rhythm_model) as many,
        NativeStream(model, sanitize=True, rhythm_model=rhythm_model) as single,
    ):
        for step in script:
            rest = step[0] if isinstance(step, tuple) else ()
            if not len(rest):
                assert transcript(many, [step], end=()) == transcript(single, [step], end=())
            while len(rest):
                size = next(sizes)
                block = rest[: abs(size)]
                if size < 0:
                    used, beats = len(block), many.push(block)
                    assert single.push(block) == beats
                else:
                    used, beats = many.push_until_beat(block)
                    assert beats or used == len(block)
                    assert single.push(block[:used][:-1]) == []
                    assert single.push(block[:used][-1:]) == beats
                assert many.signal_status == single.signal_status
                assert many.heart_rate_bpm == single.heart_rate_bpm
                rest, count = rest[used:], count + len(beats)
        assert transcript(many, []) == transcript(single, [])
    return count


BLOCK_SIZES = st.lists(st.integers(-40, 70) | st.just(3000), max_size=6).map(lambda s: [*s, 30])


@settings(max_examples=100)
@given(SCRIPTS, BLOCK_SIZES)
def test_blocks_give_the_same_beats_at_the_same_samples_however_they_are_cut(script, sizes):
    assert_blocks_agree(load_model(), script, sizes, EVERY_RHYTHM_FEATURE)


@given(SEEDS, BLOCK_SIZES)
def test_blocks_agree_where_the_input_sticks_and_weak_beats_are_searched_for(seed, sizes):
    random = np.random.default_rng(seed)
    ecg = simulate(40, seed, heart_rate_bpm=int(random.integers(35, 120)), ectopic_share=0.2)
    samples = ecg.samples.copy()
    for peak in random.choice(ecg.positions[4:], 5):
        samples[peak - 30 : peak + 30] //= random.integers(5, 9)
    for length in (14, 15, 16, 17, 30, 225, 226):  # around those of a rail and of a flat line
        start = random.integers(len(samples))
        samples[start : start + length] = random.choice([samples[start], 900])
    assert assert_blocks_agree(EVERY_FEATURE, [2**32 - 3000, (samples, [])], sizes) > 10


def test_blocks_agree_where_candidates_grow_too_old_between_slow_beats():
    random = np.random.default_rng(0)
    spikes = np.zeros(150_000)
    spikes[np.cumsum(random.integers(40, 220, 650))] = random.uniform(38, 50, 650)
    spikes[np.cumsum(random.integers(200, 440, 330))] = 300
    samples = np.convolve(spikes, [0.4, 1, 0.4]) + np.arange(len(spikes) + 2) % 2
    assert assert_blocks_agree(load_model(), [(samples.astype(np.int16), [])], [3000]) > 200


@pytest.mark.parametrize("heart_rate_bpm", [25, 70, 200])
@pytest.mark.parametrize("gain", [1, -400])
def test_the_rhythm_agrees_as_beats_leave_the_log_and_the_counter_wraps(heart_rate_bpm, gain):
    ecg = simulate(100, 6, heart_rate_bpm=heart_rate_bpm, ectopic_share=0.3, noise_mv=0.05)
    samples = np.clip(ecg.samples * float(gain), -32768, 32767).astype(np.int16)
    signal = (samples, range(0, len(samples), 333))
    script = [2**32 - 7000, signal, 2000, signal, 5000]
    assert_twins_agree(load_model("paper"), script, load_model("rhythm", task="rhythm"))


def test_every_feature_agrees_and_varies_on_a_long_noisy_ecg():
    samples = simulate(400, 3, ectopic_share=0.4, noise_mv=0.05).samples
    beats = assert_twins_agree(EVERY_FEATURE, [(samples, [])])
    rows = np.array([beat.features for beat in beats])
    constant = [name for name, column in zip(FEATURES, rows.T, strict=True) if not np.ptp(column)]
    assert constant == []


@pytest.mark.parametrize("name", [name for name in FEATURES if name not in FEATURE_GROUPS["paper"]])
def test_a_feature_has_the_same_value_when_it_is_built_alone(name):
    samples = simulate(40, 4, ectopic_share=0.4).samples
    alone = replace(EVERY_FEATURE, features=(name,))
    with NativeStream(alone) as native:
        values = [beat.features[0] for beat in native.push(samples)]
    column = EVERY_FEATURE.features.index(name)
    assert values == [beat.features[column] for beat in Stream(EVERY_FEATURE).push(samples)]


@pytest.mark.parametrize(("votes", "labels"), [((1, 0, 3, 0), "V"), ((4, 0, 11, 0), "QV")])
def test_in_noise_both_sides_want_three_quarters_of_the_votes(votes, labels):
    model = Model("constant", ("earliness",), (Tree((), (), (), (), (votes,)),))
    clean, noisy = (simulate(30, 1, noise_mv=mv).samples for mv in (0.01, 0.12))
    beats = assert_twins_agree(model, [(np.concatenate([clean, noisy]), [])])
    assert {beat.label for beat in beats[5:]} == set(labels)


def test_both_sides_agree_through_flutter_and_spans_with_no_ecg():
    random = np.random.default_rng(0)
    ecg = simulate(20, 2, ectopic_share=0.4).samples
    wave = 150 * np.sin(np.cumsum(random.normal(0.16, 0.05, 3000)))
    parts = [wave, ecg, random.normal(0, 400, 2500), ecg, wave, random.normal(0, 3, 2500), ecg]
    samples = np.concatenate(parts).astype(np.int16)
    script = [(samples, range(0, len(samples), 97))]
    assert_twins_agree(EVERY_FEATURE, script)
    beats = assert_twins_agree(load_model(), script)
    assert sum(beat.label == "V" and beat.sample < len(wave) for beat in beats) > 20
    # The fresh starts after the two noises, and a stray detection in noise after unreported ones.
    assert sum(beat.rr_samples == 0 for beat in beats) == 3


def test_each_beat_is_reported_at_the_same_sample_on_both_sides():
    ecg = simulate(14, 5, ectopic_share=0.5).samples.copy()
    weak_beat = simulate(14, 5, ectopic_share=0.5).positions[7]
    ecg[weak_beat - 30 : weak_beat + 30] //= 6  # found only by searching back
    samples = np.concatenate([ecg, np.full(500, ecg[-1])])  # the last beat times out
    assert len(assert_twins_agree(load_model(), [(samples, range(len(samples)))])) > 12


@given(signals(), signals(), signals())
def test_later_samples_never_change_a_reported_beat(past, one_future, another_future):
    model = load_model()
    reported = Stream(model).push(past)
    for future in (one_future, another_future):
        whole = Stream(model).push(np.concatenate([past, future]))
        assert whole[: len(reported)] == reported


def sensitive_events():
    """Tight limits, and a forest whose votes turn on many levels of every feature."""
    levels = (1, 3, 6, 10, 16, 25, 40, 60, 80, 100, 125, 150, 200, 260, 330, 420, 550, 700)
    trees = tuple(
        Tree((feature,), (level,), (-1,), (-2,), (((3, 9, 0, 0), (5, 0, 11, 1))[:: (-1) ** k]))
        for feature in range(len(EVENT_FEATURES))
        for k, level in enumerate(levels)
    )
    limits = EventLimits(1.7, 60, 2, 90, 6, 2, 2, 60)
    return EventSettings(limits, Model("levels", tuple(EVENT_FEATURES), trees, task="events"))


def events_transcript(stream, script, step_samples):
    seen = []
    for step in [*script, "flush"]:
        if isinstance(step, tuple):
            for chunk in np.split(step[0], range(step_samples, len(step[0]), step_samples)):
                stream.push(chunk)
                seen.append((stream.events, stream.ventricular_evidence))
        else:
            stream.flush() if step == "flush" else stream.gap(step)
            seen.append((stream.events, stream.ventricular_evidence))
    return seen


@pytest.mark.parametrize("events", [EventSettings(), sensitive_events()], ids=["shipped", "tight"])
@settings(max_examples=30)
@given(script=SCRIPTS, step_samples=st.integers(60, 170))
def test_events_agree_on_any_input(events, script, step_samples):
    model = load_model()
    with NativeStream(model, sanitize=True, events=events) as native:
        expected = events_transcript(Stream(model, events=events), script, step_samples)
        assert events_transcript(native, script, step_samples) == expected


@pytest.mark.parametrize("backend", ["packed", "emlearn", "m2cgen"])
def test_events_change_at_the_same_samples_with_each_back_end(backend):
    wave = 150 * np.sin(2 * np.pi * 4.5 * np.arange(1500) / 150)
    parts = [simulate(12, 1, heart_rate_bpm=bpm, ectopic_share=0).samples for bpm in (170, 35)]
    samples = np.concatenate([parts[0], wave, parts[1], np.zeros(700)]).astype(np.int16)
    stream = Stream(load_model(), events=EventSettings())
    changes = stream.record_events()
    stream.push(samples)
    assert Event.PAUSE | Event.TACHYCARDIA | Event.VF in Event(
        int(np.bitwise_or.reduce(changes)[1])
    )

    seen = [(0, 0)]
    with NativeStream(load_model(), backend, events=EventSettings()) as native:
        for clock, sample in enumerate(samples, 1):
            native.push(sample)
            if native.events != seen[-1][1]:
                seen.append((clock, native.events))
    assert seen[1:] == changes
