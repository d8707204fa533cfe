"""A boosted model's sums: the shares that they become, and their place in the file."""

import json
from dataclasses import replace

import numpy as np
import pytest

from beatforest.host import BeatforestError, Model, load_model, save_model
from beatforest.host.pipeline.forest import Tree, shares_from_log_odds

PLAIN = Model("tiny", ("clarity",), (Tree((), (), (), (), ((8, 4, 0, 8),)),) * 4)
BOOSTED = replace(PLAIN, log_odds=True)


def test_a_class_has_half_the_votes_for_every_16_that_it_is_behind():
    assert BOOSTED.votes(np.zeros((1, 1))).tolist() == [[1024, 512, 256, 1024]]
    assert shares_from_log_odds(np.array([[15000, 14992, 14840, 0]])).tolist() == [
        [1024, 768, 1, 0]
    ]


def test_the_file_has_version_2_and_its_hash_covers_the_key(tmp_path):
    path = tmp_path / "model.json"
    save_model(BOOSTED, path)
    assert load_model(path) == BOOSTED
    document = json.loads(path.read_bytes())
    assert document["version"] == 2
    for changed in ({"log_odds": False}, {"log_odds": "yes"}, {"version": 1}):
        path.write_text(json.dumps(document | changed), encoding="utf-8")
        with pytest.raises(BeatforestError, match="not a usable model"):
            load_model(path)
