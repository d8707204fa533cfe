"""Fuzz the host's frame and message parsers with atheris, for FUZZ_SECONDS."""

import os
import sys
from contextlib import suppress

import atheris

with atheris.instrument_imports(
    include=["beatforest.hil.link.frames", "beatforest.hil.link.messages"]
):
    from beatforest.hil.link.frames import MAX_PAYLOAD_BYTES, FrameReader, encode_frame
    from beatforest.hil.link.messages import LinkError, decode_reply


def check(data):
    if len(data) < 2:
        return
    cut, payload = data[0], data[1:]
    with suppress(LinkError):
        decode_reply(payload)

    # After any noise and in any chunks, a frame is found if it is within the limit.
    stream = payload + encode_frame(payload)
    reader = FrameReader()
    found = reader.feed(stream[:cut]) + reader.feed(stream[cut:])
    assert found == FrameReader().feed(stream)
    assert (found[-1:] == [payload]) == (len(payload) <= MAX_PAYLOAD_BYTES)


if __name__ == "__main__":
    seconds = os.environ.get("FUZZ_SECONDS", "600")
    atheris.Setup([*sys.argv, f"-max_total_time={seconds}", "-len_control=0"], check)
    atheris.Fuzz()
