"""Each back end's C gives the host model's votes, whatever the forest's shape."""

import dataclasses
import subprocess
from pathlib import Path

import numpy as np
import pytest

from beatforest.codegen.backends import BACKENDS
from beatforest.codegen.library import library_sources, model_sources
from beatforest.codegen.native_build import build_program
from beatforest.host.errors import BeatforestError
from beatforest.host.model import load_model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.storage import cache_dir

STRICT = ("-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror")
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all")
INT16 = range(-32768, 32768)

ODD_SHAPES = {
    "one tree": {"trees": 1},
    "trees that are one leaf": {"leaves": 1},
    "a single split": {"trees": 1, "leaves": 2, "features": 1},
    "classes missing from training": {"top_vote": (15, 0, 15, 0)},
    "no votes at all": {"top_vote": (0, 0, 0, 0)},
    "many ties": {"trees": 2, "top_vote": (1, 1, 1, 1)},
    "every leaf different": {"trees": 5, "leaves": 60, "top_vote": (15, 15, 15, 15)},
    "thresholds at the ends of int16": {"leaves": 30, "thresholds": [*INT16[:2], *INT16[-2:]]},
    "thresholds at the ends of bands": {"leaves": 60, "thresholds": [-1, 0, 253, 254, 255, 509]},
    "scattered thresholds": {"leaves": 60, "thresholds": INT16},
    "long skips": {"trees": 2, "leaves": 500, "features": 40},
}


def c_votes(model, backend, rows):
    sources = {
        name: text
        for name, text in library_sources(model, backend).items()
        if name.endswith((".h", "_forest.c", "_shares.c"))
    }
    sources["main.c"] = Path(__file__).with_name("vote_rows.c").read_text()
    flags = STRICT + SANITIZERS if backend == "packed" else STRICT
    program = build_program(sources, flags, cache_dir() / "forests")
    result = subprocess.run(
        [program], input=rows.astype(np.int16).tobytes(), stdout=subprocess.PIPE, check=True
    )
    return np.frombuffer(result.stdout, np.uint16).reshape(-1, 4)


def rows_at_thresholds(model):
    """For each split, random rows that reach it, and lie just below, on and above its threshold."""
    rng = np.random.default_rng(0)
    count = len(model.features)
    rows = [rng.integers(-32768, 32768, (200, count)), rng.integers(-300, 700, (2000, count))]
    rows.append(rng.choice([-32768, 32767], (200, count)))
    for tree in model.trees:
        boxes = {0: np.array([[-32768] * count, [32767] * count])}
        for split, (feature, limit) in enumerate(zip(tree.feature, tree.threshold, strict=True)):
            low, high = boxes[split]
            near = rng.integers(low, np.maximum(low, high) + 1, (3, count))
            near[:, feature] = limit - 1, limit, limit + 1
            rows.append(near)
            left, right = boxes[split].copy(), boxes[split].copy()
            left[1, feature] = min(high[feature], limit)
            right[0, feature] = max(low[feature], limit + 1)
            boxes |= {tree.left[split]: left, tree.right[split]: right}
    return np.concatenate(rows).clip(-32768, 32767)


def assert_exact(model, backend):
    rows = rows_at_thresholds(model)
    np.testing.assert_array_equal(c_votes(model, backend, rows), model.votes(rows))


def ladder(depth):
    """One feature's value, counted off a split at a time."""
    return Tree(
        feature=(0,) * depth,
        threshold=tuple(range(depth)),
        left=tuple(~leaf for leaf in range(depth)),
        right=(*range(1, depth), ~depth),
        votes=tuple((leaf % 16, leaf // 16 % 16, 0, 0) for leaf in range(depth + 1)),
    )


@pytest.mark.parametrize("backend", BACKENDS)
def test_default_model_is_exact_on_and_beside_every_threshold(backend):
    assert_exact(load_model(), backend)


@pytest.mark.parametrize("backend", BACKENDS)
@pytest.mark.parametrize("shape", ODD_SHAPES)
def test_odd_models_are_exact(random_model, shape, backend):
    assert_exact(random_model(**ODD_SHAPES[shape]), backend)


@pytest.mark.parametrize("backend", BACKENDS)
def test_log_odds_become_the_same_shares_on_both_sides(random_model, backend):
    boosted = random_model(trees=40, top_vote=(15, 15, 15, 6))
    model = dataclasses.replace(boosted, log_odds=True)
    assert {0, 1, 512, 1024} <= set(model.votes(rows_at_thresholds(model)).flat)
    assert_exact(model, backend)


@pytest.mark.parametrize("name", ["paper", "large"])
def test_the_other_shipped_models_are_exact_when_packed(name):
    assert_exact(load_model(name), "packed")


def test_the_largest_sums_do_not_overflow(random_model):
    unanimous = Tree((), (), (), (), ((15, 15, 15, 15),))
    model = dataclasses.replace(random_model(), trees=(unanimous,) * 1000)
    assert c_votes(model, "packed", np.zeros((1, 6))).tolist() == [[15000] * 4]


def test_a_very_deep_tree_packs_but_is_not_nested(random_model):
    model = dataclasses.replace(random_model(), trees=(ladder(2000),))
    assert_exact(model, "packed")
    for backend in ("emlearn", "m2cgen"):
        with pytest.raises(BeatforestError, match=r"2000 levels deep.*--backend packed"):
            model_sources(model, backend)


def test_a_tree_too_long_for_its_length_field_is_refused(random_model):
    model = random_model(trees=1, leaves=9000, thresholds=INT16, top_vote=(15, 15, 15, 15))
    with pytest.raises(BeatforestError, match=r"9,000 leaves.*65,535 bytes"):
        model_sources(model)


@pytest.mark.parametrize(
    ("backend", "mark"), [("emlearn", "generated using emlearn"), ("m2cgen", "double var0;")]
)
def test_the_trees_are_written_by_the_library_itself(random_model, backend, mark):
    assert mark in model_sources(random_model(), backend)["bf_model_forest.c"]


def test_an_unknown_back_end_lists_the_known_ones(random_model):
    with pytest.raises(BeatforestError, match="packed, emlearn, m2cgen"):
        model_sources(random_model(), "tflite")


def test_exporting_with_emlearn_leaves_numpys_error_handling_alone(random_model):
    model_sources(random_model(), "emlearn")
    assert np.geterr()["under"] == "ignore"
