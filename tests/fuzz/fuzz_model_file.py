"""Fuzz the model loader with atheris, for FUZZ_SECONDS.

Damaged bytes would seldom be JSON and never match their hash, so most inputs are a list of edits
to a valid document, which then gets the right hash. A model that loads must work.
"""

import copy
import hashlib
import json
import os
import sys
import tempfile
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["beatforest.host.model", "beatforest.codegen.packing"]):
    from beatforest.codegen.sizes import forest_flash_bytes
    from beatforest.host.errors import BeatforestError
    from beatforest.host.model import load_model, save_model

TREE = {
    "feature": [0, 1, 0],
    "threshold": [60, -7, 300],
    "left": [1, -1, -3],
    "right": [2, -2, -4],
    "votes": [[15, 0, 0, 0], [2, 0, 13, 0], [0, 9, 0, 1], [0, 0, 0, 0]],
}
LEAF = {"feature": [], "threshold": [], "left": [], "right": [], "votes": [[1, 2, 3, 4]]}
DOCUMENT = {
    "format": "beatforest-model",
    "version": 1,
    "name": "tiny",
    "task": "beats",
    "classes": list("NSVQ"),
    "features": ["earliness", "qrs_w2"],
    "training": {"seed": 0},
    "trees": [TREE, LEAF],
}
ODD_VALUES = (
    *(None, True, 1.0, float("nan"), float("inf"), 15, 16, 32767, 32768, -32768, -32769, 10**400),
    *("", "rhythm", "qrs_w4", "a\nb", "\ud800", "*/", [], {}, [[]], list("NAO~"), TREE, LEAF),
)
ROWS = np.random.default_rng(0).integers(-400, 400, (8, 128))


def places(node):
    """Each (container, key) under a node."""
    if isinstance(node, dict | list):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            yield from places(node[key])


def edited(edits):
    document = copy.deepcopy(DOCUMENT)
    for where, action, value in zip(edits[::3], edits[1::3], edits[2::3], strict=False):
        choices = list(places(document)) or [(document, "format")]
        container, key = choices[where % len(choices)]
        if action % 4 == 0:
            container[key] = value % 12 - 6
        elif action % 4 == 1:
            container[key] = copy.deepcopy(ODD_VALUES[value % len(ODD_VALUES)])
        elif action % 4 == 2 and isinstance(container, list):
            container.insert(key, copy.deepcopy(container[key]))
        elif container:
            del container[key]
    content = [document.get(key) for key in ("task", "features", "trees")]
    digest = hashlib.sha256(json.dumps(content, separators=(",", ":")).encode()).hexdigest()
    return json.dumps(document | {"hash": digest[:16]}).encode()


VALID = edited(b"")


def check(data, path):
    if data[:1] < b"\x20":  # bytes are spliced in as they are
        cut = int.from_bytes(data[:2]) % len(VALID)
        path.write_bytes(VALID[:cut] + data[2:] + VALID[cut + len(data) // 2 :])
    else:
        path.write_bytes(edited(data[1:]))
    try:
        model = load_model(path)
    except BeatforestError as error:
        assert str(error).isprintable()
        assert len(str(error)) < 400
        return
    assert model.votes(ROWS).max() <= 15 * len(model.trees)
    assert forest_flash_bytes(model) > 0
    save_model(model, path)
    assert load_model(path) == model


if __name__ == "__main__":
    seconds = os.environ.get("FUZZ_SECONDS", "600")
    with tempfile.TemporaryDirectory() as scratch:
        flags = [f"-max_total_time={seconds}", "-max_len=25", "-len_control=0", "-timeout=60"]
        atheris.Setup([*sys.argv, *flags], lambda data: check(data, Path(scratch, "model.json")))
        atheris.Fuzz()
