"""Sound files, as a sound card or a phone's microphone input records an ECG."""

from dataclasses import dataclass

from ...recording import Floats
from ..channel import Channel
from ..problems import DamagedError, UnreadableError, library_parsing
from ..source import Source

_UNKNOWN_SIZE = 0x7FFF0000  # recorders that write to a pipe leave a size of this or more
_MAX_CHUNKS = 100


@dataclass(frozen=True)
class _TrackReader:
    source: Source
    track: int

    def __call__(self, start: int, stop: int) -> Floats:
        import soundfile

        with self.source.open() as file, library_parsing():
            frames: Floats = soundfile.read(file, start=start, stop=stop, always_2d=True)[0]
        if len(frames) < stop - start or frames.shape[1] <= self.track:
            raise DamagedError("it holds less sound than it states")
        return frames[:, self.track]


def is_wav(source: Source) -> bool:
    return source.head[:4] in {b"RIFF", b"RF64"} and source.head[8:12] == b"WAVE"


def read_wav(source: Source) -> list[Channel]:
    import soundfile

    _check_whole(source)
    with source.open() as file, library_parsing():
        info = soundfile.info(file)
    names = ["left", "right"] if info.channels == 2 else []
    return [
        Channel(
            names[track] if names else f"channel {track + 1}",
            track + 1,
            "",
            float(info.samplerate),
            info.frames,
            _TrackReader(source, track),
        )
        for track in range(info.channels)
    ]


def _check_whole(source: Source) -> None:
    """libsndfile reads a file that was cut short without a word, so look at the stated size."""
    offset = 12
    for _ in range(_MAX_CHUNKS):
        chunk = source.read(offset, 8)
        size = int.from_bytes(chunk[4:], "little")
        offset += 8
        if len(chunk) < 8 or (size < _UNKNOWN_SIZE and offset + size > source.size_bytes):
            raise UnreadableError("is truncated: it ends before its sound does. Copy it again.")
        if chunk[:4] == b"data":
            return
        offset += size + size % 2
