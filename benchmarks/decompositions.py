"""The compiled mode decompositions beside PyEMD's: python benchmarks/decompositions.py

Both get the same beats of MIT-BIH record 200, the same ensemble size and ten siftings a mode.
PyEMD's CEEMDAN implements the improved form of 2014, so it is ICEEMD's counterpart.
"""

import time
from collections.abc import Callable

from PyEMD import CEEMDAN, EEMD, EMD

from beatforest.cli.views.console import print_table
from beatforest.train.studies import Settings
from beatforest.train.studies.annotated_beats import read_beats
from beatforest.train.studies.kandala2019 import WINDOW
from beatforest.train.studies.methods.arrays import Floats
from beatforest.train.studies.methods.modes import eemd, emd, iceemd

MODES = 6
ENSEMBLE_SIZE = 25
OUR_BEATS = 200
PYEMD_BEATS = 4


def ms_per_beat(decompose: Callable[[Floats], object], windows: Floats) -> float:
    decompose(windows[:1])  # Compilation is not counted.
    start = time.process_time()
    decompose(windows)
    return 1000 * (time.process_time() - start) / len(windows)


def main() -> None:
    windows = read_beats(["200"], WINDOW, Settings()).windows
    plain = EMD(FIXE=10)
    ensemble = EEMD(ENSEMBLE_SIZE, ext_EMD=plain, parallel=False)
    complete = CEEMDAN(ENSEMBLE_SIZE, epsilon=0.2, ext_EMD=plain, parallel=False)
    pairs = {
        "EMD": (lambda beats: emd(beats, MODES), plain),
        "EEMD": (lambda beats: eemd(beats, MODES, ENSEMBLE_SIZE), ensemble),
        "ICEEMD": (lambda beats: iceemd(beats, MODES, ENSEMBLE_SIZE), complete),
    }
    rows = []
    for name, (ours, theirs) in pairs.items():
        our_ms = ms_per_beat(ours, windows[:OUR_BEATS])
        their_ms = ms_per_beat(
            lambda beats, theirs=theirs: [theirs(beat, max_imf=MODES) for beat in beats],
            windows[:PYEMD_BEATS],
        )
        rows.append((name, f"{our_ms:.2f}", f"{their_ms:.1f}", f"{their_ms / our_ms:.0f}"))
    print_table("CPU milliseconds a beat", ("method", "ours", "PyEMD", "times faster"), rows)


if __name__ == "__main__":
    main()
