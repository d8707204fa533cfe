"""Builds a libFuzzer harness against an exported library, with ASan and UBSan, and runs it."""

import os
import subprocess
import tempfile
from pathlib import Path

from beatforest.codegen.export import export_library
from beatforest.host.event_settings import EventSettings
from beatforest.host.model import Model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.pipeline.rhythm import RHYTHM_FEATURES

FLAGS = ["-g", "-O1", "-fsanitize=fuzzer,address,undefined", "-fno-sanitize-recover=all"]
ONE_LEAF = Tree((), (), (), (), ((1, 0, 0, 0),))
RHYTHM_MODEL = Model("every-feature", tuple(RHYTHM_FEATURES), (ONE_LEAF,), task="rhythm")


def fuzz(harness, model, seeds, *options):
    """Run for FUZZ_SECONDS, and return libFuzzer's exit status."""
    with tempfile.TemporaryDirectory() as scratch:
        library, corpus, fuzzer = (Path(scratch, name) for name in ("library", "corpus", "fuzzer"))
        export_library(
            model, library, with_hil=True, rhythm_model=RHYTHM_MODEL, events=EventSettings()
        )
        sources = [harness, *library.glob("src/*.c")]
        subprocess.run(["clang", *FLAGS, "-I", library / "src", *sources, "-o", fuzzer], check=True)
        corpus.mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed)
        seconds = os.environ.get("FUZZ_SECONDS", "600")
        return subprocess.run([fuzzer, f"-max_total_time={seconds}", *options, corpus]).returncode
