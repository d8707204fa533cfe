"""What an application imports: the model, the host twin of the device, and recordings."""

from typing import TYPE_CHECKING

from .lazy import importer

if TYPE_CHECKING:
    from .classification import classify
    from .episodes import find_rhythm
    from .errors import BeatforestError
    from .event_settings import EventSettings
    from .model import Model, load_model, save_model
    from .pipeline.events import Event, EventLimits
    from .pipeline.signal_check import SignalStatus
    from .readers import read_recording
    from .recording import Recording
    from .results.variability import measure_variability
    from .stream import Beat, Stream

__all__ = [
    "Beat",
    "BeatforestError",
    "Event",
    "EventLimits",
    "EventSettings",
    "Model",
    "Recording",
    "SignalStatus",
    "Stream",
    "classify",
    "find_rhythm",
    "load_model",
    "measure_variability",
    "read_recording",
    "save_model",
]

_MODULES = {
    "Beat": "stream",
    "BeatforestError": "errors",
    "Event": "pipeline.events",
    "EventLimits": "pipeline.events",
    "EventSettings": "event_settings",
    "Model": "model",
    "Recording": "recording",
    "SignalStatus": "pipeline.signal_check",
    "Stream": "stream",
    "classify": "classification",
    "find_rhythm": "episodes",
    "load_model": "model",
    "measure_variability": "results.variability",
    "read_recording": "readers",
    "save_model": "model",
}

if not TYPE_CHECKING:
    __getattr__ = importer(__name__, _MODULES)
