"""Chickaramanna et al., "Classification of Arrhythmia Using Machine Learning Algorithm", Revue
d'Intelligence Artificielle 36(4), 2022.

Statistics of the wavelet packets of 250-sample segments, PCA and three tree ensembles, on the
recordings of the PhysioNet/CinC Challenge 2017: normal, atrial fibrillation, other and noise.

Departures:
- It uses 3,412 of the 8,528 training recordings: those numbered 1 or 2 more than a multiple of 5.
- Scaling and PCA are fitted on training data only.

Gaps filled:
- The paper does not say how it splits. We read it as a random split of segments, and test on 30 %.
  Split by recording, a recording gets the class with the highest mean probability.
- Its band-pass is built as written, although six taps cannot pass only 0.5 to 2 Hz: the result is
  a mild low-pass. Both 50 and 60 Hz are notched.
- Segments follow each other without overlap. Approximate entropy is taken between them, by its
  equations 2 to 6 with n = 2, so all segments of a recording share one value for each node.
- PCA keeps 95 % of the standardised variance.
- The forest has 30 trees; XGBoost and AdaBoost have their libraries' defaults.
- Its equation 7 is an accuracy of two classes. We give it for A against the rest, and as a mean
  over the four classes, beside the share of rows that are right.

The text's features do not have the values of the paper's Table 1. A second reading, "centred", is
our guess at what does: a band-pass of 3 to 45 Hz, a segment around each beat, and the entropy
within each node.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
from scipy.signal import filtfilt, find_peaks, firwin, iirnotch, lfilter
from sklearn.decomposition import PCA
from sklearn.ensemble import AdaBoostClassifier, RandomForestClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from xgboost import XGBClassifier

from ...host.data.challenge import CHALLENGE
from ...host.data.physionet import challenge_labels, database_dir
from ...host.errors import BeatforestError
from ...host.readers import read_recording
from ...host.readers.cells import read_cells
from ...host.recording import bridged
from ..parallel import parallel_map
from . import Settings
from .chickaramanna2022_tables import CLASSES, table_1
from .methods.arrays import Floats, Indices, Mask
from .methods.packets import wavelet_packets
from .methods.regularity import approximate_entropy, approximate_entropy_between
from .results import Result, StudyResult
from .scoring import accuracy, f1_by_class, one_against_rest

RECORDINGS = tuple(f"A{number:05}" for number in range(1, 8529) if number % 5 in (1, 2))
QUICK_RECORDINGS = RECORDINGS[:60]
SEGMENT_SAMPLES = 250
LEVEL = 3
TEST_SHARE = 0.3
KEPT_VARIANCE = 0.95
TREES = 30
CENTRED_BAND_HZ = (3, 45)
CENTRED_FILTER_S = 0.3
SAMPLES_BEFORE_PEAK = 100
MIN_INTERVAL_S = 0.3
MIN_PEAK_SHARE = 0.5
"""Of the level that a hundredth of the samples pass, which is near a usual beat's height."""

PAPER_ACCURACY = {  # Table 2.
    "db6": {"forest": 89.00, "XGBoost": 70.33, "AdaBoost": 62.51},
    "db8": {"forest": 88.84, "XGBoost": 71.39, "AdaBoost": 57.83},
    "db16": {"forest": 88.99, "XGBoost": 70.45, "AdaBoost": 62.56},
}
SEGMENTS = "random segments"
BY_RECORDING = "split by recording"
COPIED = "classes balanced by copying, then split"
"""Not the paper's stated method, but a fault that could explain its forest's figure."""


@dataclass(frozen=True)
class SegmentTable:
    """One row for each segment."""

    features: Floats
    classes: Indices
    recordings: Indices


def run(settings: Settings) -> StudyResult:
    names = QUICK_RECORDINGS if settings.quick else RECORDINGS
    folder = database_dir(CHALLENGE, names, settings.data_dir, settings.progress)
    classes = _read_classes(challenge_labels(settings.data_dir, settings.progress), names)
    paths = [folder / f"{name}.hea" for name in names]
    parts = parallel_map(_measure_recording, paths, "Wavelet packets", settings.progress)
    *written, centred = (_gather(reading, classes) for reading in zip(*parts, strict=True))
    results = []
    for wavelet, segments in zip(PAPER_ACCURACY, written, strict=True):
        protocols = (SEGMENTS, BY_RECORDING, *([COPIED] if wavelet == "db6" else []))
        trials = product(PAPER_ACCURACY[wavelet], protocols)
        attempt = partial(_trial, wavelet, wavelet, segments)
        results += parallel_map(attempt, trials, f"Fitting {wavelet}", settings.progress)
    trials = product(["forest"], (SEGMENTS, BY_RECORDING, COPIED))
    attempt = partial(_trial, "db6 centred", "db6", centred)
    results += parallel_map(attempt, trials, "Fitting db6 centred", settings.progress)
    return StudyResult(
        citation="Chickaramanna et al. 2022: wavelet packet statistics and tree ensembles",
        results=results,
        feature_count=centred.features.shape[1],
        tables=[table_1({"text": _class_means(written[0]), "centred": _class_means(centred)})],
        notes=[
            "N is normal, A atrial fibrillation, O another rhythm and ~ noise. The challenge score "
            "is the mean F1 of N, A and O.",
            f"Calling all {len(names)} recordings N scores {100 * np.mean(classes == 0):.2f} %.",
            "The paper's equation 7 is (TP + TN) / all. It does not say for which class.",
            "Centred is our guess at the features of Table 1: a band-pass of 3 to 45 Hz, a segment "
            "around each beat, and the entropy within each node.",
            "Copying before the split leaks test rows into training. It is run to see whether "
            "such a fault could explain the paper's figure.",
        ],
    )


def clean(signal: Floats, rate_hz: float) -> Floats:
    signal = lfilter(firwin(6, [0.5, 2], pass_zero=False, fs=rate_hz), 1, signal)
    for mains_hz in (50, 60):
        signal = filtfilt(*iirnotch(mains_hz, Q=30, fs=rate_hz), signal)
    return signal


def centred_segments(signal: Floats, rate_hz: float) -> Floats:
    """A band-passed segment around each tall peak, of either sign."""
    taps = firwin(
        round(CENTRED_FILTER_S * rate_hz) | 1, CENTRED_BAND_HZ, pass_zero=False, fs=rate_hz
    )
    band = filtfilt(taps, 1, signal)
    height = MIN_PEAK_SHARE * np.percentile(np.abs(band), 99)
    peaks, _ = find_peaks(np.abs(band), height, distance=MIN_INTERVAL_S * rate_hz)
    starts = peaks - SAMPLES_BEFORE_PEAK
    starts = starts[(starts >= 0) & (starts + SEGMENT_SAMPLES <= len(band))]
    return np.asarray(band[starts[:, np.newaxis] + np.arange(SEGMENT_SAMPLES)])


def measure(segments: Floats, wavelet: str = "db6") -> Floats:
    """The mean, approximate entropy, skewness and excess kurtosis of each of the eight nodes.

    Takes the consecutive segments of one recording, since the entropy is taken between them.
    """
    nodes = wavelet_packets(segments, wavelet, LEVEL)
    entropies = [approximate_entropy_between(series) for series in nodes.swapaxes(0, 1)]
    return _statistics(nodes, np.tile(entropies, (len(nodes), 1)))


def measure_within_nodes(segments: Floats, wavelet: str = "db6") -> Floats:
    """The same with the entropy of each node's own coefficients."""
    nodes = wavelet_packets(segments, wavelet, LEVEL)
    return _statistics(nodes, approximate_entropy(nodes))


def split(segments: SegmentTable, protocol: str) -> tuple[Indices, Indices]:
    """The rows to train on and the rows to test on."""
    random = np.random.default_rng(0)
    rows = np.arange(len(segments.classes))
    if protocol == COPIED:
        members = [rows[segments.classes == index] for index in np.unique(segments.classes)]
        rows = np.concatenate([np.resize(part, max(map(len, members))) for part in members])
    units = segments.recordings if protocol == BY_RECORDING else np.arange(len(rows))
    test: Mask = (random.permutation(units[-1] + 1) < TEST_SHARE * (units[-1] + 1))[units]
    return rows[~test], rows[test]


def _read_classes(path: Path, names: tuple[str, ...]) -> Indices:
    labels = {row[0]: row[-1] for row in read_cells(path) if row}
    for name in names:
        if labels.get(name) not in set(CLASSES):
            raise BeatforestError(f"{path} has no label for {name}. Copy or download it again.")
    return np.array([CLASSES.index(labels[name]) for name in names])


def _statistics(nodes: Floats, entropies: Floats) -> Floats:
    mean, spread = nodes.mean(axis=-1, keepdims=True), nodes.std(axis=-1, keepdims=True)
    standard = (nodes - mean) / np.where(spread > 0, spread, np.inf)  # Flat nodes stay finite.
    squares = np.square(standard)
    skewness, kurtosis = (squares * standard).mean(axis=-1), np.square(squares).mean(axis=-1) - 3
    statistics = (mean[..., 0], entropies, skewness, kurtosis)
    return np.stack(statistics, axis=-1).reshape(len(nodes), -1)


def _measure_recording(path: Path) -> list[Floats]:
    """The text's features with each wavelet, and then the centred ones."""
    recording = read_recording(path)
    raw = bridged(recording.signal())
    signal = clean(raw, recording.rate_hz)
    segments = signal[: len(signal) - len(signal) % SEGMENT_SAMPLES].reshape(-1, SEGMENT_SAMPLES)
    beats = centred_segments(raw, recording.rate_hz)
    # A recording with no beat is still scored, on its first segment.
    centred = measure_within_nodes(beats if len(beats) else segments[:1])
    return [*(measure(segments, wavelet) for wavelet in PAPER_ACCURACY), centred]


def _gather(parts: Sequence[Floats], classes: Indices) -> SegmentTable:
    recordings = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    return SegmentTable(np.concatenate(parts), classes[recordings], recordings)


def _class_means(segments: SegmentTable) -> dict[str, Floats]:
    return {
        CLASSES[index]: segments.features[segments.classes == index].mean(axis=0)
        for index in np.unique(segments.classes)
    }


def _trial(reading: str, wavelet: str, segments: SegmentTable, trial: tuple[str, str]) -> Result:
    classifier, protocol = trial
    training, test = split(segments, protocol)
    learner = {
        "forest": RandomForestClassifier(TREES, random_state=0),
        "XGBoost": XGBClassifier(random_state=0),
        "AdaBoost": AdaBoostClassifier(random_state=0),
    }[classifier]
    model = make_pipeline(StandardScaler(), PCA(KEPT_VARIANCE), learner)
    model.fit(segments.features[training], segments.classes[training])
    probabilities, classes = model.predict_proba(segments.features[test]), segments.classes[test]
    if protocol == BY_RECORDING:
        _, starts = np.unique(segments.recordings[test], return_index=True)
        probabilities, classes = np.add.reduceat(probabilities, starts), classes[starts]
    names = np.array(list(CLASSES))
    truth, predicted = names[classes], names[probabilities.argmax(axis=1)]
    f1 = f1_by_class(truth, predicted, CLASSES)
    return Result(
        f"{reading}, {classifier}",
        protocol,
        unseen_patients=protocol == BY_RECORDING,
        scored=len(truth),
        accuracy=accuracy(truth, predicted),
        paper_accuracy=PAPER_ACCURACY[wavelet][classifier] if protocol == SEGMENTS else None,
        f1=f1,
        other_scores={
            "challenge score": (f1["N"] + f1["A"] + f1["O"]) / 3,
            "eq. 7, mean": one_against_rest(truth, predicted, CLASSES),
            "eq. 7, A": one_against_rest(truth, predicted, "A"),
        },
    )
