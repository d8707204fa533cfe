"""What a feature is computed from. In C the same facts are in bf_state, one beat at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Protocol, TypeVar, cast

from ..integers import Flags, Ints
from .parts import CorePart

Measures_co = TypeVar("Measures_co", covariant=True)
Measures = TypeVar("Measures")


class Stage(Protocol[Measures_co]):
    """Work that features share, and that may remember earlier beats."""

    def update(self, beats: "BeatBatch") -> Measures_co:
        """Take the next beats, and return arrays with one row for each."""


@dataclass(frozen=True)
class BeatBatch:
    """One or more consecutive beats. An interval is in samples, and 0 when it is unknown."""

    windows: Ints  # raw samples; the R peak is in column WINDOW_BEFORE
    rr: Ints
    next_rr: Ints
    clarity: Ints | None  # None for beats that were given, not detected
    teaches: Flags  # false of a beat that cannot be read, and of a wave of flutter
    stages: dict[object, Stage[Any]]  # outlives the batch
    _measured: dict[object, object] = field(default_factory=dict)

    def measured(self, stage: Callable[[], Stage[Measures]]) -> Measures:
        """A stage's result for these beats. Each stage sees each batch once."""
        if stage not in self._measured:
            if stage not in self.stages:
                self.stages[stage] = stage()
            self._measured[stage] = self.stages[stage].update(self)
        return cast(Measures, self._measured[stage])


@dataclass(frozen=True)
class Feature:
    """One row of the registry. `function(beats, *arguments)` gives an int16 value for each beat.

    The twin of a function `name` is `int16_t bf_name(const bf_state *state, arguments...)`.
    """

    name: str
    description: str
    function: Callable[..., Ints]
    arguments: tuple[int, ...] = ()
    uses: tuple[CorePart, ...] = ()  # the C that its twin is made of
    late: bool = False  # needs next_rr; in C it runs when the window has gone
