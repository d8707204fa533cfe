"""The events option over the link."""

import json
import re

import numpy as np
import pytest

from beatforest.codegen.export import export_library
from beatforest.hil import open_board
from beatforest.hil.building.build import build_firmware, build_from_library, stack_reserve_bytes
from beatforest.hil.emulators import run_emulator
from beatforest.hil.link.connection import open_link
from beatforest.hil.link.messages import Identity, Mode, Request, Status, encode_request
from beatforest.host import BeatforestError, Event, EventLimits, EventSettings, Stream, load_model
from beatforest.host.simulator import simulate

USUAL = EventSettings()


@pytest.fixture(scope="module")
def eventful():
    """Runs with a fast and a slow heart, flutter at full scale, a pause, and gaps."""
    fast, slow = (simulate(14, 1, heart_rate_bpm=n, ectopic_share=0).samples for n in (170, 35))
    wave = np.sin(2 * np.pi * 4.5 * np.arange(1200) / 150)
    flutter, huge = ((size * wave).astype(np.int16) for size in (150, 32767))
    return [fast, 7, flutter, 2**32 - 5000, slow, np.full(700, slow[-1]), 400, huge]


@pytest.mark.parametrize("name", ["microbit", "mega2560"])
def test_beats_rhythm_and_events_run_together(usable_board, eventful, name):
    board = usable_board(name)
    with open_board(board, rhythm_model="rhythm", events=USUAL, emulator=True) as device:
        result = device.compare("eventful", eventful)
        assert device.greet().stack_peak_bytes < stack_reserve_bytes(board, with_rhythm=True)
    assert not result.first_mismatch, result.first_mismatch.describe()
    assert result.event_checks == result.rhythms > 5

    stream = Stream(load_model(), events=USUAL)
    changes = stream.record_events()
    for run in eventful:
        stream.gap(run) if isinstance(run, int) else stream.push(run)
    assert np.bitwise_or.reduce(changes)[1] == ~Event.BIGEMINY


def test_a_pause_that_comes_one_sample_late_fails_the_comparison(
    usable_board, model, eventful, tmp_path
):
    header = export_library(model, tmp_path, with_hil=True, events=USUAL) / "src/bf_events_model.h"
    header.write_text(header.read_text().replace("PAUSE_SAMPLES 450", "PAUSE_SAMPLES 451"))
    board = usable_board("native")
    with open_board(
        board, model=model, firmware=build_from_library(board, tmp_path).image
    ) as device:
        result = device.compare("eventful", eventful)
    assert (result.mismatches, result.first_mismatch.kind) == (1, "events")
    assert [f.name for f in result.first_mismatch.fields if f.differs] == ["changes so far"]


def test_a_board_with_other_limits_is_refused_or_said_not_to_be_compared(
    usable_board, run_cli, model, model_path, ecg
):
    board = usable_board("native")
    image = build_firmware(board, model, events=EventSettings(EventLimits(pause_s=2))).image
    with (
        pytest.raises(BeatforestError, match=r"other limits.*--with-events"),
        open_board(board, model=model, firmware=image, events=USUAL),
    ):
        pass
    with open_board(board, model=model, firmware=image) as device:
        assert list(device.compare("ecg", [ecg]).omissions) == ["event"]

    command = "hil", "--board", "native", "--model", model_path, "--firmware", image, "--json"
    result = json.loads(run_cli(*command, "--event-limit", "pause_s=2").stdout)
    assert (result["passed"], result["warnings"], result["event_checks"]) == (True, [], 41)


def test_a_host_that_does_not_ask_for_events_gets_none(usable_board, model):
    board = usable_board("native")
    with (
        run_emulator(board, build_firmware(board, model, events=USUAL).image) as running,
        open_link(running.url) as link,
    ):
        hello = link.ask(bytes([Request.HELLO, 1]))
        assert next(r for r in hello if isinstance(r, Identity)).events_hash == ""
        start = link.ask(encode_request(Request.START, 1, body=bytes([Mode.STREAM])))
        assert next(r for r in start if isinstance(r, Status)).events is None


def test_a_replay_reports_each_event(run_cli, model_path, tmp_path):
    ecg = simulate(12, ectopic_share=0).samples
    np.savetxt(tmp_path / "stops.txt", [*ecg, *[ecg[-1]] * 600, *ecg], "%d")
    done = run_cli(
        *("monitor", "--replay", tmp_path / "stops.txt", "--fs", 150, "--board", "native"),
        *("--model", model_path, "--with-events", "--speed", 100),
    )
    assert re.findall(r"event: (pause \w+)", done.stdout) == ["pause begins", "pause ends"]
