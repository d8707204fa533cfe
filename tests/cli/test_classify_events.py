"""Events and heart-rate variability in what `classify` prints and writes."""

import json

import numpy as np
import pytest

from beatforest.host import Event, EventSettings, classify, read_recording
from beatforest.host.simulator import simulate

CALM = simulate(40, ectopic_share=0)
LAST_BEAT_S = CALM.positions[-1] / 150
NEXT_BEAT_S = 45 + CALM.positions[0] / 150


def saved(path, *parts):
    np.savetxt(path, np.concatenate(parts) / 200, "%.3f", header="ecg_mV", comments="")
    return path


@pytest.fixture(scope="module")
def stops(tmp_path_factory):
    """Five seconds of silence from 40 s, and flutter from 85 s to the end at 100 s."""
    silence = CALM.samples[-1] + np.random.default_rng(0).normal(0, 1, 750)
    flutter = 150 * np.sin(2 * np.pi * 4.5 * np.arange(2250) / 150)
    path = tmp_path_factory.mktemp("events") / "stops.csv"
    return saved(path, CALM.samples, silence, CALM.samples, flutter)


def test_the_json_has_each_events_start_and_end_and_the_variability(run_cli, stops):
    result = json.loads(run_cli("classify", stops, "--fs", 150, "--json").stdout)
    events = {event["kind"]: event for event in result["events"]}
    assert events["pause"]["start_s"] == pytest.approx(LAST_BEAT_S, abs=0.05)
    assert events["pause"]["raised_s"] == pytest.approx(LAST_BEAT_S + 3, abs=0.05)
    assert events["pause"]["end_s"] == pytest.approx(NEXT_BEAT_S, abs=0.05)
    assert (events["vf"]["start_s"], events["vf"]["end_s"]) == (pytest.approx(85, abs=2), 100)
    assert result["variability"]["rmssd_ms"] == result["variability"]["periods"][0]["rmssd_ms"] > 0

    longer = run_cli("classify", stops, "--fs", 150, "--event-limit", "pause_s=8", "--json")
    assert "pause" not in [event["kind"] for event in json.loads(longer.stdout)["events"]]


def test_the_terminal_and_the_report_show_them(run_cli, stops, tmp_path):
    done = run_cli("classify", stops, "--fs", 150, "--report", tmp_path / "page.html")
    assert f"pause: 0:{LAST_BEAT_S:04.1f} to 0:{NEXT_BEAT_S:04.1f}" in done.stdout
    assert "Variability SDNN" in done.stdout
    page = (tmp_path / "page.html").read_text("utf-8")
    assert "Pause at 0:39" in page
    assert "Ventricular flutter or fibrillation at 1:2" in page
    assert 'id="poincare"' in page


def test_flutter_in_the_minute_that_is_learned_on_does_not_show_at_the_start(tmp_path):
    flutter = 150 * np.sin(2 * np.pi * 4.5 * np.arange(2250) / 150)
    recording = read_recording(saved(tmp_path / "r.csv", CALM.samples, flutter), fs=150)
    assert min(span.start_s for span in classify(recording, events=EventSettings()).events) > 35


def test_an_event_ends_where_a_gap_begins(tmp_path):
    fast = simulate(20, heart_rate_bpm=160, ectopic_share=0).samples
    path = saved(tmp_path / "r.csv", fast, np.full(3000, np.nan), CALM.samples)
    (span,) = classify(read_recording(path, fs=150), events=EventSettings()).events
    assert (span.kind, span.end_s) == (Event.TACHYCARDIA, pytest.approx(20, abs=0.02))
