"""Fuzz the firmware's frame parser with libFuzzer, ASan and UBSan, for FUZZ_SECONDS."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from beatforest.codegen.export import export_library
from beatforest.hil.messages import Mode, Request, encode_request
from beatforest.host.model import Model, load_model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.pipeline.rhythm import RHYTHM_FEATURES

FLAGS = ["-g", "-O1", "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]
ONE_LEAF = Tree((), (), (), (), ((1, 0, 0, 0),))
RHYTHM_MODEL = Model("every-feature", tuple(RHYTHM_FEATURES), (ONE_LEAF,), task="rhythm")


def write_seeds(corpus):
    """For each mode, a start and then a pulse every 50 samples, so that there are beats."""
    for mode, kind in ((Mode.STREAM, 2), (Mode.STREAM, 3), (Mode.LIVE, 4)):
        start = encode_request(Request.START, 0, body=bytes([mode]))
        pulse = bytes([kind, 49, 100, 100, 156, 156, *[0] * 46])
        (corpus / str(kind)).write_bytes(bytes([1, len(start) - 1]) + start + pulse * 40)


def main():
    with tempfile.TemporaryDirectory() as scratch:
        library, corpus, fuzzer = (Path(scratch, name) for name in ("library", "corpus", "fuzzer"))
        export_library(load_model(), library, with_hil=True, rhythm_model=RHYTHM_MODEL)
        sources = [Path(__file__).with_suffix(".c"), *library.glob("src/*.c")]
        subprocess.run(["clang", *FLAGS, "-I", library / "src", *sources, "-o", fuzzer], check=True)
        corpus.mkdir()
        write_seeds(corpus)
        seconds = os.environ.get("FUZZ_SECONDS", "600")
        return subprocess.run([fuzzer, f"-max_total_time={seconds}", corpus]).returncode


if __name__ == "__main__":
    sys.exit(main())
