"""Live ECG, from simavr's ADC through the Uno's firmware to `monitor`."""

import csv
import io
import re
import signal
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from rich.console import Console

from beatforest.cli.views.monitor import MonitorView, draw_trace
from beatforest.hil.emulators import AnalogInput
from beatforest.hil.link.connection import open_link
from beatforest.hil.link.messages import LinkError
from beatforest.hil.live.feeds import Update, sample_live
from beatforest.hil.live.saving import saving_to
from beatforest.hil.live.session import open_live
from beatforest.host.errors import BeatforestError
from beatforest.host.event_settings import EventSettings
from beatforest.host.model import load_model
from beatforest.host.pipeline.signal_check import SignalStatus
from beatforest.host.simulator import simulate
from beatforest.host.stream import Beat, Stream

RATE_HZ = 150
LEAD_OFF = slice(10 * RATE_HZ, 12 * RATE_HZ)
SATURATED = slice(20 * RATE_HZ, 22 * RATE_HZ)
FLAT = slice(30 * RATE_HZ, 34 * RATE_HZ)
END = 42 * RATE_HZ


@pytest.fixture(scope="module")
def heart():
    return simulate(END / RATE_HZ + 3, seed=5, heart_rate_bpm=75, ectopic_share=0)


@pytest.fixture(scope="module")
def front_end(heart):
    """What an AD8232 might give: ECG around half scale, with each kind of trouble."""
    fade_out = [FLAT.start - RATE_HZ, FLAT.start, FLAT.stop - 1, FLAT.stop]
    gain = np.interp(np.arange(len(heart.samples)), fade_out, [4, 0, 0, 4])
    counts = 2048 + np.rint(gain * heart.samples).astype(np.int64)
    counts[SATURATED] = 4095
    lead_off = np.zeros(len(counts), bool)
    lead_off[LEAD_OFF] = True
    return AnalogInput(counts, lead_off)


def listen(url, sample_count):
    updates, count = [], 0
    with open_link(url) as link, closing(sample_live(link, link.greet())) as live:
        while count < sample_count:
            updates.append(next(live))
            count += len(updates[-1].samples)
    return updates


@pytest.mark.parametrize("name", ["uno", "nano", "mega2560"])
def test_an_arduino_labels_what_its_adc_samples(start_board, front_end, heart, model, name):
    updates = listen(start_board(name, analog=front_end), END)
    samples = [sample for update in updates for sample in update.samples]
    beats = [beat for update in updates for beat in update.beats]

    # Every sample arrives, to within the 10-bit ADC's steps of 4.
    measured = np.array(samples, float)
    assert np.array_equal(np.isnan(measured), front_end.lead_off[:END])
    assert np.nanmax(np.abs(measured - front_end.counts[:END])) <= 8

    # The beats are the host model's for those samples.
    stream = Stream(model)
    expected = stream.push(samples[: LEAD_OFF.start])
    stream.gap(LEAD_OFF.stop - LEAD_OFF.start)
    assert beats == expected + stream.push(samples[LEAD_OFF.stop :])

    # Trouble is reported, no beat is invented in it, and beats are back within two seconds.
    positions = np.array([beat.sample for beat in beats])
    troubles = {"LEAD_OFF": LEAD_OFF, "SATURATED": SATURATED, "FLAT": FLAT}
    for status, span in troubles.items():
        assert updates[span.stop - 1].signal == SignalStatus[status]
        assert not np.any((span.start + 15 < positions) & (positions < span.stop - 15))
        back = heart.positions[heart.positions > span.stop + 2 * RATE_HZ][:4]
        assert all(np.abs(positions - position).min() <= 10 for position in back)
    assert updates[-1].signal == SignalStatus.OK
    assert abs(updates[9 * RATE_HZ].heart_rate_bpm - 75) <= 8
    assert updates[LEAD_OFF.stop - 1].heart_rate_bpm == 0


def test_a_push_that_takes_longer_than_a_sample_loses_none(start_board, front_end):
    large = load_model("large")  # a beat takes it three samples' time on the Mega
    updates = listen(start_board("mega2560", large, analog=front_end), LEAD_OFF.start - RATE_HZ)
    samples = [sample for update in updates for sample in update.samples]
    assert np.abs(np.array(samples, float) - front_end.counts[: len(samples)]).max() <= 8
    beats = [beat for update in updates for beat in update.beats]
    assert len(beats) > 5
    assert beats == Stream(large).push(samples)


def test_a_board_without_an_adc_says_so(start_board):
    with pytest.raises(BeatforestError, match="no analogue input"):
        listen(start_board("native"), 1)


def test_samples_lost_on_the_line_are_gaps_and_later_ones_keep_their_time(start_board, front_end):
    pytest.importorskip("termios")
    from .fault_injector import Damage, faulty_cable

    with faulty_cable(start_board("uno", analog=front_end), to_host=Damage(flip=0.002)) as cable:
        updates = listen(cable.port, 1400)
    measured = np.array([sample for update in updates for sample in update.samples], float)[:1400]
    assert 10 < np.isnan(measured).sum() < 100
    assert np.nanmax(np.abs(measured - front_end.counts[:1400])) <= 8


def test_a_live_recording_is_saved_and_opens_with_classify(
    run_cli, start_board, front_end, heart, tmp_path
):
    saved, url = tmp_path / "live.csv", start_board("uno", analog=front_end)
    done = run_cli("monitor", "--port", url, "--seconds", 19, "--save", saved)
    assert done.returncode == 0
    assert re.search(r"10.0\d s  lead off", done.stdout)
    assert re.search(r"s  N   7\d bpm", done.stdout)

    assert run_cli("classify", saved, "-o", tmp_path / "beats.csv").returncode == 0
    with (tmp_path / "beats.csv").open() as table:
        times_s = np.array([float(row["time_s"]) for row in csv.DictReader(table)])
    true_s = heart.positions / RATE_HZ
    assert not np.any((times_s > 10) & (times_s < 12))
    assert all(np.abs(times_s - t).min() < 0.05 for t in true_s[(true_s > 14) & (true_s < 18)])


def test_a_replay_goes_through_the_emulator(run_cli, model_path, model):
    done = run_cli(
        *("monitor", "--replay", "synthetic", "--board", "native", "--model", model_path),
        *("--speed", 100, "--seconds", 30),
    )
    expected = Stream(model).push(simulate(600).samples[: 30 * RATE_HZ])
    shown = re.findall(r"([\d.]+) s  ([NSVQ]) ", done.stdout)
    assert shown == [(f"{beat.sample / RATE_HZ:.2f}", beat.label) for beat in expected]
    assert len(shown) > 25


@pytest.mark.parametrize("ending", [KeyboardInterrupt(), LinkError("unplugged"), EOFError()])
def test_what_was_recorded_survives_an_abrupt_end(tmp_path, ending):
    path = tmp_path / "live.csv"
    with pytest.raises(type(ending)), saving_to(path) as save:
        save([5, None, -7])
        raise ending
    recorded = "time_s,ecg\n0.000000,5\n0.006667,\n0.013333,-7\n"
    assert path.read_text() == recorded

    with pytest.raises(type(ending)), saving_to(path):
        raise ending
    assert path.read_text() == recorded


def test_a_peak_one_sample_wide_is_drawn_to_the_top():
    samples = [0] * 5 + [100] + [0] * 10 + [None] * 16
    assert draw_trace(samples, per_dot=4, rows=2) == ["⢸   ", "⣸⣀⡀ "]


@pytest.mark.parametrize("width", [20, 80, 300])
def test_a_label_stands_under_its_beat(width):
    view = MonitorView("title")
    samples = [0] * 1000 + [200] + [0] * 299
    view.take(Update(samples, [Beat(1000, "V", 90, 0, (), ())], SignalStatus.OK, 61))
    console = Console(file=io.StringIO(), width=width, height=24)
    console.print(view)
    lines = console.file.getvalue().splitlines()
    labels = next(index for index, line in enumerate(lines) if line.strip() == "V")
    top_row = next(line for line in lines if re.search("[\u2801-\u28ff]", line))
    assert " 61 bpm" in lines[1]
    assert lines[labels].index("V") == len(top_row) - len(top_row.lstrip())


def test_a_recording_survives_the_closing_of_its_terminal(start_board, tmp_path):
    saved, url = tmp_path / "live.csv", start_board("native")
    command = ["monitor", "--port", url, "--replay", "synthetic", "--speed", "20", "-o", saved]
    with subprocess.Popen(
        [sys.executable, "-u", "-m", "beatforest.cli", *command],
        stdout=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as monitor:
        monitor.stdout.readline()
        monitor.send_signal(signal.SIGHUP)
    assert saved.read_text().startswith("time_s,ecg\n0.000000,")


def test_the_advice_on_flashing_covers_all_that_was_asked_for(start_board):
    url, rhythm_model = start_board("native"), load_model("rhythm", task="rhythm")
    opening = open_live(port=url, rhythm_model=rhythm_model, events=EventSettings())
    advice = f"--with-rhythm --with-events --port {url}"
    with pytest.raises(BeatforestError, match=advice), opening:
        pass
