"""Rows that hold several samples of one signal, and rows that only look as if they did."""

import json
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest

from beatforest.host import read_recording
from beatforest.host.simulator import simulate


def iso_time(ms):
    moment = datetime(2023, 12, 31, 23, 59, 55) + timedelta(milliseconds=ms)
    return moment.isoformat(timespec="milliseconds") + "Z"


def packets(truth, sizes, noise_mv=0.0):
    """Each packet's first millisecond and its samples, at 125 Hz."""
    signal = truth.sampled(125)[1]
    signal = signal + np.random.default_rng(0).normal(0, noise_mv, len(signal))
    starts = np.cumsum([0, *np.resize(sizes, len(signal))])
    return [(8 * int(a), signal[a:b].tolist()) for a, b in pairwise(starts) if a < len(signal)]


PACKET_LOGS = {
    "nested": lambda ms, samples: [{"ecg": {"Timestamp": 5000 + ms, "Samples": samples}}],
    "among other sensors'": lambda ms, samples: [
        {"acc": {"Timestamp": ms + 3, "ArrayAcc": [{"x": ms % 7, "y": 0}]}},
        {"ecg": {"Timestamp": ms, "Samples": samples}},
        {"heartRate": {"average": 72, "rrData": [830]}},
    ],
    "marked": lambda ms, samples: [
        {"type": "ECG", "time": 1.7e9 + ms / 1000, "data": samples},
        {"type": "ACC", "time": 1.7e9 + ms / 1000, "data": [1, 2, 980]},
    ],
    "dated": lambda ms, samples: [{"at": iso_time(ms), "x": samples}],
    "a record for each sample": lambda ms, samples: [
        {"data": [{"timeStamp": ms + 8 * i + 77, "voltage": v} for i, v in enumerate(samples)]}
    ],
}


@pytest.mark.parametrize("kind", PACKET_LOGS)
@pytest.mark.parametrize("sizes", [[4], [20], [125], [250], [73, 70, 12]], ids=str)
def test_json_packets_of_any_size_give_the_samples_rate(kind, sizes, truth, tmp_path):
    records = [r for packet in packets(truth, sizes) for r in PACKET_LOGS[kind](*packet)]
    (tmp_path / "a.json").write_text(json.dumps({"data": records}))
    truth.check(read_recording(tmp_path / "a.json"), 125)


def ten_second_lists():
    """Six stretches of one ECG that follow each other, at 300 Hz."""
    return np.repeat(simulate(61, seed=3).samples[:9000], 2).reshape(6, 3000)


def test_long_packets_with_times_are_one_signal(tmp_path):
    lists = ten_second_lists()
    records = [{"time_s": 10 * at, "ecg": part.tolist()} for at, part in enumerate(lists)]
    (tmp_path / "a.json").write_text(json.dumps(records))
    recording = read_recording(tmp_path / "a.json")
    assert (recording.rate_hz, recording.sample_count) == (300, lists.size)


@pytest.mark.parametrize("are_leads", [False, True])
def test_lists_without_times_get_a_warning_unless_they_are_leads(are_leads, tmp_path):
    lists = ten_second_lists()
    if are_leads:
        lists = np.outer([1, -1, 0, 2, 3, 1], lists[0])
    (tmp_path / "a.json").write_text(json.dumps({"fs": 300, "ecg": lists.tolist()}))
    recording = read_recording(tmp_path / "a.json")
    assert recording.sample_count == 3000
    assert any("only one is read" in warning for warning in recording.warnings) != are_leads


@pytest.mark.parametrize("count", [33, 40, 60, 78])
def test_a_short_noisy_table_of_packets_is_one_signal(count, truth, tmp_path):
    rows = [[ms, *samples] for ms, samples in packets(truth, [16], noise_mv=0.01)[:count]]
    np.savetxt(tmp_path / "a.csv", rows, "%.4f", ",")
    recording = read_recording(tmp_path / "a.csv")
    assert (recording.rate_hz, recording.sample_count) == (125, 16 * count)


def test_a_signal_beside_its_filtered_copies_is_no_packet(truth, tmp_path):
    times_s, signal = truth.sampled(125)
    noisy = signal + np.random.default_rng(0).normal(0, 0.02, len(signal))
    smooth = np.convolve(noisy, [0.25, 0.5, 0.25], "same")
    np.savetxt(tmp_path / "a.csv", np.column_stack([times_s, noisy, noisy * 0.98, smooth]), "%.4f")
    assert read_recording(tmp_path / "a.csv").rate_hz == 125


def test_columns_with_different_names_are_no_packet(table, truth):
    path = table("t,filtered,raw\n", lambda i, t, v: f"{t:.3f},{truth.at(t - 0.002):.4f},{v:.4f}")
    truth.check(read_recording(path, lead="raw"), 250)


def test_numbered_leads_are_no_packets(truth, tmp_path):
    signal = truth.sampled(125)[1]
    names = ["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3"]
    leads = [
        {"id": i, "name": name, "samples": (signal if name == "II" else -i * signal).tolist()}
        for i, name in enumerate(names, 1)
    ]
    (tmp_path / "a.json").write_text(json.dumps({"fs": 125, "leads": leads}))
    truth.check(read_recording(tmp_path / "a.json"), 125)


def test_a_list_of_channels_in_each_record_is_no_packet(truth, tmp_path):
    times_s, signal = truth.sampled(250)
    records = [{"t": t, "ch": [np.sin(t), v, 0]} for t, v in zip(times_s, signal, strict=True)]
    (tmp_path / "a.json").write_text(json.dumps(records))
    truth.check(read_recording(tmp_path / "a.json"), 250)
