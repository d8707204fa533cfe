"""An input that moves but holds no ECG: on the wire, in `monitor`, and for an older host."""

import re
from contextlib import closing

import numpy as np
import pytest

from beatforest.hil.emulators import AnalogInput
from beatforest.hil.link import connection
from beatforest.hil.link.connection import open_link
from beatforest.hil.link.messages import Request, encode_request
from beatforest.hil.link.transfer import Transfer
from beatforest.hil.live.feeds import sample_live
from beatforest.host import SignalStatus
from beatforest.host.simulator import simulate


@pytest.fixture(scope="module")
def wire_comes_loose():
    """Ten seconds of ECG, then twelve of a converter's noise."""
    noise = np.rint(np.random.default_rng(0).normal(0, 8, 12 * 150))
    return np.concatenate([simulate(10, ectopic_share=0).samples, noise]).astype(np.int16)


def start_without_options(ticket, mode):
    return encode_request(Request.START, ticket, body=bytes([mode]))


def test_only_a_host_that_asks_is_told_no_ecg(start_board, wire_comes_loose, monkeypatch):
    def vitals(link):
        transfer = Transfer(link, link.greet())
        transfer.push(wire_comes_loose)
        return transfer.status.signal, transfer.status.heart_rate_bpm

    with open_link(start_board()) as link:
        assert vitals(link) == (SignalStatus.NO_ECG, 0)
        monkeypatch.setattr(connection, "encode_start", start_without_options)
        assert vitals(link) == (SignalStatus.FLAT, 0)


def test_the_unos_live_trace_says_no_ecg(start_board, wire_comes_loose):
    counts = 2048 + 4 * wire_comes_loose.astype(np.int64)
    url = start_board("uno", analog=AnalogInput(counts, np.zeros(len(counts), bool)))
    with open_link(url) as link, closing(sample_live(link, link.greet())) as live:
        updates = [next(live) for _ in range(18 * 150)]
    assert updates[9 * 150].signal == SignalStatus.OK
    assert updates[9 * 150].heart_rate_bpm == pytest.approx(72, abs=8)
    last = {(update.signal, update.heart_rate_bpm) for update in updates[16 * 150 :]}
    assert last == {(SignalStatus.NO_ECG, 0)}


def test_monitor_says_no_ecg(run_cli, start_board, wire_comes_loose, tmp_path):
    np.save(tmp_path / "loose.npy", wire_comes_loose)
    replay = ("--replay", tmp_path / "loose.npy", "--fs", 150, "--speed", 100)
    done = run_cli("monitor", "--port", start_board(), *replay)
    before, after = re.split(r"1[23]\.\d\d s  no ECG", done.stdout)  # the last beat is at 9 s
    assert re.search(r"s  N   7\d bpm", before)
    assert not re.search(r"\d bpm|s  [NSV] ", after)
