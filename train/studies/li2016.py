"""Li and Zhou, "ECG Classification Using Wavelet Packet Entropy and Random Forests", Entropy
18(8), 2016.

The entropy of each wavelet packet of a beat, the two RR intervals, and a random forest.

Departures:
- The comparison of wavelets, levels and entropies uses forests of 10 trees, not 400. By the
  paper's Table 9, that costs 1 point. An ensemble size of 400 restores the paper's.
- Renyi's and Tsallis's entropies are run at the paper's best order only. It chose those orders,
  like the wavelet and the level, on DS2.
- Features are not scaled, which changes nothing for trees.

Gaps filled:
- The 12-tap filter is a Hamming-windowed sinc.
- The lead is MLII, and the transform mirrors the window's ends.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.optimize import brentq
from scipy.signal import firwin, freqz
from sklearn.ensemble import RandomForestClassifier

from ..parallel import local_threads, parallel_map
from . import Settings
from .annotated_beats import AnnotatedBeats, BeatWindow, in_ds1, measure_windows, read_ds1_and_ds2
from .methods import entropy
from .methods.arrays import Floats, Mask, Strings
from .methods.packets import short_wavelet_packets
from .results import StudyResult, Table
from .scoring import accuracy, confusion_table, ds2_results

FILTER_TAPS = 12
HALF_POWER_HZ = 35
TREES = 400
QUICK_TREES = 100
COMPARISON_TREES = 10
CHUNK_BEATS = 128

ENTROPIES: dict[str, Callable[[Floats], Floats]] = {
    "Shannon": entropy.shannon,
    "log energy": entropy.log_energy,
    "Renyi 4.7": partial(entropy.renyi, order=4.7),
    "Tsallis 3.5": partial(entropy.tsallis, order=3.5),
}


@dataclass(frozen=True)
class PacketChoice:
    wavelet: str = "db4"
    level: int = 6
    entropy: str = "Shannon"


PAPER_BY_WAVELET = {  # Table 7, at levels 2, 4, 6 and 8.
    "db4": (90.43, 93.93, 94.61, 94.33),
    "coif1": (93.17, 94.20, 94.51, 94.57),
    "dmey": (88.00, 92.83, 93.91, 94.30),
    "bior4.4": (90.03, 93.35, 94.57, 94.50),
}
PAPER_ACCURACY = {
    PacketChoice(wavelet, level): figure
    for wavelet, figures in PAPER_BY_WAVELET.items()
    for level, figure in zip((2, 4, 6, 8), figures, strict=True)
} | {  # Table 8.
    PacketChoice(entropy="log energy"): 93.98,
    PacketChoice(entropy="Renyi 4.7"): 94.70,
    PacketChoice(entropy="Tsallis 3.5"): 94.64,
}
BEST = PacketChoice()


def low_pass(signal: Floats, rate_hz: float) -> Floats:
    def excess_gain(cutoff_hz: float) -> float:
        taps = firwin(FILTER_TAPS, cutoff_hz, fs=rate_hz)
        return float(abs(freqz(taps, worN=[HALF_POWER_HZ], fs=rate_hz)[1][0]) - np.sqrt(0.5))

    # So short a filter is 3 dB down well before the cut-off that it is designed for.
    cutoff_hz = brentq(excess_gain, HALF_POWER_HZ, 2 * HALF_POWER_HZ)
    return np.convolve(signal, firwin(FILTER_TAPS, cutoff_hz, fs=rate_hz), mode="same")


WINDOW = BeatWindow(low_pass, samples_before=71, samples_after=71)


def run(settings: Settings) -> StudyResult:
    trees = settings.ensemble_size or (QUICK_TREES if settings.quick else TREES)
    beats = read_ds1_and_ds2(WINDOW, settings)
    entropies = measure_windows(measure, beats, "Wavelet packets", settings)
    rows = np.hstack([entropies, beats.rr_s])
    settings.progress("Fitting the forest", 0, 0)
    predicted = _predict_ds2(rows, beats.labels, in_ds1(beats), trees)
    truth = beats.labels[~in_ds1(beats)]
    found = np.count_nonzero((truth == "S") & (predicted == "S"))
    return StudyResult(
        citation="Li and Zhou 2016: wavelet packet entropy and a random forest",
        results=ds2_results("db4, level 6, Shannon", beats, predicted, PAPER_ACCURACY[BEST]),
        feature_count=rows.shape[1],
        tables=[
            confusion_table("DS2", truth, predicted, "NSVFQ"),
            _comparison(beats, settings.ensemble_size or COMPARISON_TREES, settings),
        ],
        notes=[
            f"The forest has {trees} trees, and the paper's has {TREES}.",
            f"It finds {found} of {np.count_nonzero(truth == 'S')} S beats. Calling every beat N "
            f"scores {100 * np.mean(truth == 'N'):.2f} %.",
        ],
    )


def measure(windows: Floats, choice: PacketChoice = BEST) -> Floats:
    """One entropy for each node of the last level."""
    parts = []
    for start in range(0, len(windows), CHUNK_BEATS):  # dmey makes 15,000 coefficients a beat.
        chunk = windows[start : start + CHUNK_BEATS]
        nodes = short_wavelet_packets(chunk, choice.wavelet, choice.level)
        parts.append(ENTROPIES[choice.entropy](entropy.energy_shares(nodes)))
    return np.concatenate(parts)


def _predict_ds2(rows: Floats, labels: Strings, training: Mask, trees: int) -> Strings:
    forest = RandomForestClassifier(trees, n_jobs=-1, random_state=0)
    with local_threads():
        return np.asarray(forest.fit(rows[training], labels[training]).predict(rows[~training]))


def _comparison(beats: AnnotatedBeats, trees: int, settings: Settings) -> Table:
    scores = parallel_map(
        partial(_score, beats, trees), PAPER_ACCURACY, "Comparing wavelets", settings.progress
    )
    rows = [
        (choice.wavelet, choice.level, choice.entropy, paper, ours)
        for (choice, paper), ours in zip(PAPER_ACCURACY.items(), scores, strict=True)
    ]
    header = ["wavelet", "level", "entropy", "paper", "accuracy"]
    return Table(f"DS1 to DS2, with {trees} trees", header, rows)


def _score(beats: AnnotatedBeats, trees: int, choice: PacketChoice) -> float:
    rows = np.hstack([measure(beats.windows, choice), beats.rr_s])
    training = in_ds1(beats)
    return accuracy(beats.labels[~training], _predict_ds2(rows, beats.labels, training, trees))
