"""Fuzz the C core, with every feature on, with libFuzzer, ASan and UBSan, for FUZZ_SECONDS."""

import struct
import sys
from dataclasses import replace
from pathlib import Path

from c_fuzzer import fuzz

from beatforest.host.model import load_model
from beatforest.host.pipeline.features.registry import FEATURES

TRIANGLES, SQUARES, NOISE, FLAT, GAP, FLUSH = range(6)


def piece(kind, repeats=0, period=60, width=4, rest=0, peak=250):
    return struct.pack("=BBBBhh", kind, repeats, period, width, rest, peak)


FULL_SCALE = {"rest": -32768, "peak": 32767}
SEEDS = (
    piece(TRIANGLES, 9) + piece(TRIANGLES, 0, 35, 12, peak=-400) + piece(TRIANGLES, 3, peak=40),
    piece(TRIANGLES, 5, **FULL_SCALE) + piece(FLUSH) + piece(SQUARES, 3, **FULL_SCALE),
    piece(GAP, rest=-300, width=0) + piece(TRIANGLES, 5) + piece(NOISE, 3, **FULL_SCALE),
    piece(TRIANGLES, 15, 20) * 5 + piece(FLAT, 3, rest=32767) + piece(TRIANGLES, 2, 255),
)

if __name__ == "__main__":
    default = load_model()
    features = tuple(dict.fromkeys([*default.measured, *FEATURES]))
    every_feature = replace(default, features=features, gate=replace(default.gate, features=()))
    sys.exit(
        fuzz(
            Path(__file__).with_suffix(".c"), every_feature, SEEDS, "-max_len=160", "-len_control=0"
        )
    )
