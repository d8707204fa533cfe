"""Time and peak memory of `beatforest classify` on days of simulated ECG. Needs Linux or macOS.

    python benchmarks/long_recordings.py [wfdb:1 wfdb:10 edf:1 csv:1]

Each case is a format and a number of days. Its file is written to a temporary folder first.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import edfio
import numpy as np
import wfdb
from scipy.signal import resample_poly

from beatforest.host.simulator import simulate

RATE_HZ = 360
PIECE_S = 600
CASES = ("wfdb:1", "wfdb:10", "edf:1", "csv:1")


@dataclass(frozen=True)
class Run:
    beats: int
    wall_s: float
    cpu_s: float
    peak_mb: float | None = None

    def __str__(self) -> str:
        memory = f" {self.peak_mb:5.0f} MB" if self.peak_mb else ""
        return f"{self.beats:>9,} beats {self.wall_s:6.2f} s wall {self.cpu_s:6.2f} s CPU{memory}"


def simulated_piece() -> np.ndarray:
    return resample_poly(simulate(PIECE_S).samples / 200, RATE_HZ, 150)


def write_wfdb(folder: Path, piece_mv: np.ndarray, pieces: int) -> Path:
    """Two signals in format 212, like the MIT-BIH records."""
    signals = np.column_stack([piece_mv, -piece_mv])
    settings = {"fmt": ["212"] * 2, "adc_gain": [200] * 2, "baseline": [0] * 2}
    wfdb.wrsamp("piece", RATE_HZ, ["mV"] * 2, ["II", "V1"], signals, **settings, write_dir=folder)
    piece = (folder / "piece.dat").read_bytes()
    with (folder / "long.dat").open("wb") as file:
        file.writelines([piece] * pieces)
    lines = "".join(f"long.dat 212 200 12 0 0 0 0 {lead}\n" for lead in ("II", "V1"))
    (folder / "long.hea").write_text(f"long 2 {RATE_HZ} {len(piece_mv) * pieces}\n{lines}")
    return folder / "long.hea"


def write_edf(folder: Path, piece_mv: np.ndarray, pieces: int) -> Path:
    signal = edfio.EdfSignal(piece_mv, RATE_HZ, label="ECG", physical_dimension="mV")
    piece = edfio.Edf([signal]).to_bytes()
    with (folder / "long.edf").open("wb") as file:
        file.write(piece[:236] + f"{PIECE_S * pieces:<8}".encode() + piece[244:512])
        file.writelines([piece[512:]] * pieces)
    return folder / "long.edf"


def write_csv(folder: Path, piece_mv: np.ndarray, pieces: int) -> Path:
    """A time column and a signal, with the second piece lost."""
    rows = [f"{i % RATE_HZ / RATE_HZ:.4f},{value:.3f}\n"[1:] for i, value in enumerate(piece_mv)]
    with (folder / "long.csv").open("w") as file:
        file.write("time_s,ecg_mv\n")
        for second in (s for s in range(PIECE_S * pieces) if s // PIECE_S != 1):
            start = second % PIECE_S * RATE_HZ
            file.write(str(second).join(["", *rows[start : start + RATE_HZ]]))
    return folder / "long.csv"


def measure(path: Path) -> Run:
    command = [sys.executable, "-m", "beatforest.cli", "classify", path, "--json"]
    started = time.perf_counter()
    with subprocess.Popen(
        [*command, "-o", path.with_name("beats.csv")], stdout=subprocess.PIPE
    ) as process:
        beats = json.load(process.stdout)["summary"]["beats"]
        _, _, usage = os.wait4(process.pid, 0)
    wall_s, cpu_s = time.perf_counter() - started, usage.ru_utime + usage.ru_stime
    peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    return Run(beats, wall_s, cpu_s, peak_mb)


def main() -> None:
    writers = {"wfdb": write_wfdb, "edf": write_edf, "csv": write_csv}
    piece_mv = simulated_piece()
    for case in sys.argv[1:] or CASES:
        kind, days = case.split(":")
        with tempfile.TemporaryDirectory() as folder:
            path = writers[kind](Path(folder), piece_mv, round(float(days) * 86400 / PIECE_S))
            print(f"{case:<8}{measure(path)}", flush=True)


if __name__ == "__main__":
    main()
