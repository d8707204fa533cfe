"""Saenz-Cogollo and Agelli, "Investigating Feature Selection and Random Forests for Inter-Patient
Heartbeat Classification", Algorithms 13(4), 2020.

85 features, ranked by mutual information on DS1, and a forest of 40 trees on the best six.

Departures:
- The features are the device's, in integers. docs/background/paper.md lists where they differ.
- The ten higher-order statistics are the skewness and kurtosis of five short stretches of the beat.
  The paper describes cumulants at five lags.
- Reference beats are centred on their R peak, as the detector centres its own.
- Each forest is rounded to integers before it is scored, as for the device.
- All 49,712 beats of DS2 are scored. The paper's Table 3 holds 49,614.

Gaps filled:
- Figure 2 ranks the features once, on all of DS1, as the paper seems to. The patient who is left
  out so has a small say in which ten are used.
- The text gives one point of Figure 3 and none of Figure 2, so only that point stands beside ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import partial

import numpy as np

from ...host.data.datasets import DS1, DS2
from ...host.pipeline.features.registry import FEATURE_GROUPS
from ...host.pipeline.forest import count_votes
from ...host.pipeline.integers import Ints
from ..data_options import DataOptions
from ..examples.beat_tables import measure_tables
from ..examples.reference import CLASSES, V
from ..examples.variants import find_variants
from ..forest.bagging import fit_trees
from ..forest.selection import mutual_information
from ..parallel import parallel_map
from ..recipe import load_recipe
from . import Settings
from .annotated_beats import DS1_TO_DS2, QUICK_RECORDS, QUICK_STRIDE, WITHOUT_SHARED_PATIENT
from .methods.arrays import Mask, Strings
from .results import Plot, Result, StudyResult
from .saenz2020_tables import PAPER_ACCURACY, PAPER_RANKING, Curves, table_2, table_3, table_4
from .scoring import accuracy, f1_by_class

CANDIDATES = FEATURE_GROUPS["paper"]
TREES = 40
TREE_COUNTS = (1, 2, 5, 10, 20, 30, 40, 50, 60, 70, 80)
FEATURE_COUNT = 6
SEED = 0
ONE_OUT = "DS1, one patient left out"


@dataclass(frozen=True)
class _BeatFeatures:
    """One row for each reference beat."""

    records: Strings
    patients: Strings
    classes: Ints
    features: Ints  # a column for each of CANDIDATES

    def where(self, chosen: Mask | slice) -> "_BeatFeatures":
        return _BeatFeatures(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def rows(self, names: Sequence[str]) -> Ints:
        return self.features[:, [CANDIDATES.index(name) for name in names]].astype(np.int64)

    def learnable(self) -> "_BeatFeatures":
        return self.where(self.classes <= V)

    @property
    def truth(self) -> Strings:
        return _letters(self.classes)


@dataclass(frozen=True)
class _Forest:
    features: tuple[str, ...]
    max_leaves: int | None = None
    tree_counts: tuple[int, ...] = (TREES,)


def run(settings: Settings) -> StudyResult:
    ds1, ds2 = _read(DS1, settings), _read(DS2, settings)
    information = _rank(ds1.learnable(), settings)
    our_ranking = tuple(information)[: len(PAPER_RANKING)]
    recipe = load_recipe("paper", "beats")
    published, ours = _Forest(PAPER_RANKING[:FEATURE_COUNT]), _Forest(our_ranking[:FEATURE_COUNT])
    compact = _Forest(recipe.candidates, recipe.max_leaves, (recipe.trees,))

    growing = {
        name: [_Forest(ranking[: count + 1]) for count in range(len(ranking))]
        for name, ranking in (("paper's ranking", PAPER_RANKING), ("our ranking", our_ranking))
    }
    forests = [compact, *dict.fromkeys(forest for row in growing.values() for forest in row)]
    labels = parallel_map(partial(_label, ds1, ds2), forests, "DS1 to DS2", settings.progress)
    on_ds2 = {forest: found[0] for forest, found in zip(forests, labels, strict=True)}
    by_features = {
        name: [accuracy(ds2.truth, on_ds2[forest]) for forest in row]
        for name, row in growing.items()
    }
    left_out = _leave_each_out(ds1, _Forest(our_ranking, None, TREE_COUNTS), settings)
    by_trees = {"our top ten": [accuracy(ds1.truth, found) for found in left_out]}
    compact_left_out = _leave_each_out(ds1, compact, settings)[0]

    figure_2 = Curves(f"Figure 2: {ONE_OUT}", "trees", TREE_COUNTS, by_trees)
    figure_3 = Curves(
        "Figure 3: DS2",
        "features",
        range(1, len(PAPER_RANKING) + 1),
        by_features,
        published=(FEATURE_COUNT, PAPER_ACCURACY),
    )
    return StudyResult(
        citation="Saenz-Cogollo and Agelli 2020: six features and a random forest",
        results=[
            *_ds2_results("paper's six, unpruned", ds1, ds2, on_ds2[published]),
            *_ds2_results("paper's six, compact", ds1, ds2, on_ds2[compact]),
            *_ds2_results("our top six, unpruned", ds1, ds2, on_ds2[ours]),
            _result(
                "our top ten, unpruned", ONE_OUT, ds1.truth, left_out[TREE_COUNTS.index(TREES)]
            ),
            _result("paper's six, compact", ONE_OUT, ds1.truth, compact_left_out),
        ],
        feature_count=FEATURE_COUNT,
        tables=[
            table_2(information),
            table_3(ds2.truth, on_ds2[published]),
            table_4(ds2.truth, on_ds2[published]),
            figure_2.table(),
            figure_3.table(),
        ],
        plots=[Plot("figure-2", figure_2.draw), Plot("figure-3", figure_3.draw)],
        notes=[
            "Tables 3 and 4 are of the paper's six features, unpruned. The compact forest is the "
            "model `paper`.",
            "The paper chose the number six on DS2 (Figure 3), so DS2 is no blind test of it.",
        ],
    )


def _read(records: Sequence[str], settings: Settings) -> _BeatFeatures:
    names = [f"mitdb/{name}" for name in records if not settings.quick or name in QUICK_RECORDS]
    variants = find_variants(names, DataOptions(settings.data_dir), progress=settings.progress)
    tables = measure_tables(variants, ["reference"], CANDIDATES, settings.progress)
    counts = [len(table.positions) for table in tables]
    beats = _BeatFeatures(
        np.repeat([variant.source.name for variant in variants], counts),
        np.repeat([variant.source.patient for variant in variants], counts),
        np.concatenate([table.true_classes for table in tables if table.true_classes is not None]),
        np.concatenate([table.features for table in tables]),
    )
    return beats.where(slice(None, None, QUICK_STRIDE if settings.quick else 1))


def _rank(beats: _BeatFeatures, settings: Settings) -> dict[str, float]:
    """Each candidate's mutual information with the class, greatest first."""
    settings.progress("Ranking the features", 0, 0)
    nats = mutual_information(beats.features, beats.classes, SEED)
    return {CANDIDATES[i]: float(nats[i]) for i in np.argsort(-nats, kind="stable")}


def _label(training: _BeatFeatures, test: _BeatFeatures, forest: _Forest) -> list[Strings]:
    """The test beats' labels for each count of trees. A smaller forest is a larger one's start."""
    learned = training.learnable()
    trees = fit_trees(
        learned.rows(forest.features),
        learned.classes,
        max(forest.tree_counts),
        forest.max_leaves,
        SEED,
    )
    rows = test.rows(forest.features)
    votes = np.cumsum([count_votes((tree,), rows) for tree in trees], axis=0)
    return [_letters(votes[count - 1].argmax(axis=1)) for count in forest.tree_counts]


def _label_patient(beats: _BeatFeatures, forest: _Forest, patient: str) -> list[Strings]:
    left_out = beats.patients == patient
    return _label(beats.where(~left_out), beats.where(left_out), forest)


def _leave_each_out(beats: _BeatFeatures, forest: _Forest, settings: Settings) -> list[Strings]:
    """As `_label`, with each patient's beats labelled by a forest of all the other patients."""
    patients = np.unique(beats.patients).tolist()
    label = partial(_label_patient, beats, forest)
    folds = parallel_map(label, patients, "Leaving each patient out", settings.progress)
    labels = np.empty((len(forest.tree_counts), len(beats.classes)), "U1")
    for patient, fold in zip(patients, folds, strict=True):
        labels[:, beats.patients == patient] = fold
    return list(labels)


def _letters(classes: Ints) -> Strings:
    return np.array(list(CLASSES))[classes]


def _ds2_results(
    experiment: str, ds1: _BeatFeatures, ds2: _BeatFeatures, labels: Strings
) -> list[Result]:
    """Record 232 holds three quarters of DS2's S beats, so DS2 is also scored without it."""
    new = ~np.isin(ds2.patients, ds1.patients)
    subsets = [
        (DS1_TO_DS2, np.ones_like(new), PAPER_ACCURACY),
        (WITHOUT_SHARED_PATIENT, new, None),
    ]
    if "232" in ds2.records:
        subsets.append(("the same without 202 and 232", new & (ds2.records != "232"), None))
    return [
        _result(experiment, protocol, ds2.truth[kept], labels[kept], published)
        for protocol, kept, published in subsets
    ]


def _result(
    experiment: str, protocol: str, truth: Strings, labels: Strings, published: float | None = None
) -> Result:
    return Result(
        experiment,
        protocol,
        unseen_patients=protocol != DS1_TO_DS2,
        scored=len(truth),
        accuracy=accuracy(truth, labels),
        paper_accuracy=published,
        f1=f1_by_class(truth, labels, "NSV"),
    )
