"""The paper's integer features against floating-point statements of their definitions."""

import numpy as np
import pytest
import pywt
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial.hermite import hermfit
from scipy import stats

from beatforest.host.data.datasets import find_records, load_record
from beatforest.host.pipeline.features.registry import FEATURE_GROUPS, FeatureExtractor
from beatforest.host.pipeline.paper.hermite import DIVISOR, scaled_weights
from beatforest.host.simulator import simulate
from beatforest.train.examples.reference import reference_beats

NAMES = FEATURE_GROUPS["paper"]
WAVE_NAMES = "qrs_w qs_d pr_d p_peak q_peak r_peak s_peak pq_a qr_a rs_a".split()  # noqa: SIM905
FIDUCIAL_NAMES = ["qrs_w2", "qrs_w4", *WAVE_NAMES]
R = 56
Q8 = 256


def measure(windows=None, rr=None, next_rr=None):
    count = len(rr if windows is None else windows)
    windows = np.zeros((count, 96)) if windows is None else windows
    rr = np.full(count, 120) if rr is None else rr
    next_rr = np.append(rr[1:], 0) if next_rr is None else next_rr
    rows = FeatureExtractor(NAMES).extract(
        *(np.asarray(x, np.int64) for x in (windows, rr, next_rr))
    )
    return dict(zip(NAMES, rows.T, strict=True))


def centred(windows):
    return windows - windows.mean(axis=1, keepdims=True)


def recent(values):
    return [values[max(beat - 31, 0) : beat + 1] for beat in range(len(values))]


@pytest.fixture(scope="module", params=["simulated", "203", "207"])
def windows(request):
    """Clean beats, noisy multiform beats, and bundle-branch block."""
    if request.param == "simulated":
        ecg = simulate(240, seed=1)
        samples, positions = ecg.samples, ecg.positions
    else:
        (source,) = find_records([request.param], request.getfixturevalue("data_dir"))
        record = load_record(source)
        samples, positions = record.samples, reference_beats(record.annotations).positions
    return sliding_window_view(samples.astype(np.int64), 96)[positions[2:-2][:1000] - R]


def test_there_are_85_features():
    assert len(set(NAMES)) == 3 + 15 + 10 + 23 + 4 + 8 + 4 + 6 + 12


def test_interval_features_match_their_definitions():
    intervals = np.random.default_rng(0).integers(30, 451, 202)
    previous, rr, following = intervals[:-2], intervals[1:-1], intervals[2:]
    mean = np.array([values.mean() for values in recent(rr)])
    deviation = np.array([values.std() or 1 for values in recent(rr)])
    expected = {
        "rr0": (rr, 0),
        "rr_prev": (previous, 0),
        "rr_next": (following, 0),
        "rr0_over_mean": (Q8 * rr / mean, 1),
        "rr_prev_over_mean": (Q8 * previous / mean, 1),
        "rr_next_over_mean": (Q8 * following / mean, 1),
        "rr_prev_over_rr0": (Q8 * previous / rr, 1),
        "rr_next_over_rr0": (Q8 * following / rr, 1),
        "rr0_t": (Q8 * (rr - mean) / deviation, 2),
    }
    features = measure(rr=rr, next_rr=following)
    for name, (values, tolerance) in expected.items():
        np.testing.assert_allclose(features[name][1:], values[1:], 0, tolerance, err_msg=name)


def test_an_unknown_interval_reads_as_on_time_and_leaves_the_mean_alone():
    features = measure(rr=[0, 90, 110, 0, 100])
    assert features["rr0"].tolist() == [120, 90, 110, 100, 100]
    assert features["rr_prev"].tolist() == [120, 90, 90, 110, 100]
    assert features["rr_next"].tolist() == [90, 110, 100, 100, 100]
    assert features["rr0_over_mean"].tolist() == [256, 256, 281, 256, 256]
    assert features["rr0_t"].tolist() == [0, 0, 256, 0, 0]


@pytest.mark.parametrize("degree", [3, 4, 5])
def test_hermite_coefficients_match_hermfit(windows, degree):
    features = measure(windows)
    coefficients = hermfit(np.arange(75), centred(windows)[:, R - 37 : R + 38].T, degree)
    for term, exact in enumerate(coefficients):
        expected = exact * 2.0 ** scaled_weights(degree, term)[1] / DIVISOR
        assert np.abs(expected).max() > 50  # or the tolerance would prove nothing
        np.testing.assert_allclose(features[f"hbf_d{degree}_c{term}"], expected, 0, 2.5)


def test_wavelet_coefficients_match_pywavelets(windows):
    times = R + np.arange(-90, 90) * 150 / 360
    points = [np.interp(times, np.arange(96), beat) for beat in centred(windows)]
    expected = pywt.wavedec(points, "db1", level=3)[0]
    features = measure(windows)
    actual = np.column_stack([features[f"dwt_{index}"] for index in range(23)])
    np.testing.assert_allclose(actual, expected, 0.002, 2.5)


@pytest.mark.parametrize("gain", [1, 30])
def test_skewness_and_kurtosis_match_scipy(windows, gain):
    features = measure(gain * windows)
    for index, centre in enumerate([-25, -12, 0, 12, 25]):
        samples = windows[:, R + centre - 6 : R + centre + 7]
        skewness, kurtosis = stats.skew(samples, axis=1), stats.kurtosis(samples, 1, fisher=False)
        np.testing.assert_allclose(features[f"skewness_{index}"] / Q8, skewness, 0, 0.02)
        np.testing.assert_allclose(features[f"kurtosis_{index}"] / Q8, kurtosis, 0.01)


def test_distances_match_their_definition(windows):
    features = measure(windows)
    for beat, window in enumerate(windows):
        times = [
            19 + window[19:36].argmax(),
            50 + window[50:55].argmin(),
            58 + window[58:63].argmin(),
            77 + window[77:94].argmax(),
            R,
        ]
        points = np.column_stack([times, window[times]]).astype(float)
        points /= np.ptp(points, axis=0)
        actual = [features[f"distance_{wave}"][beat] / Q8 for wave in "pqst"]
        np.testing.assert_allclose(actual, np.linalg.norm(points[:4] - points[4], axis=1), 0, 0.01)


def appendix_a(x):
    """One beat, less its mean, walked sample by sample."""
    top = max(range(R - 15, R + 16), key=lambda i: abs(x[i]))
    sign = 1 if x[top] >= 0 else -1

    def first(start, step, condition, otherwise=None):
        limit = top + 15 * step
        found = (i for i in range(start + step, limit + step, step) if condition(i))
        return next(found, otherwise or limit)

    def turning_points(step):
        one = first(top, step, lambda i: sign * (x[i + step] - x[i]) > 0)
        return one, first(one, step, lambda i: sign * (x[i + step] - x[i]) < 0)

    def width(share):
        before, after = (
            first(top, s, lambda i: sign * x[i] < share * abs(x[top])) for s in (-1, 1)
        )
        return after - before

    (back, start), (ahead, end) = turning_points(-1), turning_points(1)
    q = r = s = p = None
    if sign > 0:
        r = top
        q, start = (back, start) if x[back] < 0 else (None, back)
        s = ahead if x[ahead] < 0 else None
    elif x[back] > 0:
        r, s = back, top
    else:
        q = top
    if q:
        start = first(q, -1, lambda i: x[i] >= 0, start)
    if s:
        end = first(s, 1, lambda i: x[i] >= 0, end)

    earliest = max(start - 35, 10)
    best = max(range(earliest, start - 10), key=lambda i: x[i])
    noise = x[earliest - 10 : earliest].std()
    if x[best] > 3 * noise + 1e-9 and x[best] == max(x[best - 1 : best + 2]):
        p = best
    p_peak, q_peak, r_peak, s_peak = (x[i] if i else 0 for i in (p, q, r, s))
    return [
        *(width(1 / 2), width(1 / 4), end - start, (s or end) - (q or start), start - (p or start)),
        *(p_peak, q_peak, r_peak, s_peak, p_peak - q_peak, r_peak - q_peak, r_peak - s_peak),
    ]


def fiducial_errors(windows):
    features = measure(windows)
    actual = np.column_stack([features[name] for name in FIDUCIAL_NAMES])
    return np.abs(actual - [appendix_a(beat) for beat in centred(windows)])


def test_fiducial_features_follow_appendix_a_exactly_where_the_mean_is_whole(windows):
    whole = windows.copy()
    whole[:, -1] -= whole.sum(axis=1) % 96
    assert not fiducial_errors(whole).any()


def test_rounding_the_mean_seldom_moves_a_fiducial_point(windows):
    tolerance = [0] * 5 + [0.5] * 7  # durations in samples, heights in counts
    assert (fiducial_errors(windows) <= tolerance).mean(axis=0).min() >= 0.9


def test_a_textbook_beat_gives_the_values_counted_by_hand():
    window = np.zeros(96)
    window[R - 24 : R - 19] = [10, 20, 30, 20, 10]
    window[R - 4 : R + 7] = [-10, -20, 60, 120, 200, 90, 40, -30, -60, -30, -10]
    window[-1] = -window.sum()
    features = measure([window + 1000])
    assert {name: features[name][0] for name in FIDUCIAL_NAMES} == {
        **{"qrs_w2": 3, "qrs_w4": 5, "qrs_w": 12, "qs_d": 7, "pr_d": 17},
        **{"p_peak": 30, "q_peak": -20, "r_peak": 200, "s_peak": -60},
        **{"pq_a": 50, "qr_a": 220, "rs_a": 260},
    }


@pytest.mark.parametrize("name", FIDUCIAL_NAMES)
def test_a_normalised_feature_is_the_value_over_its_recent_mean(windows, name):
    features = measure(windows)
    expected = [Q8 * last[-1] / last.mean() if last.sum() else 0 for last in recent(features[name])]
    np.testing.assert_allclose(features[f"{name}_norm"], np.clip(expected, -32767, 32767), 0, 1)


def test_an_offset_changes_no_feature(windows):
    np.testing.assert_equal(measure(windows - 20_000), measure(windows))


def test_any_input_gives_the_same_int16_features_however_it_is_batched():
    random = np.random.default_rng(0)
    windows = random.choice([-32768, -1, 0, 32767], (120, 96))
    windows[::7] = windows[::7, :1]
    intervals = random.choice([0, 1, 100, 450], (2, 120))
    whole = FeatureExtractor(NAMES).extract(windows, *intervals)
    assert np.array_equal(whole, whole.astype(np.int16))

    extractor = FeatureExtractor(NAMES)
    batches = np.split(np.arange(120), [1, 2, 5, 36, 68, 101])
    parts = [extractor.extract(windows[rows], *intervals[:, rows]) for rows in batches]
    assert np.array_equal(np.concatenate(parts), whole)
