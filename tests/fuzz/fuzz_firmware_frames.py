"""Fuzz the firmware's frame parser with libFuzzer, ASan and UBSan, for FUZZ_SECONDS."""

import sys
from pathlib import Path

from c_fuzzer import fuzz

from beatforest.hil.link.messages import Mode, Request, encode_request
from beatforest.host.model import load_model


def seeds():
    """For each mode, a start and then a pulse every 50 samples, so that there are beats."""
    for mode, kind in ((Mode.STREAM, 2), (Mode.STREAM, 3), (Mode.LIVE, 4)):
        start = encode_request(Request.START, 0, body=bytes([mode]))
        pulse = bytes([kind, 49, 100, 100, 156, 156, *[0] * 46])
        yield bytes([1, len(start) - 1]) + start + pulse * 40


if __name__ == "__main__":
    sys.exit(fuzz(Path(__file__).with_suffix(".c"), load_model(), seeds()))
