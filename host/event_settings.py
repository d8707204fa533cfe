"""All that decides the events: the forest for VT and VF, and the limits of the others."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field

from .errors import BeatforestError
from .model import Model, load_model, require_task
from .pipeline.events.limits import RANGES, EventLimits


@dataclass(frozen=True)
class EventSettings:
    """Give the same one to `Stream`, `export_library` and the calls that build or test a board.

    `EventSettings()` is what --with-events gives, and `EventSettings(EventLimits(pause_s=2))`
    changes one limit.
    """

    limits: EventLimits = field(default_factory=EventLimits)
    model: Model = field(default_factory=lambda: load_model("events", task="events"))

    def __post_init__(self) -> None:
        if not isinstance(self.limits, EventLimits) or not isinstance(self.model, Model):
            raise BeatforestError(
                "events take limits and a model. Write: EventSettings(EventLimits(), model)"
            )
        require_task(self.model, "events")

    @property
    def hash(self) -> str:
        """Sixteen hex digits that cover the forest and the limits. The firmware reports them."""
        content = repr((self.model.hash, self.limits.on_device()))
        return hashlib.sha256(content.encode()).hexdigest()[:16]

    def changed_limits(self) -> list[str]:
        """Those that are not the default, each as NAME=VALUE."""
        usual = EventLimits()
        changed = [name for name in RANGES if getattr(self.limits, name) != getattr(usual, name)]
        return [f"{name}={getattr(self.limits, name):g}" for name in changed]


def check_events(events: object) -> None:
    """True is a natural guess beside `as_device=True`, and so are the limits alone."""
    if events and not isinstance(events, EventSettings):
        raise BeatforestError("events takes settings. Write: events=EventSettings()")


def parse_limits(texts: Iterable[str]) -> EventLimits:
    """Read limits that are each written NAME=VALUE, with commas between them or not."""
    values: dict[str, object] = {}
    for text in (part.strip() for whole in texts for part in whole.split(",")):
        name, _, value = map(str.strip, text.partition("="))
        if name not in RANGES:
            raise BeatforestError(
                f"there is no event limit {name!r:.40}. Write NAME=VALUE with one of: "
                + ", ".join(RANGES)
            )
        if name in values:
            raise BeatforestError(f"the event limit {name} is given twice. Give it once.")
        values[name] = _number(value)
    return EventLimits(**values)  # type: ignore[arg-type]  # it checks them itself


def _number(text: str) -> object:
    try:
        number = float(text)
    except ValueError:
        return text
    return int(number) if number.is_integer() else number
