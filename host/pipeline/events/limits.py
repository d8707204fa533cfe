"""The thresholds of the events. Twin: the macros of the generated bf_events_model.h."""

from dataclasses import dataclass
from numbers import Integral, Real

from ...errors import BeatforestError
from ..sampling import SAMPLE_RATE_HZ

MAX_INTERVALS = 24

# An interval counts as three seconds at most, so no rate under 20 can be seen.
RANGES = {
    "pause_s": (1.5, 60),
    "bradycardia_bpm": (21, 100),
    "bradycardia_intervals": (1, MAX_INTERVALS),
    "tachycardia_bpm": (60, 300),
    "tachycardia_intervals": (1, MAX_INTERVALS),
    "bigeminy_cycles": (2, 100),
    "vt_beats": (2, MAX_INTERVALS),
    "vt_bpm": (30, 300),
}


@dataclass(frozen=True)
class EventLimits:
    """docs/reference/events.md explains each. An invalid one cannot be made."""

    pause_s: float = 3
    bradycardia_bpm: int = 45
    bradycardia_intervals: int = 4
    tachycardia_bpm: int = 130
    tachycardia_intervals: int = 12
    bigeminy_cycles: int = 3
    vt_beats: int = 3
    vt_bpm: int = 100

    def __post_init__(self) -> None:
        for name, (lowest, highest) in RANGES.items():
            value = getattr(self, name)
            kind, noun = (Real, "number") if name == "pause_s" else (Integral, "whole number")
            is_number = isinstance(value, kind) and not isinstance(value, bool)
            if not is_number or not lowest <= value <= highest:
                raise BeatforestError(
                    f"{name} cannot be {value!r:.40}. Give a {noun} from {lowest} to {highest}."
                )

    @property
    def pause_samples(self) -> int:
        return round(self.pause_s * SAMPLE_RATE_HZ)

    def on_device(self) -> dict[str, int]:
        """The whole numbers that the C takes, each as the macro BF_<NAME>."""
        others = {name: int(getattr(self, name)) for name in RANGES if name != "pause_s"}
        return {"pause_samples": self.pause_samples, **others}
