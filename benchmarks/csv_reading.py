"""CPU time and peak memory of reading a long CSV, beside pandas.read_csv. Needs Linux or macOS.

    python benchmarks/csv_reading.py [DAYS]

The file has a time column and an ECG at 360 Hz, with ten minutes lost. Each reader runs three
times, in turns and in a new process, and its best time counts. The time leaves out the import of
pandas, which both need; the memory is the whole process's.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from long_recordings import PIECE_S, simulated_piece, write_csv

ROUNDS = 3
READERS = {
    "pandas.read_csv": "pandas.read_csv(path)",
    "read_recording": "from beatforest.host import read_recording; read_recording(path).gaps",
}
TIMED = """
import resource, sys, time, pandas
path, started = sys.argv[1], time.process_time()
{}
print(time.process_time() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
"""


def measure(statement: str, path: Path) -> tuple[float, float]:
    """Seconds and megabytes."""
    output = subprocess.check_output([sys.executable, "-c", TIMED.format(statement), path])
    cpu_s, peak = map(float, output.split())
    return cpu_s, peak / (1e6 if sys.platform == "darwin" else 1e3)


def main() -> None:
    days = float(sys.argv[1]) if sys.argv[1:] else 1.0
    with tempfile.TemporaryDirectory() as folder:
        path = write_csv(Path(folder), simulated_piece(), round(days * 86400 / PIECE_S))
        rounds = [[measure(reader, path) for reader in READERS.values()] for _ in range(ROUNDS)]
    best = [min(results) for results in zip(*rounds, strict=True)]
    for name, (cpu_s, peak_mb) in zip(READERS, best, strict=True):
        print(f"{name:<16}{cpu_s:6.1f} s CPU {cpu_s / best[0][0]:5.2f} times {peak_mb:6.0f} MB")


if __name__ == "__main__":
    main()
