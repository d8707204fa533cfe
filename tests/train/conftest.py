"""Small labelled recordings from the simulator, so that most tests need no public data."""

import numpy as np
import pytest
import wfdb
from scipy.io import savemat

from beatforest.host.data import challenge
from beatforest.host.simulator import simulate
from beatforest.train.beats.recipe import Recipe

CANDIDATES = ("rr0", "rr0_over_mean", "rr_next_over_rr0", "qrs_w2", "qrs_w4", "qrs_w2_norm", "rs_a")


@pytest.fixture(autouse=True)
def one_process(monkeypatch):
    """Starting workers costs more than these tests' work. Tests of workers undo this."""
    monkeypatch.setenv("LOKY_MAX_CPU_COUNT", "1")


@pytest.fixture(scope="session")
def write_patient():
    """Write a simulated WFDB record with its labels, and return the simulation."""

    def write(folder, name, seed=0, duration_s=120, **options):
        ecg = simulate(duration_s, seed, heart_rate_bpm=60 + 5 * seed, **options)
        wfdb.wrsamp(
            name, 150, ["mV"], ["II"], d_signal=ecg.samples[:, None], fmt=["16"],
            adc_gain=[200], baseline=[0], write_dir=str(folder),
        )  # fmt: skip
        wfdb.wrann(name, "atr", ecg.positions, np.array(ecg.labels), write_dir=str(folder))
        return ecg

    return write


@pytest.fixture(scope="session")
def patients(tmp_path_factory, write_patient):
    """A folder with the two-minute records p0 to p5."""
    folder = tmp_path_factory.mktemp("patients")
    for seed in range(6):
        write_patient(folder, f"p{seed}", seed, ectopic_share=0.4)
    return folder


@pytest.fixture(scope="session")
def recipe(patients):
    return Recipe(
        "small", (str(patients),), CANDIDATES, feature_count=3, beats=("reference", "detected"),
        trees=8, max_leaves=8,
    )  # fmt: skip


@pytest.fixture
def recipe_file(tmp_path, patients):
    path = tmp_path / "small.toml"
    path.write_text(
        f"records = ['{patients}']\ncandidates = {list(CANDIDATES)}\nfeature_count = 3\n"
        "beats = ['reference', 'detected']\ntrees = 8\nmax_leaves = 8\n",
        encoding="utf-8",
    )
    return path


@pytest.fixture
def one_strip(tmp_path, monkeypatch):
    """A data folder whose challenge has only A00001: 12 s at 300 Hz, with the lead ECG."""
    folder = tmp_path / "challenge-2017"
    folder.mkdir()
    savemat(folder / "A00001.mat", {"val": simulate(12).samples.repeat(2)[None]}, format="4")
    (folder / "A00001.hea").write_text(
        "A00001 1 300 3600\nA00001.mat 16+24 200/mV 16 0 0 0 0 ECG\n"
    )
    (folder / "REFERENCE-v3.csv").write_text("A00/A00001,N\n")
    monkeypatch.setattr(challenge, "CHALLENGE_RECORDINGS", 1)
    return tmp_path
