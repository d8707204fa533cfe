import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforest.hil.link.frames import MAX_PAYLOAD_BYTES, FrameReader, encode_frame
from beatforest.hil.link.messages import LinkError, PackedSamples, decode_reply

awkward_bytes = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00\x80") | st.integers(0, 255))
payloads = awkward_bytes.filter(len).map(bytes)


def test_a_frame_ends_with_the_standard_crc32():
    assert encode_frame(b"123456789") == b"\xc0123456789\x26\x39\xf4\xcb\xc0"


def test_delimiters_and_escapes_are_escaped_as_in_slip():
    assert encode_frame(b"\xc0\xdb").startswith(b"\xc0\xdb\xdc\xdb\xdd")


@given(st.lists(payloads), awkward_bytes.map(bytes), st.integers(1, 40))
def test_frames_are_found_between_noise_in_any_chunks(sent, noise, chunk):
    stream = b"".join(noise + encode_frame(payload) for payload in sent)
    reader = FrameReader()
    found = [p for at in range(0, len(stream), chunk) for p in reader.feed(stream[at : at + chunk])]
    assert found == sent


def test_no_dropped_changed_or_repeated_byte_gets_through():
    payload = bytes([0x83, 0, 0, 0xC0, 0xDB, 0xDC, 0xFF, 1, 2, 3, 0xDD, 0])
    inside = encode_frame(payload)[1:-1]
    for at, byte in enumerate(inside):
        others = [bytes([other]) for other in range(256) if other != byte]
        for replacement in [b"", bytes([byte, byte]), *others]:
            damaged = inside[:at] + replacement + inside[at + 1 :]
            assert FrameReader().feed(b"\xc0" + damaged + b"\xc0") == []


def test_an_overlong_frame_is_dropped_and_the_next_is_read():
    longest = b"\xc0" * MAX_PAYLOAD_BYTES
    stream = encode_frame(longest) + encode_frame(longest + b"x") + encode_frame(b"next")
    reader = FrameReader()
    assert [p for byte in stream for p in reader.feed(bytes([byte]))] == [longest, b"next"]


def test_small_steps_take_one_byte_and_others_three():
    packed = PackedSamples(np.array([1000, 1127, 1000, 1128, 1000, -32768, 32767], np.int16))
    body, count = packed.cut(0, 100)
    assert (body.hex(" "), count) == ("80 e8 03 7f 81 80 68 04 80 e8 03 80 00 80 80 ff 7f", 7)
    assert packed.cut(1, 6) == (bytes.fromhex("80 67 04 81"), 2)


@given(st.sampled_from([0x81, 0x82, 0x83, 0x84, 0x85]), st.binary(max_size=40))
def test_any_reply_is_decoded_or_refused_with_a_message(kind, body):
    try:
        decode_reply(bytes([kind]) + body)
    except LinkError as error:
        assert "the board" in str(error)


def test_another_protocol_version_is_refused_before_its_fields_are_read():
    with pytest.raises(LinkError, match=r"protocol version 2.*beatforest flash"):
        decode_reply(b"\x81\x02")


def test_a_board_cannot_put_control_codes_on_the_terminal():
    identity = decode_reply(b"\x81\x01\x40\x40\x00\x00\x00\x1b[2J\0m\0h\0\0")
    assert identity.board == "?[2J"
