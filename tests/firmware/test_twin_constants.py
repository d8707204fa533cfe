"""A constant has one value in C and in Python, even where no test signal would tell."""

import importlib
import re

import pytest

from beatforest.firmware import CORE_DIR
from beatforest.host import pipeline
from beatforest.host.pipeline.events import Event
from beatforest.host.pipeline.sampling import PIPELINE_REVISION

DEFINITION = re.compile(r"^#define (\w+) +(.+?) *(?:/\*.*)?$", re.MULTILINE)
TYPE_MARK = re.compile(r"U?INT\d+_C|(?<=\d)[uU]\b")
ARITHMETIC = re.compile(r"([-+*/() \d]|<<|0x[\dA-Fa-f]+)+")
PREFIX = re.compile(
    r"^_|^BF_(RHYTHM_|EVENT_|RESAMPLER_|OUTLINE_|FLUTTER_|P_WAVE_|USUAL_BEAT_"
    r"|(FAMILY|NEIGHBOUR)_(?=POINTS))?"
)

# Any other stage X is bf_X.c and bf_X.h, and X.py in the pipeline or in one of its folders.
C_STEMS = {
    "sampling": ("beatforest", "bf_features", "bf_detector"),
    "finder": ("beatforest",),
    "forest": ("beatforest", "bf_shares"),
    "paper.recent": ("bf_paper_state",),
    **{f"events.{name}": (f"bf_event_{name}",) for name in ("beats", "quiet", "watch", "waveform")},
    "rhythm.features": ("bf_rhythm_features",),
    "rhythm.log": ("bf_rhythm_log",),
    "rhythm.verdict": ("beatforest_rhythm", "bf_rhythm"),
}
STAGES = (
    *C_STEMS,
    *(
        "detector",
        "history",
        "peaks",
        "resampler",
        "scaler",
        "signal_check",
        "verdict",
    ),
    *(f"heart.{name}" for name in ("flutter", "outline", "presence")),
    *(f"features.{name}" for name in ("cadence", "families", "p_wave", "timing")),
    *(f"features.{name}" for name in ("neighbours", "patterns", "usual_beat")),
    *(
        f"paper.{name}"
        for name in ("hermite", "intervals", "moments", "segment", "wavelet", "waves")
    ),
)


def c_constants(stem):
    """The macros of a header and its source whose values are integer arithmetic."""
    values = {"BF_SAMPLE_RATE_HZ": 150} if stem != "beatforest" else {}
    for path in sorted(CORE_DIR.rglob(f"{stem}.[hc]"), reverse=True):
        for name, text in DEFINITION.findall(path.read_text(encoding="utf-8")):
            text = TYPE_MARK.sub("", text)
            text = re.sub(r"\b[A-Z]\w*", lambda word: str(values.get(word[0], word[0])), text)
            if ARITHMETIC.fullmatch(text):
                values[name] = eval(text.replace("/", "//"))
    return {PREFIX.sub("", name): value for name, value in values.items()}


def test_both_sides_state_one_pipeline_revision():
    assert c_constants("beatforest")["PIPELINE_REVISION"] == PIPELINE_REVISION


def test_each_event_has_one_bit_on_both_sides():
    in_c = c_constants("beatforest_events")
    assert {event.name: event.value for event in Event}.items() <= in_c.items()


def test_constants_with_a_type_are_read_too():
    assert c_constants("bf_event_beats")["MINUTE_SAMPLES"] == 60 * 150
    assert c_constants("bf_scaler")["MAX_STEP_MV"] == 20


@pytest.mark.parametrize("stage", STAGES)
def test_constants_of_one_name_have_one_value(stage):
    module = importlib.import_module(f"{pipeline.__name__}.{stage}")
    on_host = {PREFIX.sub("", name): value for name, value in vars(module).items()}
    for stem in C_STEMS.get(stage, [f"bf_{stage.rpartition('.')[2]}"]):
        in_c = c_constants(stem)
        shared = in_c.keys() & on_host.keys()
        assert shared
        assert {name: in_c[name] for name in shared} == {name: on_host[name] for name in shared}
