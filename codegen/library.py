"""The text of each file in an exported library."""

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
    "CMakeLists.txt",
    "library.json",
    "library.properties",
    "examples/LabelBeats/LabelBeats.ino",
)


def model_sources(model: Model, backend: str = "packed") -> dict[str, str]:
    """The generated C, by file name."""
    if model.task != "beats":
        raise BeatforestError(f"{model.name} labels {model.task}. Give a model for beats.")
    features = [FEATURES[name] for name in model.features]
    values = {
        "model": model,
        "prefix": "bf_model",
        "features": features,
        "uses": sorted({use.upper() for feature in features for use in feature.uses}),
    }
    return {
        "bf_model.h": render("model.h", **values),
        "bf_model.c": render("model.c", **values),
        "bf_model_forest.c": get_backend(backend).forest_source(model, "bf_model"),
    }


def library_sources(model: Model, backend: str, *, with_hil: bool = False) -> dict[str, str]:
    """All that goes in src/, by file name."""
    unwanted = {name for other in BACKENDS.values() for name in other.core_files}
    unwanted -= set(get_backend(backend).core_files)
    sources = {
        name: text
        for name, text in _read_sources(CORE_DIR).items()
        if name not in unwanted and "rhythm" not in name
    }
    if with_hil:
        sources |= _read_sources(PROJECT_DIR / "hil")
    return sources | model_sources(model, backend)


def library_files(model: Model, backend: str, *, with_hil: bool = False) -> dict[str, str]:
    """The whole library, by path within it."""
    sources = library_sources(model, backend, with_hil=with_hil)
    values = {
        "model": model,
        "backend": backend,
        "version": version("beatforest"),
        "sources": sorted(name for name in sources if name.endswith(".c")),
    }
    files = {path: render(f"library/{Path(path).name}", **values) for path in PACKAGE_FILES}
    return files | {f"src/{name}": text for name, text in sources.items()}


def _read_sources(folder: Path) -> dict[str, str]:
    return {path.name: path.read_text(encoding="utf-8") for path in sorted(folder.glob("*.[ch]"))}
