import pytest

from beatforest.host.errors import BeatforestError
from beatforest.host.pipeline.features.registry import FEATURE_GROUPS
from beatforest.train.examples.noise import Noise
from beatforest.train.recipe import choose_recipe, load_recipe

SHORTEST = 'records = ["ds1"]\ncandidates = ["paper"]\n'


@pytest.fixture
def load(tmp_path):
    def load_text(content, name="mine.toml"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load_recipe(tmp_path / name)

    return load_text


def test_groups_expand_and_each_feature_counts_once(load):
    recipe = load('records = [100, "ds1"]\ncandidates = ["rr0", "paper"]')
    assert recipe.records == ("100", "ds1")
    assert sorted(recipe.candidates) == sorted(FEATURE_GROUPS["paper"])


def test_noise_is_read_with_its_stretch(load):
    recipe = load(SHORTEST + '[[noise]]\nrecord = "ma"\nsnr_db = -6\nto_s = 900')
    assert recipe.noise == (Noise("ma", -6, 0, 900),)


def test_the_model_is_named_after_the_file(load):
    assert load(SHORTEST, "mon modèle.toml").name == "mon_mod_le"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\r\n", "\r"])
def test_other_editors_files_read_the_same(load, encoding, line_end):
    text = "# pour José\n" + SHORTEST
    assert load(text.replace("\n", line_end).encode(encoding)) == load(text)


def test_a_relative_path_starts_from_the_recipes_folder_but_a_set_stays_a_set(load, tmp_path):
    (tmp_path / "ward").mkdir()
    (tmp_path / "svdb").mkdir()
    recipe = load('records = ["ward", "svdb"]\ncandidates = ["paper"]')
    assert recipe.records == (str(tmp_path / "ward"), "svdb")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (SHORTEST + "tress = 4", "no key 'tress'. Did you mean 'trees'"),
        (SHORTEST + "[forest]\ntrees = 4", "no key 'forest'"),
        (SHORTEST + "trees = 0", "trees must be a whole number from 1 to 1000"),
        (SHORTEST + "trees = true", "trees must be a whole number"),
        (SHORTEST + 'trees = "40"', "trees must be a whole number"),
        (SHORTEST + "max_leaves = 1", "max_leaves must be"),
        (SHORTEST + "cold_starts = true", "cold_starts needs detected beats"),
        (SHORTEST + "mixed_leads = true", "mixed_leads needs other_leads"),
        (SHORTEST + "boosting = true\nmax_vote = 5", "max_vote does not apply with boosting"),
        (SHORTEST + 'boosting = true\ncriterion = "gini"', "criterion does not apply"),
        (SHORTEST + "seed = -1", "seed must be"),
        (SHORTEST + 'selection = "best"', "Choose from: joint-mi, mi, fixed"),
        (SHORTEST + "feature_count = 86", "86 features from 85"),
        (SHORTEST + 'selection = "fixed"\nfeature_count = 6', "6 features from 85"),
        (SHORTEST + 'beats = ["true"]', "no kind of beats 'true'"),
        (SHORTEST + "noise = 6", "noise must be a list"),
        (SHORTEST + 'noise = [{ record = "em" }]', "'snr_db' is missing"),
        (SHORTEST + 'noise = [{ record = "em", snr_db = nan }]', "snr_db must be"),
        (SHORTEST + 'noise = [{ record = "em", snr_db = "6" }]', "snr_db must be a number"),
        (SHORTEST + 'noise = [{ record = "hum", snr_db = 6 }]', "no noise record 'hum'"),
        (SHORTEST + 'noise = [{ record = "em", snr_db = 6, from_s = 2000 }]', "stretch of noise"),
        (SHORTEST + "seed = 1\nseed = 2", "not valid TOML"),
        ('records = ["ds1"]\ncandidates = ["qrs_w3"]', "Did you mean 'qrs_w"),
        ('records = []\ncandidates = ["paper"]', "records must be a list"),
        ("", "'records' is missing"),
        ("# José".encode("cp1252"), "Save it as UTF-8"),
        pytest.param("a = " + "[" * 100_000, "not valid TOML", id="deep"),
        pytest.param("#" * (2**20 + 1), "over 1 MB", id="huge"),
    ],
)
def test_a_mistake_gets_one_line_that_names_the_file_and_the_cause(load, content, message):
    with pytest.raises(BeatforestError, match=r"mine\.toml") as refusal:
        load(content)
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


def test_an_unknown_name_lists_the_shipped_recipes():
    with pytest.raises(BeatforestError, match="default, events, large, paper"):
        load_recipe("best")


def test_other_records_never_pass_for_a_shipped_model():
    assert choose_recipe(None, None).name == "default"
    assert choose_recipe("paper", ["100"]).name == "paper-custom"
    assert choose_recipe(None, ["100"]).name == "custom"
