from pathlib import Path

import numpy as np
import pytest
import wfdb

from beatforest.host import Recording, classify, measure_variability, read_recording
from beatforest.host.data.annotations import BEAT_SYMBOLS
from beatforest.host.episodes import Episode
from beatforest.host.recording import ArrayReader
from beatforest.host.results.variability import FIBRILLATION, TOO_FEW
from beatforest.host.simulator import _beat_mv


def recording_of(intervals_s, rate_hz=250, labels=None, change=lambda values: values):
    times_s = np.cumsum(intervals_s)
    clock_s = np.arange(round((times_s[-1] + 0.7) * rate_hz)) / rate_hz
    values = np.random.default_rng(0).normal(0, 0.005, len(clock_s))
    for index, time_s in enumerate(times_s):
        near = slice(*np.searchsorted(clock_s, (time_s - 0.7, time_s + 0.7)))
        values[near] += _beat_mv((labels or {}).get(index, "N"), clock_s[near] - time_s)
    return Recording(Path("r"), "r", "II", "mV", rate_hz, len(values), ArrayReader(change(values)))


def measured(recording, episodes=()):
    return measure_variability(recording, classify(recording), episodes)


@pytest.mark.parametrize(("rate_hz", "gain"), [(128, 1), (250, -1), (1000, 1)])
def test_the_figures_are_those_of_the_true_intervals_whatever_the_sampling(rate_hz, gain):
    intervals_s = 0.8 + 0.003 * np.sin(np.arange(80))  # far finer than the device's grid
    total = measured(recording_of(intervals_s, rate_hz, change=lambda values: gain * values)).total
    true_ms = 1000 * intervals_s[1:]
    assert total.intervals == 79
    assert total.sdnn_ms == pytest.approx(true_ms.std(ddof=1), abs=0.3)
    assert total.rmssd_ms == pytest.approx(np.sqrt(np.mean(np.diff(true_ms) ** 2)), abs=0.3)
    assert total.pnn50_percent == 0


def test_intervals_that_touch_an_ectopic_beat_or_a_gap_do_not_count():
    def with_gap(values):
        values[10_100:10_600] = np.nan
        return values

    intervals_s = [*[0.8] * 30, 0.5, 1.1, *[0.8] * 50]
    total = measured(recording_of(intervals_s, labels={30: "V"}, change=with_gap)).total
    assert (total.mean_nn_ms, total.pnn50_percent) == (pytest.approx(800, abs=0.1), 0)
    assert total.rmssd_ms < 1
    assert 70 <= total.intervals <= 76


def test_each_five_minutes_has_its_own_figures_or_a_reason():
    recording = recording_of([*[1.0] * 300, *[0.97, 1.03] * 150, *[1.0] * 9])
    steady, alternating, short = measured(recording).periods
    assert steady.rmssd_ms < 1
    assert (alternating.start_s, alternating.end_s) == (300, 600)
    assert alternating.rmssd_ms == pytest.approx(60, abs=0.5)
    assert alternating.pnn50_percent > 99
    assert (short.reason, short.rmssd_ms) == (TOO_FEW, None)

    result = measured(recording, [Episode(290, 610, "A")])
    assert [period.reason for period in result.periods] == [None, FIBRILLATION, FIBRILLATION]
    assert (result.total.reason, result.total.sdnn_ms) == (FIBRILLATION, None)
    assert measured(recording, [Episode(300, 590, "A")]).total.rmssd_ms < 15


def test_a_recording_with_no_beats_has_no_figures():
    assert measured(recording_of([3.0], change=np.zeros_like)).total.reason == TOO_FEW


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["112", "115", "122", "230"])
def test_clean_records_agree_with_neurokit_on_the_annotated_beats(data_dir, name):
    neurokit = pytest.importorskip("neurokit2")
    marks = wfdb.rdann(str(data_dir / "mitdb" / name), "atr")
    is_beat = np.isin(marks.symbol, list(BEAT_SYMBOLS))
    times_s, is_normal = marks.sample[is_beat] / marks.fs, np.array(marks.symbol)[is_beat] == "N"
    counts = is_normal[1:] & is_normal[:-1]
    intervals = {"RRI": 1000 * np.diff(times_s)[counts], "RRI_Time": times_s[1:][counts]}
    expected = neurokit.hrv_time(intervals).iloc[0]

    total = measured(read_recording(data_dir / "mitdb" / f"{name}.hea")).total
    assert total.sdnn_ms == pytest.approx(expected["HRV_SDNN"], abs=2)
    assert total.rmssd_ms == pytest.approx(expected["HRV_RMSSD"], abs=2)
    assert total.pnn50_percent == pytest.approx(expected["HRV_pNN50"], abs=2)
