"""What the heart is doing now: pauses, slow and fast hearts, bigeminy, VT and VF.

Twin: beatforest_events.h.
"""

from ..features.parts import CorePart
from .kinds import EVENT_NAMES, Event
from .limits import EventLimits
from .watch import Watch
from .waveform import EVENT_FEATURES

__all__ = ["EVENTS_PART", "EVENT_FEATURES", "EVENT_NAMES", "Event", "EventLimits", "Watch"]

EVENTS_PART = CorePart(
    "events",
    (
        "beatforest_events.h",
        *(
            f"events/bf_event_{stage}.{suffix}"
            for stage in ("beats", "quiet", "watch", "waveform")
            for suffix in "ch"
        ),
    ),
)
