"""What users' programs rely on. An addition passes; a removal, a rename or a new default fails.

tests/hil/link/test_protocol.py pins the protocol, and test_model_version_1.py the model file.
"""

import dataclasses
import inspect
import pkgutil
import subprocess
from pathlib import Path

import pytest
import typer

from beatforest.cli.main import app
from beatforest.codegen.export import export_library
from beatforest.host import Event, EventSettings, SignalStatus, load_model

CALLS = {
    "host:Stream": lambda model, rhythm_model=None, events=None: ...,
    "host:EventSettings": lambda: ...,
    "host:EventLimits": lambda: ...,
    "host:measure_variability": lambda recording, beats: ...,
    "host:Stream.push": lambda self, samples: ...,
    "host:Stream.gap": lambda self, missing_samples: ...,
    "host:Stream.flush": lambda self: ...,
    "host:Stream.rhythm": lambda self: ...,
    "host:Model.votes": lambda self, rows: ...,
    "host:Model.predict": lambda self, rows: ...,
    "host:Recording.signal": lambda self: ...,
    "host:Recording.chunks": lambda self: ...,
    "host:classify": lambda recording, model=None, *, as_device=False: ...,
    "host:find_rhythm": lambda recording, model=None: ...,
    "host:load_model": lambda name_or_path="default", task="beats": ...,
    "host:read_recording": lambda path, *, fs=None, lead=None: ...,
    "host:save_model": lambda model, path: ...,
    "host.simulator:simulate": lambda duration_s, seed=0, *, heart_rate_bpm=72: ...,
    "host.pipeline.scaler:Scaler": lambda counts_per_mv: ...,
    "host.pipeline.scaler:Scaler.push": lambda self, samples: ...,
    "host.pipeline.resampler:Resampler": lambda rate_hz: ...,
    "host.pipeline.resampler:Resampler.push": lambda self, samples: ...,
    "host.pipeline.resampler:Resampler.gap": lambda self, missing_samples: ...,
    "codegen:forest_flash_bytes": lambda model, backend="packed": ...,
    "train.recipe:load_recipe": lambda name_or_path="default": ...,
    "train.training:train_model": lambda recipe, *, library=None: ...,
    "train.variants:Library": lambda data_dir=None, fs=None, lead=None: ...,
    "train.evaluation:Trial": lambda records, without=(), gain=1, noise=None: ...,
    "train.evaluation:evaluate": lambda model, trial, kind="reference", *, library=None: ...,
    "train:DataOptions": lambda data_dir=None, fs=None, lead=None: ...,
    "train:Noise": lambda record, snr_db, from_s=0, to_s=1806, bursts=False: ...,
    "train:Trial": lambda records=None, without=(), gain=1, noise=None: ...,
    "train:load_recipe": lambda name_or_path="default", task=None: ...,
    "train:train_model": lambda recipe, data=None: ...,
    "train:train_within": lambda recipe, max_flash_bytes=None, backend="packed", data=None: ...,
    "train:evaluate": lambda model, trial=None, kind="reference", data=None: ...,
    "train:cross_validate": (
        lambda recipe, trial=None, kinds=("reference",), folds=4, data=None: ...
    ),
    "codegen.export:export_library": (
        lambda model, directory, backend="packed", *, with_hil=False, rhythm_model=None: ...
    ),
    "hil:compare_on_board": (
        lambda board, records="synthetic", *, model="default", port=None, emulator=False: ...
    ),
    "hil:open_board": lambda board, *, model="default", port=None, emulator=False: ...,
    "hil:build_firmware": lambda board, model="default", backend="packed": ...,
    "hil:flash_board": lambda board, model="default", backend="packed", *, port=None: ...,
    "hil.native_core:NativeStream": lambda model, backend="packed", sanitize=False: ...,
    "hil.pytest_plugin:DeviceUnderTest.assert_agrees": (
        lambda self, record, *, fs=None, lead=None, expect_beats=True: ...
    ),
}

# More keywords of those calls.
KEYWORDS = {
    "host:classify": "events engine progress",
    "host:find_rhythm": "engine",
    "host:EventSettings": "limits model",
    "host:EventLimits": (
        "pause_s bradycardia_bpm bradycardia_intervals tachycardia_bpm tachycardia_intervals "
        "bigeminy_cycles vt_beats vt_bpm"
    ),
    "host.simulator:simulate": "ectopic_share noise_mv",
    "codegen.export:export_library": "events",
    "hil:compare_on_board": "rhythm_model events backend firmware baud fs lead data_dir progress",
    "hil:open_board": "rhythm_model events backend firmware baud progress",
    "hil:build_firmware": "rhythm_model events stock progress",
    "hil:flash_board": "rhythm_model events upload_port method upload_baud stock progress",
}

ATTRIBUTES = {
    "host:Beat": "sample label confidence rr_samples features votes",
    "host:Model": "name features trees training task classes hash gate log_odds",
    "host:Recording": "path name lead unit rate_hz sample_count duration_s gaps read warnings",
    "host:Stream": "signal_status heart_rate_bpm events",
    "host.beats:Beats": "times_s labels confidences samples rr_s warnings events",
    "host.beats:ClassifiedBeat": "time_s label confidence sample rr_s",
    "host.recording:Gap": "start_s end_s",
    "host.episodes:RecordingRhythm": "episodes label seconds",
    "host.episodes:Episode": "start_s end_s label",
    "host.pipeline.rhythm:Rhythm": "label confidence features votes",
    "host.simulator:SimulatedEcg": "samples positions labels",
    "train.evaluation:Evaluation": "percentages confusion mean_over_patients warnings as_dict",
    "train.rhythm.evaluation:RhythmScore": "percentages confusion challenge_score as_dict",
    "train.results:CrossValidation": "folds evaluations as_dict",
    "train.results:Fold": "left_out model",
    "train.results:SizedModel": "model flash_bytes warnings as_dict",
    "hil:HilRun": "passed warnings not_compared target beats rhythms mismatches as_dict as_junit",
    "hil:Firmware": "image elf flash_bytes ram_bytes save_image as_dict",
    "hil:Flashed": "firmware port verified as_dict",
    "hil:LinkError": "args",
    "hil.native_core:NativeStream": "push gap flush rhythm",
}

EVENTS = "--event-limit --events-model"
MODELS = f"--model --with-rhythm --rhythm-model --with-events {EVENTS}"
FLAGS = {
    "demo": "-o --output --recipe --port --data --json",
    "classify": f"{EVENTS} -o --output --format --fs --lead --model --as-device --report --json",
    "rhythm": "-o --output --fs --lead --model --json",
    "train": (
        "-o --output --recipe --records --max-flash --backend --show-recipe --fs --lead --data "
        "--dask --json"
    ),
    "evaluate": (
        "--model --records --beats --without --gain --noise --folds --recipe --report --fs --lead "
        "--data --dask --json"
    ),
    "export": f"{MODELS} -o --output --backend --with-hil --json",
    "build": f"{MODELS} --board --backend -o --output --stock --json",
    "flash": (
        f"{MODELS} --board --port --backend --method --upload-port --upload-baud --stock --json"
    ),
    "hil": (
        f"{MODELS} --board --records --port --emulator --backend --firmware --baud --fs --lead "
        "--data --junit --report --json"
    ),
    "bench": f"{MODELS} --board --backend --records --data --profile --json",
    "monitor": (
        f"{MODELS} --board --port --baud --replay --speed --seconds -o --save --fs --lead --data"
    ),
    "reproduce": "--quick --ensemble -o --output --data --dask --json",
    "doctor": "--data --json",
}
PYTEST_FLAGS = (
    "--bf-board --bf-port --bf-baud --bf-model --bf-rhythm-model --bf-firmware --bf-events "
    "--bf-event-limit"
)
EXPORTS = {
    "host": (
        "Beat BeatforestError Event EventLimits EventSettings Model Recording SignalStatus Stream "
        "classify find_rhythm load_model measure_variability read_recording save_model"
    ),
    "train": "DataOptions Noise Trial cross_validate evaluate load_recipe train_model train_within",
    "codegen": "FASTEST export_library forest_flash_bytes",
    "hil": (
        "Firmware Flashed HilRun LinkError build_firmware compare_on_board flash_board open_board"
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_a_package_exports_its_names(name):
    package = pkgutil.resolve_name(f"beatforest.{name}")
    assert set(EXPORTS[name].split()) <= {key for key in package.__all__ if getattr(package, key)}


@pytest.mark.parametrize("name", CALLS)
def test_a_call_that_worked_still_works(name):
    present = inspect.signature(pkgutil.resolve_name(f"beatforest.{name}")).parameters
    promised = inspect.signature(CALLS[name]).parameters
    assert set(KEYWORDS.get(name, "").split()) <= present.keys()
    for position, old in enumerate(promised.values()):
        new = present[old.name]
        assert old.default in (old.empty, new.default)
        if old.kind is not old.KEYWORD_ONLY:
            assert (list(present).index(old.name), new.kind) == (position, old.kind)
    assert {new.name for new in present.values() if new.default is new.empty} <= promised.keys()


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_a_class_keeps_its_attributes(name):
    kind = pkgutil.resolve_name(f"beatforest.{name}")
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    assert set(ATTRIBUTES[name].split()) <= {*dir(kind), *(field.name for field in fields)}


def test_a_signal_status_keeps_its_number():
    names = [SignalStatus(number).name for number in range(5)]
    assert names == ["OK", "LEAD_OFF", "FLAT", "SATURATED", "NO_ECG"]


def test_an_event_keeps_its_bit():
    names = [Event(1 << bit).name for bit in range(6)]
    assert names == ["PAUSE", "BRADYCARDIA", "TACHYCARDIA", "BIGEMINY", "VT", "VF"]


@pytest.mark.parametrize("name", ["default", "paper", "large", "rhythm", "events"])
def test_a_shipped_model_keeps_its_name(name):
    assert load_model(name, task=None).name == name


@pytest.mark.parametrize("name", FLAGS)
def test_a_command_keeps_its_flags(name):
    parameters = typer.main.get_command(app).commands[name].params
    assert set(FLAGS[name].split()) <= {flag for option in parameters for flag in option.opts}


@pytest.mark.parametrize("flag", PYTEST_FLAGS.split())
def test_the_pytest_plugin_keeps_its_flags(flag, pytestconfig):
    absent = object()
    assert pytestconfig.getoption(flag, absent) is not absent


def test_the_c_headers_keep_their_declarations(tmp_path):
    rhythm_model = load_model("rhythm", task="rhythm")
    library = export_library(
        load_model(), tmp_path, with_hil=True, rhythm_model=rhythm_model, events=EventSettings()
    )
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"]
    command = ["cc", *flags, "-I", library / "src", Path(__file__).with_name("promises.c")]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
