"""Runs an atheris harness for FUZZ_SECONDS, keeping its log and any input that fails.

libFuzzer ends its process without unwinding, so a parent process owns the temporary folder.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import atheris

LOG_DIR = Path("build/fuzz")


def fuzz(check, seeds, *options):
    """With arguments, such as an input to try again, it is libFuzzer's own command line."""
    if sys.argv[1:]:
        atheris.Setup(sys.argv, check)
        atheris.Fuzz()
    name = Path(sys.argv[0]).stem.removeprefix("fuzz_")
    seconds = os.environ.get("FUZZ_SECONDS", "600")
    flags = [f"-max_total_time={seconds}", f"-artifact_prefix=crash-{name}-", *options]
    LOG_DIR.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch, (LOG_DIR / f"{name}.log").open("wb") as log:
        corpus = Path(scratch, "corpus")
        corpus.mkdir()
        for number, seed in enumerate(seeds):
            (corpus / str(number)).write_bytes(seed)
        with subprocess.Popen(
            [sys.executable, sys.argv[0], corpus, *flags],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"TMPDIR": scratch},
        ) as fuzzer:
            for line in fuzzer.stdout:
                log.write(line)
                sys.stderr.buffer.write(line)
    sys.exit(fuzzer.returncode)
