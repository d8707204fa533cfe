"""The text of each file in an exported library."""

import re
from importlib.metadata import version
from pathlib import Path

from ..firmware import CORE_DIR, PROJECT_DIR
from ..host.errors import BeatforestError
from ..host.model import Model
from ..host.pipeline.features import FEATURES
from .backends import BACKENDS, get_backend
from .rendering import render

PACKAGE_FILES = (
    "README.md",
    "LICENSE",
    "CMakeLists.txt",
    "library.json",
    "library.properties",
    "examples/LabelBeats/LabelBeats.ino",
)


def model_sources(
    model: Model, backend: str = "packed", rhythm_model: Model | None = None
) -> dict[str, str]:
    """The generated C, by file name."""
    if model.task != "beats":
        raise BeatforestError(f"{model.name} labels {model.task}. Give a model for beats.")
    features = [FEATURES[name] for name in model.features]
    values = {
        "model": model,
        "prefix": "bf_model",
        "features": features,
        "uses": [*_uses(model), "RHYTHM"] if rhythm_model else _uses(model),
    }
    sources = {
        "bf_model.h": render("model.h", **values),
        "bf_model.c": render("model.c", **values),
        "bf_model_forest.c": get_backend(backend).forest_source(model, "bf_model"),
    }
    return sources | _rhythm_model_sources(rhythm_model, backend) if rhythm_model else sources


def library_sources(
    model: Model, backend: str, *, with_hil: bool = False, rhythm_model: Model | None = None
) -> dict[str, str]:
    """All that goes in src/, by file name."""
    unwanted = {name for other in BACKENDS.values() for name in other.core_files}
    unwanted -= set(get_backend(backend).core_files)
    sources = {
        name: text
        for name, text in _read_sources(CORE_DIR).items()
        if name not in unwanted
        and (rhythm_model if "rhythm" in name else not _is_switched_off(text, model))
    }
    if with_hil:
        sources |= _read_sources(PROJECT_DIR / "hil")
    return sources | model_sources(model, backend, rhythm_model)


def library_files(
    model: Model, backend: str, *, with_hil: bool = False, rhythm_model: Model | None = None
) -> dict[str, str]:
    """The whole library, by path within it."""
    sources = library_sources(model, backend, with_hil=with_hil, rhythm_model=rhythm_model)
    values = {
        "model": model,
        "rhythm_model": rhythm_model,
        "backend": backend,
        "version": version("beatforest"),
        "sources": sorted(name for name in sources if name.endswith(".c")),
    }
    files = {path: render(f"library/{Path(path).name}", **values) for path in PACKAGE_FILES}
    return files | {f"src/{name}": text for name, text in sources.items()}


def _rhythm_model_sources(model: Model, backend: str) -> dict[str, str]:
    if model.task != "rhythm":
        raise BeatforestError(f"{model.name} labels {model.task}. Give a model for rhythm.")
    prefix = "bf_rhythm_model"
    return {
        f"{prefix}.h": render("rhythm_model.h", model=model),
        f"{prefix}.c": render("rhythm_model.c", model=model, prefix=prefix),
        f"{prefix}_forest.c": get_backend(backend).forest_source(model, prefix),
    }


def _uses(model: Model) -> list[str]:
    return sorted({use.upper() for name in model.features for use in FEATURES[name].uses})


def _is_switched_off(source: str, model: Model) -> bool:
    """Whether all of a file's code is under one `#ifdef BF_USES_X` that the model leaves off."""
    lines = re.sub(r"/\*.*?\*/|#include[^\n]*", "", source, flags=re.DOTALL).strip().splitlines()
    guard = re.fullmatch(r"#ifdef BF_USES_(\w+)", lines[0]) if lines else None
    if not guard or guard[1] in _uses(model):
        return False
    depth = 0
    for line in lines[:-1]:
        depth += line.startswith("#if") - line.startswith("#endif")
        if depth == 0 or (depth == 1 and line.startswith("#el")):
            return False
    return True


def _read_sources(folder: Path) -> dict[str, str]:
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.[ch]"))}
