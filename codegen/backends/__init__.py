"""The generators of the forest's C code.

Each writes one file that defines `void PREFIX_vote(const int16_t *features, uint16_t *votes)`,
which sets the four classes' sums exactly as `Model.votes` does.
"""

from collections.abc import Callable
from dataclasses import dataclass

from ...host.errors import BeatforestError
from ...host.model import Model
from . import emlearn, m2cgen, packed


@dataclass(frozen=True)
class Backend:
    forest_source: Callable[[Model, str], str]  # given the model and PREFIX
    flash_bytes: Callable[[Model], int]
    core_files: tuple[str, ...] = ()  # what only this back end needs from firmware/core
    needs_double: bool = False


BACKENDS = {
    "packed": Backend(packed.forest_source, packed.flash_bytes, ("bf_forest.c", "bf_forest.h")),
    "emlearn": Backend(emlearn.forest_source, emlearn.flash_bytes),
    "m2cgen": Backend(m2cgen.forest_source, m2cgen.flash_bytes, needs_double=True),
}


def get_backend(name: str) -> Backend:
    if name not in BACKENDS:
        raise BeatforestError(f"there is no back end {name!r}. Choose from {', '.join(BACKENDS)}.")
    return BACKENDS[name]
