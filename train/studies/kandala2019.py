"""Kandala et al., "Towards Real-Time Heartbeat Classification: Evaluation of Nonlinear
Morphological Features and Voting Method", Sensors 19(23), 2019.

Cumulants and entropies of a beat's first six ICEEMD modes, and a product vote of three classifiers.

Departures:
- Every annotated beat is used. The paper drops some 7,000 and does not say which.
- Flutter waves, which it lists under V, are not beats here.
- The vote is the plain product of probabilities that Weka, the paper's tool, takes. Its equation
  13 also divides by the priors.
- The consolidated tree is pruned and labelled on the mean of its samples.

Gaps filled:
- 100 of the window's 300 samples precede the R peak.
- The ensemble has 25 noisy copies, and each mode takes ten siftings.
- The norm entropy's order is 1.1. Cumulants are at lag zero.
- The filters' orders (see `denoising`) and the consolidated tree's samples (see `c45`).
"""

from functools import partial

import numpy as np

from ..parallel import parallel_map
from . import Settings
from .annotated_beats import AnnotatedBeats, BeatWindow, in_ds1, measure_windows, read_ds1_and_ds2
from .methods import entropy
from .methods.arrays import Floats, Indices
from .methods.bayes import discriminant, naive_bayes
from .methods.c45 import fit_consolidated_tree, fit_tree, tree_probabilities
from .methods.denoising import denoise
from .methods.modes import iceemd
from .results import Result, StudyResult, Table
from .scoring import confusion_table, ds2_results, f1_by_class

WINDOW = BeatWindow(denoise, samples_before=100, samples_after=199)
MODE_COUNT = 6
ENSEMBLE_SIZE = 25
QUICK_ENSEMBLE_SIZE = 5
NORM_ORDER = 1.1
MIN_LEAF = 1000
QUICK_MIN_LEAF = 30
STATISTICS = ("cumulant 2", "cumulant 3", "cumulant 4", "Shannon", "log energy", "norm")

CLASSIFIERS = ("LDA", "QDA", "Bayes", "C4.5", "consolidated")
PAPER_ACCURACY = {  # Five classes (Tables 7 to 15), then three (Tables 17 to 25).
    ("C4.5", "LDA", "Bayes"): (90.71, 94.08),
    ("C4.5", "QDA", "Bayes"): (83.6, 87.61),
    ("consolidated", "QDA", "Bayes"): (71.51, 76.40),
    ("consolidated", "LDA", "Bayes"): (87.91, 92.44),
    ("LDA",): (92.60, 95.19),
    ("QDA",): (16.20, 19.90),
    ("Bayes",): (81.47, 85.15),
    ("C4.5",): (94.32, 93.71),
    ("consolidated",): (8.86, 79.76),
}
PAPER_MEDIANS = {  # Table 26, mode 5, by class.
    "cumulant 2": {"N": 0.0084, "S": 0.0066, "V": 0.033, "F": 0.056, "Q": 0.0075},
    "norm": {"N": 17.118, "S": 14.983, "V": 19.495, "F": 52.96, "Q": 18.179},
}
PAPER_V_F1 = {"LDA": 94.04, "QDA": 93.98}  # From Table 6.


def run(settings: Settings) -> StudyResult:
    size = settings.ensemble_size or (QUICK_ENSEMBLE_SIZE if settings.quick else ENSEMBLE_SIZE)
    beats = read_ds1_and_ds2(WINDOW, settings)
    rows = measure_windows(partial(measure, ensemble_size=size), beats, "ICEEMD", settings)
    five, confusion = _vote("NSVFQ", beats, rows, settings)
    three, _ = _vote("NSV", beats, rows, settings)
    return StudyResult(
        citation="Kandala et al. 2019: ICEEMD statistics and a vote of three classifiers",
        results=five + three,
        feature_count=rows.shape[1],
        tables=[confusion, _norm_table(beats, rows), _planted_leak_table(beats, rows)],
        notes=[f"The ensemble has {size} noisy copies. The paper does not give its size."],
    )


def measure(windows: Floats, ensemble_size: int = ENSEMBLE_SIZE) -> Floats:
    """The six STATISTICS of each mode."""
    modes = iceemd(windows, MODE_COUNT, ensemble_size)
    centred = modes - modes.mean(axis=-1, keepdims=True)
    squares = np.square(centred)
    variance = squares.mean(axis=-1)
    statistics = (
        variance,
        (squares * centred).mean(axis=-1),
        np.square(squares).mean(axis=-1) - 3 * np.square(variance),
        entropy.shannon(np.square(modes)),
        entropy.log_energy(modes),
        entropy.norm(modes, NORM_ORDER),
    )
    return np.stack(statistics, axis=-1).reshape(len(windows), -1)


def _vote(
    names: str, beats: AnnotatedBeats, rows: Floats, settings: Settings
) -> tuple[list[Result], Table]:
    """Every vote and lone classifier on beats of these classes, and the first vote's confusions."""
    kept = np.isin(beats.labels, list(names))
    beats, rows = beats.where(kept), rows[kept]
    training = in_ds1(beats)
    labels, classes = np.unique(beats.labels[training], return_inverse=True)
    min_leaf = QUICK_MIN_LEAF if settings.quick else MIN_LEAF
    classify = partial(_log_probabilities, rows[training], classes, rows[~training], min_leaf)
    opinions = parallel_map(classify, CLASSIFIERS, f"Fitting {names}", settings.progress)
    results, tables = [], []
    for voters, (paper_five, paper_three) in PAPER_ACCURACY.items():
        product = np.sum([opinions[CLASSIFIERS.index(voter)] for voter in voters], axis=0)
        predicted = labels[product.argmax(axis=1)]
        experiment = f"{names}: {' + '.join(voters)}"
        paper = paper_three if names == "NSV" else paper_five
        results += ds2_results(experiment, beats, predicted, paper)
        tables.append(confusion_table(experiment, beats.labels[~training], predicted, names))
    return results, tables[0]


def _log_probabilities(
    rows: Floats, classes: Indices, unseen: Floats, min_leaf: int, classifier: str
) -> Floats:
    if classifier in ("LDA", "QDA"):
        return discriminant(rows, classes, unseen, quadratic=classifier == "QDA")
    if classifier == "Bayes":
        return naive_bayes(rows, classes, unseen)
    fit = fit_tree if classifier == "C4.5" else fit_consolidated_tree
    with np.errstate(divide="ignore"):  # A class that a leaf never saw is vetoed.
        return np.log(tree_probabilities(fit(rows, classes, min_leaf), unseen))


def _norm_table(beats: AnnotatedBeats, rows: Floats) -> Table:
    """The sign of a leak: the paper's V beats have a norm entropy too small for their size."""
    fifth_mode = rows.reshape(len(rows), MODE_COUNT, len(STATISTICS))[:, 4]
    table: list[list[str | int | float | None]] = []
    for label in sorted(set(beats.labels[in_ds1(beats)].tolist()), key="NSVFQ".index):
        medians = np.median(fifth_mode[in_ds1(beats) & (beats.labels == label)], axis=0)
        ours = dict(zip(STATISTICS, medians.tolist(), strict=True))
        paper = {name: by_class[label] for name, by_class in PAPER_MEDIANS.items()}
        sizes = [source["cumulant 2"] ** 0.5 for source in (paper, ours)]
        table.append([label, *sizes, paper["norm"], ours["norm"]])
    header = ["class", "paper's RMS, mV", "our RMS, mV", "paper's norm", "our norm"]
    return Table("Medians of the fifth mode over DS1", header, table)


def _planted_leak_table(beats: AnnotatedBeats, rows: Floats) -> Table:
    """What that would be worth: the same fault, put into our own features on purpose."""
    leaky = rows.reshape(len(rows), MODE_COUNT, len(STATISTICS)).copy()
    leaky[beats.labels == "V", :, STATISTICS.index("norm")] /= 3
    training = in_ds1(beats)
    labels, classes = np.unique(beats.labels[training], return_inverse=True)

    def v_f1(features: Floats, quadratic: bool) -> float:
        opinion = discriminant(
            features[training], classes, features[~training], quadratic=quadratic
        )
        return f1_by_class(beats.labels[~training], labels[opinion.argmax(axis=1)], "V")["V"]

    table = [
        (name, paper, v_f1(rows, name == "QDA"), v_f1(leaky.reshape(rows.shape), name == "QDA"))
        for name, paper in PAPER_V_F1.items()
    ]
    header = ["classifier", "paper", "ours", "ours with V's norm entropies cut to a third"]
    return Table("F1 of V on DS2", header, table)
