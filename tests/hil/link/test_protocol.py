"""The firmware's bytes, against docs/reference/protocol.md. A change needs a new version."""

import struct

import numpy as np
import pytest
import serial

from beatforest.hil.checking.device import connect
from beatforest.hil.link.connection import open_link
from beatforest.hil.link.frames import FrameReader, encode_frame
from beatforest.hil.link.messages import Request, encode_request
from beatforest.hil.link.targets import Target
from beatforest.hil.link.transfer import Transfer
from beatforest.host.model import Model
from beatforest.host.pipeline.features.registry import FEATURES
from beatforest.host.stream import Stream

START = "02 01 0000 00 01"


@pytest.fixture
def ask(start_board):
    """Send a payload, in hex, and return the payloads up to its status or identity."""
    with serial.serial_for_url(start_board(), timeout=30) as port:
        reader = FrameReader()

        def ask(request, before=b""):
            port.write(before + encode_frame(bytes.fromhex(request)))
            replies = []
            while not replies or replies[-1][0] not in (0x81, 0x82):
                byte = port.read(1)
                assert byte
                replies += reader.feed(byte)
            return replies

        yield ask


def position_after(ask, request):
    return int.from_bytes(ask(request)[-1][3:5], "little")


def send_whole_samples(ask, samples, position, received):
    body = b"".join(struct.pack("<Bh", 0x80, sample) for sample in samples)
    return ask((struct.pack("<BBHB", 3, 0, position, received) + body).hex())


def test_the_hosts_requests_are_the_documented_bytes():
    assert encode_frame(bytes([Request.HELLO])).hex(" ") == "c0 01 1b df 05 a5 c0"
    assert encode_request(Request.GAP, 0x107, 0x11234, 0x103, b"body") == b"\4\7\x34\x12\3body"
    assert [int(request) for request in Request] == [1, 2, 3, 4, 5, 6, 7]


def test_the_identity_has_the_version_limits_name_and_hash(ask, model):
    texts = b"native\0small\0" + model.hash.encode() + b"\0\0"
    assert ask("01") == [bytes.fromhex("81 01 fa ff03 0000") + texts]
    assert ask("01 fe") == ask("01")
    assert ask("01 01") == [ask("01")[0] + b"\2"]


def test_a_status_follows_each_request(ask):
    assert ask(START)[0][:6] == bytes.fromhex("82 01 01 0000 00")
    assert ask("03 02 0000 00 80e803 05 fb") == [bytes.fromhex("82 02 01 0300 00 00 0000")]
    assert ask("04 03 0300 00 96000000") == [bytes.fromhex("82 03 01 0400 00 01 0000")]
    assert ask("05 04 0400 00")[0][:6] == bytes.fromhex("82 04 01 0500 00")
    assert ask("06 05 0000 00")[0][:6] == bytes.fromhex("82 05 01 0500 00")


def test_a_beat_is_sent_again_on_a_poll_until_it_is_confirmed(ask, model, ecg):
    beat = Stream(model).push(ecg)[0]
    fields = beat.sample, beat.label.encode(), beat.confidence, beat.rr_samples
    message = struct.pack("<BBIcBH4H2h", 0x83, 0, *fields, *beat.votes, *beat.features)
    ask(START)
    position = 0
    while len(replies := send_whole_samples(ask, ecg[position : position + 20], position, 0)) == 1:
        position += 20
    assert replies[0] == message
    assert ask("06 00 0000 00")[0] == message
    assert message not in ask("06 00 0000 01")


def test_a_full_backlog_stops_the_samples_and_loses_nothing(ask, ecg):
    ask(START)
    for position in range(0, 6000, 60):
        status = send_whole_samples(ask, ecg[position : position + 60], position, 0)[-1]
    assert status[5] == 16
    assert int.from_bytes(status[3:5], "little") < 3000
    assert [reply[1] for reply in ask("06 00 0000 00")[:-1]] == list(range(16))


def test_steps_out_of_turn_or_before_a_start_are_not_taken(ask):
    assert position_after(ask, "03 00 0000 00 01 01") == 0
    ask(START)
    assert position_after(ask, "03 00 0000 00 01 01") == 2
    assert position_after(ask, "03 00 0000 00 01 01") == 2
    assert position_after(ask, "03 00 0300 00 01 01") == 2


def test_cut_off_bodies_are_not_read_past_their_end(ask):
    ask(START)
    assert position_after(ask, "03 00 0000 00 01 80 01") == 1
    assert position_after(ask, "04 00 0100 00 01 02") == 1


@pytest.mark.parametrize(
    "junk",
    [
        encode_frame(bytes.fromhex("03 07 0000 00") + bytes(246)),  # one byte too long
        encode_frame(bytes.fromhex("82 07 01 0000 00 00 0000")),  # an echo of a reply
        encode_frame(bytes.fromhex("03 07 0000")),
        encode_frame(bytes.fromhex("03 07 0000 00 01")).replace(b"\x07", b"\x06"),
        encode_frame(bytes.fromhex("03 07 0000 00 01"))[:-1] + b"\xdb",
    ],
)
def test_the_board_is_silent_on_what_is_not_a_sound_request(ask, junk):
    ask(START)
    assert [reply[:5].hex() for reply in ask("06 09 0000 00", junk)] == ["8209010000"]


def test_the_board_checks_every_bit_of_the_crc(ask):
    ask(START)
    # Sixteen bits of damage leave any one byte of a CRC right about once in 256 frames.
    sound = encode_frame(bytes.fromhex("03 07 0000 00 01 02"))
    values = [value for value in range(3, 256, 4) if value not in b"\xc0\xdb"]
    junk = b"".join(sound.replace(b"\1\2", bytes([a, b]), 1) for a in values for b in values)
    assert [reply[:5].hex() for reply in ask("06 09 0000 00", junk)] == ["8209010000"]


@pytest.mark.parametrize("board", ["native", "uno"])
@pytest.mark.parametrize("edge", [2**31, 2**32])
def test_sample_counters_pass_the_edge_with_no_beat_changed(start_board, model, ecg, board, edge):
    signal, gap = ecg[:3000], edge - 1500
    with connect(Target(start_board(board)), model) as device:
        plain = device.compare("plain", [0, signal])
        late = device.compare("late", [gap, signal])
    assert late.mismatches == 0
    positions = [beat.sample for beat in plain.device_beats]
    assert positions[0] < 1500 < positions[-1]
    assert [beat.sample for beat in late.device_beats] == [(at + gap) % 2**32 for at in positions]
    assert [b.features for b in late.device_beats] == [b.features for b in plain.device_beats]


@pytest.mark.parametrize("board", ["native", "uno"])
def test_full_scale_noise_and_bytes_that_all_need_escaping_arrive_intact(
    start_board, model, board, ecg
):
    noise = np.random.default_rng(0).integers(-32768, 32768, 2000).astype(np.int16)
    escapes = np.tile(np.array([0xC0C0, 0xDBDB], np.uint16), 300).view(np.int16)
    falling = np.arange(30000, -30000, -64).astype(np.int16)  # each difference is 0xC0
    # Noise alone holds no beats to compare. After a heart, it is reported for some seconds.
    heart = ecg[:900]
    runs = [heart, noise, 7, heart, escapes, heart, falling, heart, noise]
    with connect(Target(start_board(board)), model) as device:
        result = device.compare("awkward", runs)
    assert result.beats > 40
    assert result.mismatches == 0


def test_the_position_and_result_counters_wrap(start_board, model, ecg):
    signal = np.tile(ecg, 4)
    with open_link(start_board()) as link:
        beats = Transfer(link, link.greet()).push(signal)
    assert len(signal) > 2**16 and len(beats) > 256
    assert beats == Stream(model).push(signal)


def test_a_model_with_every_feature_fits_the_protocol(start_board, model, ecg):
    wide = Model("wide", tuple(FEATURES)[:128], model.trees)
    with connect(Target(start_board(model=wide)), wide) as device:
        result = device.compare("ecg", [ecg])
    assert result.mismatches == 0
    assert len(result.device_beats[0].features) == len(wide.features) >= 85
