"""A model's gate: what it does to labels, in its file and in C."""

import hashlib
import json
from dataclasses import replace

import pytest

from beatforest.codegen.backends import BACKENDS
from beatforest.hil.native_core import NativeStream
from beatforest.host import BeatforestError, Model, Stream, load_model, save_model
from beatforest.host.model import Gate
from beatforest.host.pipeline.forest import Tree
from beatforest.host.simulator import simulate

N, S, V = (9, 0, 0, 0), (0, 9, 0, 0), (0, 0, 9, 0)
ECG = simulate(60, 1, ectopic_share=0.5)
LAST_DOUBTED = 20


def stump(feature, threshold, low, high):
    return (Tree((feature,), (threshold,), (-1,), (-2,), (low, high)),)


# The forest calls each early beat V, and the gate agrees only once it has seen some intervals.
PLAIN = Model("tiny", ("rr_over_expected",), stump(0, 215, V, N))
GATED = replace(PLAIN, gate=Gate(("intervals_seen",), stump(1, LAST_DOUBTED, S, V)))


def test_a_gate_that_disagrees_makes_a_q_and_changes_nothing_else():
    plain, gated = (Stream(model).push(ECG.samples) for model in (PLAIN, GATED))
    doubted = [index for index, beat in enumerate(plain) if beat.label == "V"]
    early = [index for index in doubted if index <= LAST_DOUBTED]
    assert early and len(early) < len(doubted)
    assert gated == [replace(b, label="Q") if i in early else b for i, b in enumerate(plain)]


@pytest.mark.parametrize("backend", BACKENDS)
def test_each_back_end_writes_the_gate(backend):
    with NativeStream(GATED, backend) as native:
        assert native.push(ECG.samples) == Stream(GATED).push(ECG.samples)


def test_only_a_file_with_a_gate_has_version_2_and_its_hash_covers_the_gate(tmp_path):
    documents = []
    for model in (PLAIN, GATED):
        save_model(model, tmp_path / "model.json")
        assert load_model(tmp_path / "model.json") == model
        documents.append(json.loads((tmp_path / "model.json").read_bytes()))
    assert [document["version"] for document in documents] == [1, 2]
    keys = ("task", "features", "trees", "gate_features", "gate_trees")
    content = json.dumps([documents[1][key] for key in keys], separators=(",", ":"))
    assert GATED.hash == hashlib.sha256(content.encode()).hexdigest()[:16]


@pytest.mark.parametrize("lost", ["gate_trees", "gate_features"])
def test_a_file_that_has_lost_its_gate_is_refused(tmp_path, lost):
    path = tmp_path / "model.json"
    save_model(GATED, path)
    document = json.loads(path.read_bytes())
    del document[lost]
    path.write_text(json.dumps(document), encoding="utf-8")
    with pytest.raises(BeatforestError, match="not a usable model"):
        load_model(path)


@pytest.mark.parametrize(
    ("gate", "problem"),
    [
        (Gate(("clarity",), stump(2, 0, N, V)), "gate tree 0 has a feature out of range"),
        (Gate(("rr_over_expected",), stump(0, 0, N, V)), "listed twice"),
        (Gate(("colour",), stump(0, 0, N, V)), "no feature 'colour'"),
        (Gate((), ()), "its gate needs 1 to"),
    ],
)
def test_an_invalid_gate_cannot_be_made(gate, problem):
    with pytest.raises(BeatforestError, match=problem):
        replace(PLAIN, gate=gate)
