"""Published methods, each rebuilt, run under its own protocol, and run again on unseen patients.

A study is a module with one entry point, which takes `Settings` and returns a `StudyResult`:

    from beatforest.train.studies import Settings, run_study

    study = run_study("li2016", Settings(quick=True))
"""

from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from ...host.errors import BeatforestError
from ...host.progress import Progress, silent
from .results import StudyResult

STUDIES: dict[str, tuple[str, ...]] = {
    "saenz2020": (),
    "li2016": (),
    "rajesh2017": ("numba",),
    "kandala2019": ("numba",),
    "chickaramanna2022": ("numba", "xgboost"),
}
"""Each study's name, and the libraries that it needs from the extra `studies`."""

ENSEMBLE_STUDIES = ("li2016", "rajesh2017", "kandala2019")
MAX_ENSEMBLE_SIZE = 5000
QUICK_NOTE = "This was a quick run on a subset, so its figures cannot be set against the paper's."


@dataclass(frozen=True)
class Settings:
    quick: bool = False
    """Run the real method on a subset, in under a minute."""
    data_dir: Path | None = None
    ensemble_size: int | None = None
    """Trees in li2016, or noisy copies in a mode decomposition, in place of the study's choice."""
    progress: Progress = silent


def run_study(name: str, settings: Settings) -> StudyResult:
    if name not in STUDIES:
        raise BeatforestError(f"there is no study {name!r}. Choose from: {', '.join(STUDIES)}.")
    if settings.ensemble_size is not None:
        if name not in ENSEMBLE_STUDIES:
            raise BeatforestError(f"{name} has no ensemble size to set. Leave out --ensemble.")
        if not 1 <= settings.ensemble_size <= MAX_ENSEMBLE_SIZE:
            raise BeatforestError(
                f"an ensemble cannot have {settings.ensemble_size} members. "
                f"Give --ensemble from 1 to {MAX_ENSEMBLE_SIZE}."
            )
    if missing := [library for library in STUDIES[name] if find_spec(library) is None]:
        raise BeatforestError(
            f"{name} needs {' and '.join(missing)}. Run: pip install 'beatforest[studies]'"
        )
    result: StudyResult = import_module(f".{name}", __package__).run(settings)
    notes = [*result.notes, *([QUICK_NOTE] if settings.quick else [])]
    return replace(result, name=name, quick=settings.quick, notes=notes)
