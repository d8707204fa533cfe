"""Rajesh and Dhuli, "Classification of ECG heartbeats using nonlinear decomposition methods and
support vector machine", Computers in Biology and Medicine 87, 2017.

Four statistics of a beat's EMD or EEMD modes, and support vector machines, on five classes of
2,000 beats. The paper's "accuracy" is the mean of five one-against-rest accuracies; we give that
beside the share of beats that are right, which we work out from its Tables 3, 4 and 11.

Departures:
- The paper's four PVC records hold only 1,603 PVCs, so record 203 is added.
- Sifting follows the defaults of the toolbox that the paper used, not its equation 3.
- Features are scaled and selected within each training fold.
- Its runs without denoising and on the INCART database are left out.

Gaps filled:
- Each class is a seeded random draw from the paper's records. 100 samples precede the R peak.
- The ensemble has 100 noisy copies, and the noise is 0.2 of the beat's standard deviation.
- Sample entropy has m = 2 and r = 0.2. For the filters' orders, see `denoising`.
- Features are scaled to 0..1 and C is 1, as in Weka's SMO. The cubic kernel is (x.y + 1)^3, and
  the RBF's width is scikit-learn's default. The paper gives none of these, so the cubic kernel is
  also run with the other `TUNINGS`.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np
from sklearn.feature_selection import SelectKBest, r_regression
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler
from sklearn.svm import SVC

from ..parallel import parallel_map
from . import Settings
from .annotated_beats import AnnotatedBeats, BeatWindow, measure_windows, read_beats
from .cache import Extractor
from .methods.arrays import Floats, Indices, Strings
from .methods.denoising import denoise
from .methods.modes import eemd, toolbox_emd
from .methods.regularity import sample_entropy
from .rajesh2017_tables import SYMBOLS, agreement_table, medians_table, spread_table
from .results import Result, Row, StudyResult, Table
from .scoring import accuracy, confusion_table, f1_by_class, one_against_rest

WINDOW = BeatWindow(denoise, samples_before=100, samples_after=199)
RECORDS_BY_SYMBOL = {  # Table 1.
    "N": "100 101 108 112",
    "V": "106 107 200 201 203",
    "A": "100 101 103 108 112 114 116 118 121 124 200 201 202 205 207 209 213 215 219 220 222 223 "
    "228 231 232 233",
    "L": "109 111 207 214",
    "R": "118 207 212",
}
BEATS_PER_CLASS = 2000
QUICK_BEATS_PER_CLASS = 80
QUICK_RECORDS = ("100", "101", "106", "109", "111", "118", "200", "209", "212", "222", "232")
ENSEMBLE_SIZE = 100
QUICK_ENSEMBLE_SIZE = 10
EEMD_MODES = 7
EMD_MODES = 5
FOLDS = 10
STATISTICS = ("singular value", "variation", "sample entropy", "band power")
KERNELS: dict[str, dict[str, str | int]] = {
    "linear": {"kernel": "linear"},
    "RBF": {"kernel": "rbf"},
    "cubic": {"kernel": "poly", "degree": 3, "gamma": 1, "coef0": 1},
}

BY_BEAT = "ten folds of beats"
BY_PATIENT = "ten folds of patients"
FIRST_BEATS = "ten folds of each class's first beats"
"""Another reading of Table 1, under which N, L and R each come from a single patient."""
PROTOCOLS = (BY_BEAT, BY_PATIENT, FIRST_BEATS)

TrainAndTest = tuple[Indices, Indices]


@dataclass(frozen=True)
class Tuning:
    """What the paper leaves open about its support vector machine."""

    penalty: float = 1
    """C: the higher, the closer the fit to the training beats."""
    log_variation: bool = False
    """A mode's mean is near zero, so a few huge coefficients of variation squeeze all others into
    a point when they are scaled to 0..1. A logarithm gives them back their spread."""

    @property
    def name(self) -> str:
        return f"C = {self.penalty:g}{', logarithm' if self.log_variation else ''}"


TUNINGS = (Tuning(), Tuning(log_variation=True), Tuning(100), Tuning(100, log_variation=True))


@dataclass(frozen=True)
class Experiment:
    decomposition: str
    kernel: str
    paper_accuracy: float
    paper_one_against_rest: float
    selected: int | None = None
    tuning: Tuning = TUNINGS[0]

    @property
    def name(self) -> str:
        selection = f", best {self.selected}" if self.selected else ""
        return f"{self.decomposition}, {self.kernel}{selection}"


EXPERIMENTS = (
    Experiment("EEMD", "cubic", 98.01, 99.20),
    Experiment("EEMD", "cubic", 98.10, 99.24, selected=12),
    Experiment("EEMD", "RBF", 96.46, 98.58),
    Experiment("EEMD", "linear", 93.03, 97.44),
    Experiment("EMD", "cubic", 86.71, 94.68),
    Experiment("EMD", "RBF", 85.84, 96.45),
    Experiment("EMD", "linear", 72.16, 89.86),
)


def run(settings: Settings) -> StudyResult:
    size = settings.ensemble_size or (QUICK_ENSEMBLE_SIZE if settings.quick else ENSEMBLE_SIZE)
    measures: dict[str, Extractor] = {
        "EEMD": partial(measure, ensemble_size=size),
        "EMD": measure_without_noise,
    }
    drawn, first = _choose_beats(settings)
    drawn_rows, first_rows = (
        {name: measure_windows(method, beats, name, settings) for name, method in measures.items()}
        for beats in (drawn, first)
    )

    @cache
    def label(experiment: Experiment, protocol: str) -> tuple[Strings, Strings]:
        beats, rows = (first, first_rows) if protocol == FIRST_BEATS else (drawn, drawn_rows)
        folds = split(beats, by_patient=protocol == BY_PATIENT)
        features = rows[experiment.decomposition]
        return beats.symbols, _cross_validate(experiment, features, beats.symbols, folds, settings)

    results = [
        _result(experiment, protocol, *label(experiment, protocol))
        for experiment in EXPERIMENTS
        for protocol in PROTOCOLS
        if protocol != FIRST_BEATS or experiment.kernel == "cubic"
    ]
    main = EXPERIMENTS[0]
    samples = {
        "drawn": (drawn.symbols, drawn_rows["EEMD"]),
        "first": (first.symbols, first_rows["EEMD"]),
    }
    tables = [
        confusion_table(f"{main.name}, {BY_BEAT}", *label(main, BY_BEAT), SYMBOLS),
        confusion_table(f"{main.name}, {BY_PATIENT}", *label(main, BY_PATIENT), SYMBOLS),
        _tuning_table(label, TUNINGS[:2] if settings.quick else TUNINGS),
        medians_table(samples),
        agreement_table(samples),
        spread_table(samples),
    ]
    return StudyResult(
        citation="Rajesh and Dhuli 2017: statistics of EMD modes and support vector machines",
        results=results,
        feature_count=drawn_rows["EEMD"].shape[1],
        tables=tables,
        notes=[
            "N is normal, V and A premature ventricular and atrial, L and R bundle branch block.",
            "Drawn beats are a random draw from the paper's records. First beats are each class's "
            "first in those records.",
            "The paper calls its one-against-rest figure accuracy.",
            f"The ensemble has {size} noisy copies. The paper does not give its size.",
        ],
    )


def measure(windows: Floats, ensemble_size: int = ENSEMBLE_SIZE) -> Floats:
    return mode_statistics(eemd(windows, EEMD_MODES, ensemble_size, toolbox_emd))


def measure_without_noise(windows: Floats) -> Floats:
    return mode_statistics(toolbox_emd(windows, EMD_MODES))


def mode_statistics(modes: Floats) -> Floats:
    """Each mode's singular value, coefficient of variation, sample entropy and band power."""
    squared_mean = np.square(modes.mean(axis=-1))
    variation = modes.var(axis=-1) / np.where(squared_mean > 0, squared_mean, np.inf)
    singular_value = np.linalg.norm(modes, axis=-1)  # A vector has one: its length.
    statistics = (singular_value, variation, sample_entropy(modes), np.square(modes).mean(axis=-1))
    return np.stack(statistics, axis=-1).reshape(len(modes), -1)


def log_variation(rows: Floats) -> Floats:
    """The same features, with log(1 + x) in place of each coefficient of variation."""
    is_variation = np.resize([name == "variation" for name in STATISTICS], rows.shape[1])
    logged = rows.copy()
    logged[:, is_variation] = np.log1p(rows[:, is_variation])
    return logged


def class_correlation(rows: Floats, labels: Strings) -> Floats:
    """Each feature's absolute Pearson correlation with each class, weighted by the class's size."""
    names, sizes = np.unique(labels, return_counts=True)
    correlations = [np.abs(r_regression(rows, (labels == name).astype(float))) for name in names]
    return np.asarray(np.average(correlations, axis=0, weights=sizes))


def split(beats: AnnotatedBeats, by_patient: bool) -> list[TrainAndTest]:
    if by_patient:
        return list(StratifiedGroupKFold(FOLDS).split(beats.symbols, beats.symbols, beats.patients))
    return list(
        StratifiedKFold(FOLDS, shuffle=True, random_state=0).split(beats.symbols, beats.symbols)
    )


def _choose_beats(settings: Settings) -> tuple[AnnotatedBeats, AnnotatedBeats]:
    """A random draw of each class from its records, and then simply each class's first beats."""
    count = QUICK_BEATS_PER_CLASS if settings.quick else BEATS_PER_CLASS
    records = sorted({name for names in RECORDS_BY_SYMBOL.values() for name in names.split()})
    beats = read_beats(QUICK_RECORDS if settings.quick else records, WINDOW, settings)
    eligible = [
        np.flatnonzero((beats.symbols == symbol) & np.isin(beats.records, names.split()))
        for symbol, names in RECORDS_BY_SYMBOL.items()
    ]
    random = np.random.default_rng(0)
    drawn = np.concatenate([random.permutation(rows)[:count] for rows in eligible])
    return beats.where(drawn), beats.where(np.concatenate([rows[:count] for rows in eligible]))


def _cross_validate(
    experiment: Experiment,
    rows: Floats,
    labels: Strings,
    folds: list[TrainAndTest],
    settings: Settings,
) -> Strings:
    rows = log_variation(rows) if experiment.tuning.log_variation else rows
    predict = partial(_predict, experiment, rows, labels)
    parts = parallel_map(predict, folds, f"Fitting {experiment.name}", settings.progress)
    return np.concatenate(parts)[np.argsort(np.concatenate([test for _, test in folds]))]


def _predict(experiment: Experiment, rows: Floats, labels: Strings, fold: TrainAndTest) -> Strings:
    training, test = fold
    model = make_pipeline(
        MinMaxScaler(),
        SelectKBest(class_correlation, k=experiment.selected or "all"),
        SVC(C=experiment.tuning.penalty, **KERNELS[experiment.kernel]),
    )
    return np.asarray(model.fit(rows[training], labels[training]).predict(rows[test]))


def _result(experiment: Experiment, protocol: str, truth: Strings, predicted: Strings) -> Result:
    scores = {"one against rest": one_against_rest(truth, predicted, SYMBOLS)}
    if protocol == BY_BEAT:
        scores["paper's"] = experiment.paper_one_against_rest
    return Result(
        experiment.name,
        protocol,
        unseen_patients=protocol == BY_PATIENT,
        scored=len(truth),
        accuracy=accuracy(truth, predicted),
        paper_accuracy=experiment.paper_accuracy if protocol == BY_BEAT else None,
        f1=f1_by_class(truth, predicted, SYMBOLS),
        other_scores=scores,
    )


def _tuning_table(
    label: Callable[[Experiment, str], tuple[Strings, Strings]], tunings: Sequence[Tuning]
) -> Table:
    rows: list[Row] = [
        [
            f"{experiment.name}, {tuning.name}",
            experiment.paper_accuracy,
            *(accuracy(*label(replace(experiment, tuning=tuning), name)) for name in PROTOCOLS),
        ]
        for experiment in EXPERIMENTS
        if experiment.kernel == "cubic" and not experiment.selected
        for tuning in tunings
    ]
    title = "Accuracy with other settings of the support vector machine"
    return Table(title, ["experiment", "paper", *PROTOCOLS], rows)
