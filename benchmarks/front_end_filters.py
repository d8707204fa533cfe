"""What an analogue front end's filters cost in accuracy: DS2 through each, scored by EC57.

Each circuit is taken as a two-pole Butterworth high-pass and a two-pole low-pass.

    python benchmarks/front_end_filters.py
"""

import shutil
import tempfile
from pathlib import Path

import wfdb
from scipy.signal import butter, sosfilt

from beatforest.host import load_model
from beatforest.host.data.datasets import RecordSource, find_records, load_record
from beatforest.train import evaluate

BANDS_HZ = {"0.5 to 40 Hz": (0.5, 40), "7 to 25 Hz": (7, 25)}


def write_filtered(source: RecordSource, band_hz: tuple[float, float], folder: Path) -> Path:
    recording = load_record(source).recording
    signal = recording.signal()
    for cut_off_hz, kind in zip(band_hz, ("highpass", "lowpass"), strict=True):
        signal = sosfilt(butter(2, cut_off_hz, kind, fs=recording.rate_hz, output="sos"), signal)
    wfdb.wrsamp(
        source.name, recording.rate_hz, ["mV"], ["II"], signal[:, None], write_dir=str(folder)
    )
    assert source.annotation_path
    shutil.copy(source.annotation_path, folder)
    return folder / f"{source.name}.hea"


def print_scores(name: str, records: list[str]) -> None:
    shares = evaluate(load_model(), records, "detected").percentages
    cells = (f"{shares[key, label]:.1f}" for label in "SV" for key in ("sensitivity", "f1"))
    print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    print("| Front end | S sensitivity | S F1 | V sensitivity | V F1 |\n|---|---|---|---|---|")
    print_scores("As recorded", ["ds2"])
    for name, band_hz in BANDS_HZ.items():
        with tempfile.TemporaryDirectory() as folder:
            paths = [write_filtered(each, band_hz, Path(folder)) for each in find_records(["ds2"])]
            print_scores(name, list(map(str, paths)))
