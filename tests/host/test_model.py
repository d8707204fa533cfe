"""The model file: what is kept, what is refused, and how it may have been saved."""

import hashlib
import json
import sys
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from beatforest.codegen import FASTEST, export_library
from beatforest.host import BeatforestError, EventLimits, Model, Stream, load_model, save_model
from beatforest.host.model import MAX_FILE_BYTES
from beatforest.host.pipeline.forest import Tree

TREE = {
    "feature": [0, 1, 0],
    "threshold": [60, -32768, 300],
    "left": [1, -1, -3],
    "right": [2, -2, -4],
    "votes": [[15, 0, 0, 0], [2, 0, 13, 0], [0, 9, 0, 1], [0, 7, 7, 0]],
}
DOCUMENT = {
    "format": "beatforest-model",
    "version": 1,
    "name": "tiny",
    "task": "beats",
    "classes": ["N", "S", "V", "Q"],
    "features": ["earliness", "qrs_w2"],
    "training": {"records": ["Zoë"], "seed": 0},
    "trees": [TREE],
}
NAN = float("nan")


def sealed(**changes):
    """The changed document, with the hash that docs/reference/model-format.md then asks for."""
    document = DOCUMENT | changes
    content = [document[key] for key in ("task", "features", "trees")]
    digest = hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()
    return document | {"hash": digest[:16]}


@pytest.fixture
def load(tmp_path):
    def load_content(content):
        path = tmp_path / "modèle 1.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return load_model(path)

    return load_content


@pytest.fixture
def refusal(load, tmp_path):
    def message_for(content):
        with pytest.raises(BeatforestError, match=r"modèle 1\.json is not a usable") as caught:
            load(content)
        message = str(caught.value).replace(str(tmp_path), "")
        assert message.isprintable() and len(message) < 250
        return message

    return message_for


def test_a_saved_model_is_the_document_that_was_loaded(load, tmp_path):
    save_model(load(sealed()), tmp_path / "copy.json")
    assert json.loads((tmp_path / "copy.json").read_bytes()) == sealed()


def test_a_row_goes_left_at_the_threshold_and_a_tie_goes_to_the_earlier_class(load):
    model = load(sealed(trees=[TREE, TREE]))
    rows = np.array([[60, -32768], [60, -32767], [61, 0], [300, 0], [301, 0]])
    assert (model.votes(rows) == 2 * np.array(TREE["votes"])[[0, 1, 2, 2, 3]]).all()
    assert model.predict(rows).tolist() == [0, 2, 1, 1, 1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_file_that_an_editor_saved_again_loads_the_same(load, encoding, line_end):
    text = json.dumps(sealed(), indent="\t", sort_keys=True, ensure_ascii=False)
    model = load(f"\n{text}\n\n".replace("\n", line_end).encode(encoding))
    assert (model, model.training) == (load(sealed()), DOCUMENT["training"])


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"left": [0, -1, -3]}, "cycle"),
        ({"left": [-1, 2, 1], "right": [-2, -3, -4]}, "cycle"),
        ({"left": [-1, 1, -3]}, "cycle"),
        ({"left": [2, -1, -3]}, "two parents"),
        ({"left": [1, -1, -1]}, "two parents"),
        ({"left": [3, -1, -3]}, "child out of range"),
        ({"right": [2, -2, -5]}, "child out of range"),
        ({"right": [2, -2, [-4]]}, "child out of range"),
        ({"feature": [0, 2, 0]}, "feature out of range"),
        ({"feature": [0, -1, 0]}, "feature out of range"),
        ({"feature": [0, True, 0]}, "feature out of range"),
        *(
            ({"threshold": [60, value, 300]}, "threshold out of range")
            for value in (32768, -32769, 10**400, 0.5, NAN, None, "0); abort(")
        ),
        *(
            ({"votes": [*TREE["votes"][:3], leaf]}, "votes from 0 to 15")
            for leaf in ([16, 0, 0, 0], [-1, 0, 0, 0], [NAN, 0, 0, 0], [1, 2, 3], [1] * 5)
        ),
        ({"votes": [*TREE["votes"][:3], 7]}, "not a list"),
        ({"votes": TREE["votes"][:3]}, "do not fit"),
        ({"threshold": [60]}, "do not fit"),
        ({"left": None}, "'left' is missing"),
        ({"feature": [0] * 32768}, "over 32768 leaves"),
    ],
)
def test_a_bad_tree_is_refused_even_with_the_right_hash(refusal, changes, cause):
    assert cause in refusal(sealed(trees=[TREE, TREE | changes]))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"format": "onnx"}, "'format' is not"),
        ({"version": 3}, "upgrade beatforest"),
        ({"version": 10**400}, "upgrade beatforest"),
        *(({"version": version}, "no format version") for version in (0, "1", True, None)),
        *(
            ({"name": name}, "a model's name")
            for name in ('"; abort(); "', "*/ int x; /*", "a\n", "a\\", "é", "", "x" * 33, 7)
        ),
        *(({"task": task}, "task is unknown") for task in ("sleep", ["beats"])),
        ({"task": "rhythm"}, "no feature 'earliness'"),
        ({"classes": ["N", "V", "S", "Q"]}, "classes"),
        *(
            ({"features": ["earliness", feature]}, "no feature")
            for feature in ("abort()", "a\nb\x1b", "x" * 10_000, ["qrs_w2"], None)
        ),
        ({"features": ["qrs_w2", "qrs_w2"]}, "twice"),
        ({"features": []}, "1 to 128 features"),
        ({"features": ["qrs_w2"] * 129}, "1 to 128 features"),
        ({"trees": []}, "1 to 1000 trees"),
        ({"trees": [TREE] * 1001}, "1 to 1000 trees"),
        ({"trees": 10**9}, "'trees' is missing"),
        ({"trees": [[]]}, "is missing"),
        *(({"training": table}, "'training'") for table in ([], None, {"seed": NAN})),
    ],
)
def test_a_bad_header_is_refused_even_with_the_right_hash(refusal, changes, cause):
    assert cause in refusal(sealed(**changes))


@pytest.mark.parametrize(
    "changes",
    [
        {"hash": "0" * 16},
        {"hash": None},
        {"features": ["qrs_w2", "earliness"]},
        {"trees": [TREE | {"threshold": [61, -32768, 300]}]},
        {"trees": [TREE | {"votes": TREE["votes"][::-1]}]},
    ],
)
def test_a_change_that_the_hash_does_not_cover_is_refused(refusal, changes):
    assert "does not match its hash" in refusal(sealed() | changes)


def test_a_new_name_keeps_the_hash(load):
    assert load(sealed() | {"name": "other", "training": {}}).hash == sealed()["hash"]


def test_a_file_cut_short_anywhere_is_refused(refusal):
    whole = json.dumps(sealed()).encode()
    for length in range(len(whole)):
        assert "not whole" in refusal(whole[:length])


@pytest.mark.parametrize("content", [b"\x80\x04pickle", b"[]", b"null", b"9" * 5000, b"[" * 10**6])
def test_another_kind_of_file_is_refused(refusal, content):
    assert "JSON" in refusal(content) or "'format'" in refusal(content)


@pytest.mark.parametrize("value", ['"qrs_w2"', '["Zo\\u00eb"]'], ids=["feature", "training"])
def test_no_depth_of_nesting_ends_in_a_traceback(load, tmp_path, value):
    text, refusals = json.dumps(sealed()), 0
    for depth in [*range(sys.getrecursionlimit() - 150, sys.getrecursionlimit()), 10**5]:
        try:
            model = load(text.replace(value, "[" * depth + "]" * depth).encode())
            save_model(model, tmp_path / "copy.json")
        except BeatforestError:
            refusals += 1
    assert refusals


def test_a_huge_file_is_refused_unread(tmp_path):
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(BeatforestError, match="larger than 64 MB"):
        load_model(tmp_path / "huge.json")


@pytest.mark.parametrize("name", ["defualt", "", ".", "x" * 300], ids=lambda name: name[:8])
def test_what_is_no_file_gets_the_shipped_names(name):
    with pytest.raises(BeatforestError, match=r"no model file.*default, events, large, paper"):
        load_model(name)


def test_a_model_for_another_task_is_refused():
    with pytest.raises(BeatforestError, match="Give a model for beats"):
        load_model("rhythm")
    with pytest.raises(BeatforestError, match="Give a model for beats"):
        Stream(load_model("rhythm", task="rhythm"))


@pytest.mark.parametrize("wrong", [True, "default", EventLimits()], ids=["true", "name", "limits"])
def test_what_is_no_model_or_no_settings_is_refused_with_the_call_to_write(wrong, tmp_path):
    model = load_model()
    for call in (Stream, FASTEST.labeller, partial(export_library, directory=tmp_path)):
        with pytest.raises(BeatforestError, match=r"Write: events=EventSettings\(\)"):
            call(model, events=wrong)
        with pytest.raises(BeatforestError, match=r'load_model\("default"'):
            call(wrong)
    with pytest.raises(BeatforestError, match=r'load_model\("rhythm"'):
        export_library(model, tmp_path, rhythm_model=wrong)
    with pytest.raises(BeatforestError, match=r'load_model\("rhythm"'):
        Stream(model, wrong).rhythm()


def test_a_model_that_could_not_be_loaded_again_cannot_be_made():
    model = Model("leaf", ("qrs_w2",), (Tree((), (), (), (), ((1, 0, 0, 0),)),))
    for changes in ({"name": "a b"}, {"trees": ()}, {"training": {"rows": np.zeros(2)}}):
        with pytest.raises(BeatforestError):
            replace(model, **changes)
