"""The whole `beatforest classify` command on 24 hours, beside two peers that only find the beats.

    pip install sleepecg neurokit2
    python benchmarks/peers.py [ROUNDS]

The two sides do not do the same work, and the difference favours the peers. They get the signal as
an array in memory, their imports are not timed, and they give only the beats' positions. The
command starts Python, reads a WFDB record, labels the beats, finds the events, judges the rhythm,
measures the variability and writes a CSV file. It uses up to three threads and the peers one, so
both wall time and CPU time are given.

The row "beats only" is the nearest that we have to the peers' work: `classify` with the compiled
core, on the same array and with no import timed. It still labels each beat.

Each figure is the best of ROUNDS, 3 if not given, so the one build of the core does not count.
Leave PYTHONDONTWRITEBYTECODE unset in a checkout, or each run compiles the Python sources anew.
"""

import sys
import tempfile
import time
from collections.abc import Callable, Sized
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from long_recordings import PIECE_S, RATE_HZ, Run, measure, simulated_piece, write_wfdb

from beatforest.host import read_recording


def with_sleepecg() -> Callable[[np.ndarray], Sized]:
    from sleepecg import detect_heartbeats

    return partial(detect_heartbeats, fs=RATE_HZ)


def with_neurokit() -> Callable[[np.ndarray], Sized]:
    from neurokit2 import ecg_clean, ecg_findpeaks

    return lambda signal: ecg_findpeaks(ecg_clean(signal, RATE_HZ), RATE_HZ)["ECG_R_Peaks"]


def with_beatforest() -> Callable[[np.ndarray], Sized]:
    from beatforest.codegen import FASTEST
    from beatforest.host import Recording, classify, load_model
    from beatforest.host.recording import ArrayReader

    def label(signal: np.ndarray) -> Sized:
        read = ArrayReader(signal)
        recording = Recording(Path("long"), "long", "II", "mV", RATE_HZ, len(signal), read)
        return classify(recording, load_model(), engine=FASTEST)

    return label


def time_peer(load: Callable[[], Callable[[np.ndarray], Sized]], path: Path) -> Run:
    detect, signal = load(), read_recording(path).signal()
    wall_s, cpu_s = time.perf_counter(), time.process_time()
    beats = len(detect(signal))
    return Run(beats, time.perf_counter() - wall_s, time.process_time() - cpu_s)


def in_own_process(load: Callable[[], Callable[[np.ndarray], Sized]], path: Path) -> Run:
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(time_peer, load, path).result()


def main() -> None:
    contestants = {
        "SleepECG": partial(in_own_process, with_sleepecg),
        "NeuroKit2": partial(in_own_process, with_neurokit),
        "beats only": partial(in_own_process, with_beatforest),
        "the command": measure,
    }
    with tempfile.TemporaryDirectory() as folder:
        path = write_wfdb(Path(folder), simulated_piece(), 86400 // PIECE_S)
        count = int(sys.argv[1]) if sys.argv[1:] else 3
        rounds = [[run(path) for run in contestants.values()] for _ in range(count)]
    best = [
        Run(runs[0].beats, min(run.wall_s for run in runs), min(run.cpu_s for run in runs))
        for runs in zip(*rounds, strict=True)
    ]
    for name, run in zip(contestants, best, strict=True):
        shares = f"{run.wall_s / best[0].wall_s:.2f} and {run.cpu_s / best[0].cpu_s:.2f}"
        print(f"{name:<12}{run}   {shares} of SleepECG's")


if __name__ == "__main__":
    main()
