"""Finds a recording's episodes for `classify`: those of a long one on a second core."""

from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

from ..host.episodes import RecordingRhythm, find_rhythm, is_long_enough
from ..host.errors import BeatforestError
from ..host.readers import read_recording
from ..host.recording import Recording

_WORTH_A_PROCESS_S = 4 * 3600


@contextmanager
def finding_rhythm(
    recording: Recording, fs: float | None, lead: str | None
) -> Iterator[Callable[[], RecordingRhythm | None]]:
    """Yields a function that waits for the rhythm, which is None if the recording is too short."""
    if recording.duration_s < _WORTH_A_PROCESS_S:
        yield lambda: find_rhythm(recording) if is_long_enough(recording) else None
        return
    try:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            yield pool.submit(_read_and_find, recording.path, fs, lead).result
    except BrokenExecutor as error:
        raise BeatforestError(
            f"the process that judged the rhythm of {recording.path} was killed, most likely for "
            "lack of memory. Close other programs, or split the recording."
        ) from error


def _read_and_find(path: Path, fs: float | None, lead: str | None) -> RecordingRhythm:
    return find_rhythm(read_recording(path, fs=fs, lead=lead))
