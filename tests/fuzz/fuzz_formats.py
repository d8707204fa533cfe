"""Fuzz the readers of devices' formats and of JSON with atheris, for FUZZ_SECONDS.

Any bytes must be read, or refused in one line, with no warning from a library.
"""

import json
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np
from pydicom import uid
from python_fuzzer import fuzz

with atheris.instrument_imports(include=["beatforest"]):
    from beatforest.host.errors import BeatforestError
    from beatforest.host.readers import read_recording

sys.path.append(str(Path(__file__).parents[1] / "host" / "readers"))
import device_files as files

SIGNAL = np.rint(900 * np.sin(np.arange(600) / 60) ** 63)
PACKETS = SIGNAL.reshape(-1, 20).astype(int).tolist()
SEEDS = [
    *(write(SIGNAL) for write in files.WRITERS.values()),
    files.dicom(SIGNAL, uid.ImplicitVRLittleEndian, padding=900),
    files.biopac(SIGNAL, ">", is_compressed=True),
    files.parquet_of({"ms": range(0, 1200, 40), "k": ["ECG", "x"] * 15, "v": PACKETS}, fs="500"),
    json.dumps([{"e": {"ms": 40 * i, "k": "a", "v": p}} for i, p in enumerate(PACKETS)]).encode(),
    json.dumps(
        {"fs": 100, "r": [{"at": f"0:{i / 100:05.2f}", "v": i % 9} for i in range(120)]}
    ).encode(),
]


def check(data):
    path = Path(tempfile.gettempdir(), "fuzzed-recording")
    path.write_bytes(data)
    try:
        with warnings.catch_warnings(action="error"):
            recording = read_recording(path)
            count = min(recording.sample_count, 10_000)
            assert len(recording.read(0, count)) == count
    except BeatforestError as error:
        assert str(error).isprintable()
    finally:
        path.unlink()


if __name__ == "__main__":
    fuzz(check, SEEDS, "-timeout=30")
