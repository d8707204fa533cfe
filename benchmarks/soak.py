"""The C core over more than 2^32 samples, which is 331 days: python benchmarks/soak.py

One state takes an unbroken signal of many rates, gains and faults. Now and then it gets the same
ten minutes of ECG, once across the wrap of its sample counter. After two minutes to adapt to that
patient, it must give each beat the same sample and label as at the start. While it adapts, from
ten seconds on, at most three beats may differ.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from beatforest.codegen.library import library_sources
from beatforest.codegen.native_build import build_program
from beatforest.host.model import load_model
from beatforest.host.pipeline.integers import Samples
from beatforest.host.pipeline.sampling import SAMPLE_RATE_HZ
from beatforest.host.simulator import SimulatedEcg, simulate

DRIVER = Path(__file__).with_suffix(".c")
WRAP = 2**32
PROBE_S = 600
PROBE_SAMPLES = PROBE_S * SAMPLE_RATE_HZ
SETTLED_SAMPLE = 120 * SAMPLE_RATE_HZ
SCORED = range(10 * SAMPLE_RATE_HZ, PROBE_SAMPLES - 5 * SAMPLE_RATE_HZ)
STARTS = (0, *(part * WRAP // 8 - PROBE_SAMPLES // 2 for part in range(1, 9)), WRAP + 2**24)
MATCH_SAMPLES = 22  # EC57's 150 ms
MAX_CHANGED_WHILE_SETTLING = 3


def varied_signal() -> Samples:
    """Forty patients, with a fault of the input after each."""
    random = np.random.default_rng(0)
    stretches = []
    for patient in range(40):
        ecg = simulate(
            random.uniform(60, 600),
            patient,
            heart_rate_bpm=random.uniform(30, 200),
            ectopic_share=random.uniform(0, 0.6),
            noise_mv=random.choice([0, 0.01, 0.05, 0.3]),
        )
        length = random.integers(10, 20_000)
        faults = (
            np.zeros(length),
            np.full(length, 32767),
            random.integers(-32768, 32768, length),
            np.where(np.arange(length) // random.integers(1, 200) % 2, -32768, 32767),
        )
        stretches += [ecg.samples, faults[patient % len(faults)]]
    return np.concatenate(stretches).astype(np.int16)


def scored_beats(words: list[str], start: int) -> dict[int, str]:
    """The label at each position within the probe."""
    positions = [(int(sample) - start) % WRAP for sample in words[::2]]
    return {at: label for at, label in zip(positions, words[1::2], strict=True) if at in SCORED}


def count_changed(beats: dict[int, str], first: dict[int, str]) -> tuple[int, int]:
    """While settling, and once settled."""
    changed = [at for at in beats | first if beats.get(at) != first.get(at)]
    settled = sum(at >= SETTLED_SAMPLE for at in changed)
    return len(changed) - settled, settled


def describe(beats: dict[int, str], probe: SimulatedEcg) -> str:
    truth = zip(probe.positions.tolist(), probe.labels, strict=True)
    true_beats = {at: label for at, label in truth if at in SCORED}
    right = sum(
        any(beats.get(at + shift) == label for shift in range(-MATCH_SAMPLES, MATCH_SAMPLES + 1))
        for at, label in true_beats.items()
    )
    return f"{len(beats)} beats for {len(true_beats)} true ones, {right} labelled right"


def main() -> int:
    probe = simulate(PROBE_S, 100, ectopic_share=0.3)
    sources = library_sources(load_model(), "packed") | {DRIVER.name: DRIVER.read_text("utf-8")}
    results = []
    with tempfile.TemporaryDirectory() as scratch:
        program = build_program(sources, ("-std=c99", "-O2"), Path(scratch))
        varied_signal().tofile(Path(scratch, "filler"))
        probe.samples.tofile(Path(scratch, "probe"))
        command = [str(program), "filler", "probe", *map(str, STARTS)]
        with subprocess.Popen(command, cwd=scratch, stdout=subprocess.PIPE, text=True) as core:
            assert core.stdout
            for start, line in zip(STARTS, core.stdout, strict=True):
                earlier_beats, *words = line.split()
                results.append(scored_beats(words, start))
                early, late = count_changed(results[-1], results[0])
                print(
                    f"after {start:>13,} samples and {int(earlier_beats):>10,} beats: "
                    f"{describe(results[-1], probe)}, changed: {early} early, {late} later",
                    flush=True,
                )
    changes = [count_changed(beats, results[0]) for beats in results]
    passed = all(early <= MAX_CHANGED_WHILE_SETTLING and not late for early, late in changes)
    print("PASS" if passed else "FAIL")
    return 0 if passed else 1


if __name__ == "__main__":
    sys.exit(main())
