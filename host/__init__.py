"""What an application imports: the model, the host twin of the device, and recordings."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .classification import classify
    from .episodes import find_rhythm
    from .errors import BeatforestError
    from .model import Model, load_model, save_model
    from .pipeline.signal_check import SignalStatus
    from .pipeline.stream import Beat, Stream
    from .readers import read_recording
    from .recording import Recording

__all__ = [
    "Beat",
    "BeatforestError",
    "Model",
    "Recording",
    "SignalStatus",
    "Stream",
    "classify",
    "find_rhythm",
    "load_model",
    "read_recording",
    "save_model",
]

# Names are imported on first use, so that the command's --help does not wait for NumPy.
_MODULES = {
    "Beat": "pipeline.stream",
    "BeatforestError": "errors",
    "Model": "model",
    "Recording": "recording",
    "SignalStatus": "pipeline.signal_check",
    "Stream": "pipeline.stream",
    "classify": "classification",
    "find_rhythm": "episodes",
    "load_model": "model",
    "read_recording": "readers",
    "save_model": "model",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)
