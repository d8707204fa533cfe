"""The text of each file in an exported library."""

from importlib.metadata import version

from ..firmware import CORE_DIR, PROJECT_DIR
from ..host.event_settings import EventSettings, check_events
from ..host.model import Model, require_task
from ..host.pipeline.events import EVENTS_PART
from ..host.pipeline.features.parts import CorePart, with_needs
from ..host.pipeline.features.registry import FEATURES
from ..host.pipeline.forest import SHARES_PART
from ..host.pipeline.rhythm import RHYTHM_PART
from .backends import get_backend
from .rendering import render
from .sizes import gate_forest

PACKAGE_FILES = (
    "README.md",
    "LICENSE",
    "CMakeLists.txt",
    "library.json",
    "library.properties",
    "idf_component.yml",
    "zephyr/module.yml",
    "zephyr/Kconfig",
    "zephyr/CMakeLists.txt",
    "examples/LabelBeats/LabelBeats.ino",
    "examples/Ad8232Monitor/Ad8232Monitor.ino",
    "examples/DigitalFrontEnd/DigitalFrontEnd.ino",
    "examples/BluetoothHeartRate/BluetoothHeartRate.ino",
)

# What every library takes from firmware/core. Features and back ends declare the rest.
BASE_FILES = (
    "beatforest.c",
    "beatforest.h",
    "bf_bluetooth.c",
    "bf_bluetooth.h",
    "bf_detector.c",
    "bf_detector.h",
    "bf_history.h",
    "bf_integers.c",
    "bf_integers.h",
    "bf_peaks.c",
    "bf_peaks.h",
    "bf_program_memory.h",
    "bf_resampler.c",
    "bf_resampler.h",
    "bf_scaler.c",
    "bf_scaler.h",
    "bf_signal_check.c",
    "bf_signal_check.h",
    "bf_state.h",
    "bf_verdict.c",
    "bf_verdict.h",
    "features/bf_features.c",
    "features/bf_features.h",
    "heart/bf_flutter.c",
    "heart/bf_flutter.h",
    "heart/bf_outline.c",
    "heart/bf_outline.h",
    "heart/bf_presence.c",
    "heart/bf_presence.h",
)


def model_sources(
    model: Model,
    backend: str = "packed",
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
) -> dict[str, str]:
    """The generated C, by file name."""
    require_task(model, "beats")
    if rhythm_model:
        require_task(rhythm_model, "rhythm")
    check_events(events)
    features = [FEATURES[name] for name in model.measured]
    values = {
        "model": model,
        "prefix": "bf_model",
        "features": features,
        "macros": sorted(part.macro for part in _core_parts(model, rhythm_model, events)),
    }
    sources = {
        "bf_model.h": render("model.h", **values),
        "bf_model.c": render("model.c", **values),
        "bf_model_forest.c": get_backend(backend).forest_source(model, "bf_model"),
    }
    if gate := gate_forest(model):
        sources["bf_gate.h"] = render("gate.h", model=model, gate=gate)
        sources["bf_gate_forest.c"] = get_backend(backend).forest_source(gate, "bf_gate")
    if events:
        sources |= _events_sources(events, backend)
    return sources | _rhythm_model_sources(rhythm_model, backend) if rhythm_model else sources


def library_sources(
    model: Model,
    backend: str,
    *,
    with_hil: bool = False,
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
) -> dict[str, str]:
    """All that goes in src/, by file name."""
    generated = model_sources(model, backend, rhythm_model, events)
    parts = _core_parts(model, rhythm_model, events)
    optional = [*get_backend(backend).core_files, *(name for part in parts for name in part.files)]
    paths = [CORE_DIR / name for name in (*BASE_FILES, *optional)]
    if with_hil:
        paths += (PROJECT_DIR / "hil").glob("*.[ch]")
    sources = {path.name: path.read_text(encoding="utf-8") for path in sorted(paths)}
    return sources | generated


def library_files(
    model: Model,
    backend: str,
    *,
    with_hil: bool = False,
    rhythm_model: Model | None = None,
    events: EventSettings | None = None,
) -> dict[str, str]:
    """The whole library, by path within it."""
    sources = library_sources(
        model, backend, with_hil=with_hil, rhythm_model=rhythm_model, events=events
    )
    values = {
        "model": model,
        "rhythm_model": rhythm_model,
        "events": events,
        "backend": backend,
        "version": version("beatforest"),
        "sources": sorted(name for name in sources if name.endswith(".c")),
    }
    files = {path: render(f"library/{path}", **values) for path in PACKAGE_FILES}
    return files | {f"src/{name}": text for name, text in sources.items()}


def _rhythm_model_sources(model: Model, backend: str) -> dict[str, str]:
    prefix = "bf_rhythm_model"
    return {
        f"{prefix}.h": render("rhythm_model.h", model=model),
        f"{prefix}.c": render("rhythm_model.c", model=model, prefix=prefix),
        f"{prefix}_forest.c": get_backend(backend).forest_source(model, prefix),
    }


def _events_sources(events: EventSettings, backend: str) -> dict[str, str]:
    prefix, model = "bf_events_model", events.model
    return {
        f"{prefix}.h": render("events_model.h", model=model, events=events),
        f"{prefix}.c": render("events_model.c", model=model, prefix=prefix),
        f"{prefix}_forest.c": get_backend(backend).forest_source(model, prefix),
    }


def _core_parts(
    model: Model, rhythm_model: Model | None, events: EventSettings | None
) -> set[CorePart]:
    parts = [part for name in model.measured for part in FEATURES[name].uses]
    parts += [EVENTS_PART] if events else []
    if any(each and each.log_odds for each in (model, rhythm_model, events and events.model)):
        parts += [SHARES_PART]
    return with_needs([*parts, RHYTHM_PART] if rhythm_model else parts)
