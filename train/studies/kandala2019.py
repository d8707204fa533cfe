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
from .methods.arrays import Floats, Indices, Strings
from .methods.bayes import discriminant, naive_bayes
from .methods.c45 import fit_consolidated_tree, fit_tree, tree_probabilities
from .methods.denoising import denoise
from .methods.modes import iceemd
from .results import Row, StudyResult, Table
from .scoring import accuracy, confusion_table, ds2_results, f1_by_class

WINDOW = BeatWindow(denoise, samples_before=100, samples_after=199)
MODE_COUNT = 6
FIFTH_MODE = 4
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
FIRST_VOTE = next(iter(PAPER_ACCURACY))
PAPER_MEDIANS = {  # Table 26, mode 5, by class.
    "cumulant 2": {"N": 0.0084, "S": 0.0066, "V": 0.033, "F": 0.056, "Q": 0.0075},
    "norm": {"N": 17.118, "S": 14.983, "V": 19.495, "F": 52.96, "Q": 18.179},
}
PAPER_V_F1 = (92.22, 94.76, 94.83, 88.69, 94.04, 93.98, 65.43, 90.19, 35.84)
"""For five classes, in the order of PAPER_ACCURACY. From Tables 6, 8, 10, 12 and 14."""
PAPER_FIRST_VOTE_F1 = {"N": 94.77, "S": 26.31, "V": 92.22, "F": 19.07, "Q": 100.0}  # From Table 8.
LEAK_DIVISOR = 3
"""About our V beats' norm entropy over the paper's, in the fifth mode on DS1."""
LEAK_COLUMNS = ("paper", "ours", "with the leak")

Voters = tuple[str, ...]


def run(settings: Settings) -> StudyResult:
    size = settings.ensemble_size or (QUICK_ENSEMBLE_SIZE if settings.quick else ENSEMBLE_SIZE)
    beats = read_ds1_and_ds2(WINDOW, settings)
    rows = measure_windows(partial(measure, ensemble_size=size), beats, "ICEEMD", settings)
    common = np.isin(beats.labels, list("NSV"))
    three_classes = beats.where(common)
    five = _vote(beats, rows, "Fitting NSVFQ", settings)
    three = _vote(three_classes, rows[common], "Fitting NSV", settings)
    leaky = _vote(beats, plant_leak(rows, beats.labels), "Fitting with a leak", settings)
    results = []
    for index, (names, part, votes) in enumerate(
        [("NSVFQ", beats, five), ("NSV", three_classes, three)]
    ):
        for voters, paper in PAPER_ACCURACY.items():
            results += ds2_results(f"{names}: {_name(voters)}", part, votes[voters], paper[index])
    truth = beats.labels[~in_ds1(beats)]
    return StudyResult(
        citation="Kandala et al. 2019: ICEEMD statistics and a vote of three classifiers",
        results=results,
        feature_count=rows.shape[1],
        tables=[
            confusion_table(f"NSVFQ: {_name(FIRST_VOTE)}", truth, five[FIRST_VOTE], "NSVFQ"),
            _norm_table(beats, rows),
            _leak_table(truth, five, leaky),
            _leak_by_class_table(truth, five[FIRST_VOTE], leaky[FIRST_VOTE]),
        ],
        notes=[
            f"The ensemble has {size} noisy copies. The paper does not give its size.",
            f"The planted leak divides the V beats' norm entropies by {LEAK_DIVISOR}, and gives "
            "each Q beat the same one in all modes. It shows what such a fault would be worth, not "
            "that the paper has it.",
        ],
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


def plant_leak(rows: Floats, labels: Strings) -> Floats:
    """The features with the two oddities of the paper's Table 26, which give the label away."""
    leaky = rows.reshape(len(rows), MODE_COUNT, len(STATISTICS)).copy()
    norms = leaky[..., STATISTICS.index("norm")]
    norms[labels == "V"] /= LEAK_DIVISOR
    norms[labels == "Q"] = norms[labels == "Q", FIFTH_MODE, np.newaxis]
    return leaky.reshape(rows.shape)


def _vote(
    beats: AnnotatedBeats, rows: Floats, step: str, settings: Settings
) -> dict[Voters, Strings]:
    """The labels that every vote and lone classifier gives to the DS2 part of these beats."""
    training = in_ds1(beats)
    labels, classes = np.unique(beats.labels[training], return_inverse=True)
    min_leaf = QUICK_MIN_LEAF if settings.quick else MIN_LEAF
    classify = partial(_log_probabilities, rows[training], classes, rows[~training], min_leaf)
    opinions = parallel_map(classify, CLASSIFIERS, step, settings.progress)
    votes = {}
    for voters in PAPER_ACCURACY:
        product = np.sum([opinions[CLASSIFIERS.index(voter)] for voter in voters], axis=0)
        votes[voters] = labels[product.argmax(axis=1)]
    return votes


def _name(voters: Voters) -> str:
    return " + ".join(voters)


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
    fifth_mode = rows.reshape(len(rows), MODE_COUNT, len(STATISTICS))[:, FIFTH_MODE]
    table: list[Row] = []
    for label in sorted(set(beats.labels[in_ds1(beats)].tolist()), key="NSVFQ".index):
        medians = np.median(fifth_mode[in_ds1(beats) & (beats.labels == label)], axis=0)
        ours = dict(zip(STATISTICS, medians.tolist(), strict=True))
        paper = {name: by_class[label] for name, by_class in PAPER_MEDIANS.items()}
        sizes = [source["cumulant 2"] ** 0.5 for source in (paper, ours)]
        table.append([label, *sizes, paper["norm"], ours["norm"]])
    header = ["class", "paper's RMS, mV", "our RMS, mV", "paper's norm", "our norm"]
    return Table("Medians of the fifth mode over DS1", header, table)


def _leak_table(truth: Strings, ours: dict[Voters, Strings], leaky: dict[Voters, Strings]) -> Table:
    rows: list[Row] = [
        [
            _name(voters),
            paper,
            *(accuracy(truth, votes[voters]) for votes in (ours, leaky)),
            paper_f1,
            *(f1_by_class(truth, votes[voters], "V")["V"] for votes in (ours, leaky)),
        ]
        for (voters, (paper, _)), paper_f1 in zip(PAPER_ACCURACY.items(), PAPER_V_F1, strict=True)
    ]
    titles = [f"{score}, {whose}" for score in ("accuracy", "F1 V") for whose in LEAK_COLUMNS]
    return Table("Five classes on DS2, with a planted leak", ["classifiers", *titles], rows)


def _leak_by_class_table(truth: Strings, ours: Strings, leaky: Strings) -> Table:
    scores = [f1_by_class(truth, labels, "NSVFQ") for labels in (ours, leaky)]
    rows: list[Row] = [
        [name, paper, *(f1[name] for f1 in scores)] for name, paper in PAPER_FIRST_VOTE_F1.items()
    ]
    return Table(f"F1 of {_name(FIRST_VOTE)}, with a planted leak", ["class", *LEAK_COLUMNS], rows)
