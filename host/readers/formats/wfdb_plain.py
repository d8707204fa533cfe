"""Reads the commonest WFDB records: a header with every field, and format 16 or 212.

The wfdb package reads all others, and gives the same values for these. But it takes half a second
to import, unpacks every signal of a file, and parses the header again for each range.
"""

import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...recording import Floats
from ..problems import DamagedError

_MISSING = {"16": -(2**15), "212": -(2**11)}
_COUNT = r"-?\d{1,9}"
_RECORD_LINE = re.compile(r"[-\w]+ +(\d{1,3}) +([1-9]\d{,5}(?:\.\d{1,6})?) +([1-9]\d{,11})(?: .*)?")
_SIGNAL_LINE = re.compile(
    r"(?P<file>[-\w]+\.\w+) +(?P<format>16|212)(?:x1)?(?:\+(?P<offset>\d{1,9}))? +"
    rf"(?P<gain>\d{{1,9}}(?:\.\d{{1,20}})?)(?:\((?P<baseline>{_COUNT})\))?(?:/(?P<unit>\w+))? +"
    rf"\d{{1,2}} +(?P<zero>{_COUNT}) +{_COUNT} +{_COUNT} +0 +(?P<name>[!-~][ -~]*)"
)
_GAIN_IF_ZERO = 200.0
_BLOCK_WORDS = 1 << 15


@dataclass(frozen=True)
class PlainHeader:
    """The fields that we use of the wfdb package's headers, under its names."""

    n_sig: int
    fs: float
    sig_len: int
    file_name: list[str]
    fmt: list[str]
    samps_per_frame: list[int]
    skew: list[None]
    byte_offset: list[int | None]
    adc_gain: list[float]
    baseline: list[int]
    units: list[str]
    sig_name: list[str]


@dataclass(frozen=True)
class PlainSignal:
    path: Path
    format: str
    byte_offset: int
    column: int
    columns: int
    baseline: int
    gain: float

    def read(self, first: int, last: int) -> Floats:
        """The frames from `first` up to `last`, in the header's unit."""
        if self.format == "16":
            frame_bytes = 2 * self.columns
            content = self._bytes(first * frame_bytes, last * frame_bytes)
            return _looked_up(self._values[0], content.view("<u2")[self.column :: self.columns])

        # Two samples share three bytes, so a row of one frame, or else of two, is of whole bytes.
        frames = 1 + self.columns % 2
        start, row_bytes = first - first % frames, 3 * self.columns * frames // 2
        content = self._bytes(start // frames * row_bytes, -(-last * row_bytes // frames))
        if lacking := -len(content) % row_bytes:
            content = np.pad(content, (0, lacking))
        rows, parts = content.reshape(-1, row_bytes), []
        for frame in range(frames):
            triple, half = divmod(frame * self.columns + self.column, 2)
            words = rows[:, 3 * triple + half :][:, :2].view("<u2")[:, 0]
            parts.append(_looked_up(self._values[half], words))
        samples = np.column_stack(parts).ravel() if parts[1:] else parts[0]
        return samples[first - start : last - start]

    @property
    def _values(self) -> list[Floats]:
        return _values_of_words(self.format, self.baseline, self.gain)

    def _bytes(self, start: int, stop: int) -> NDArray[np.uint8]:
        content = np.fromfile(self.path, np.uint8, stop - start, offset=self.byte_offset + start)
        if len(content) < stop - start:
            raise DamagedError(f"{self.path.name} has fewer samples than its header says")
        return content


def _looked_up(values: Floats, words: NDArray[np.uint16]) -> Floats:
    """In blocks, since `take` first copies the words to 64 bits. None is out of range to wrap."""
    samples = np.empty(len(words))
    for start in range(0, len(words), _BLOCK_WORDS):
        block = slice(start, start + _BLOCK_WORDS)
        values.take(words[block], out=samples[block], mode="wrap")
    return samples


@lru_cache(maxsize=8)
def _values_of_words(form: str, baseline: int, gain: float) -> list[Floats]:
    """What each 16-bit word stands for. In 212 that is for the first, then the second of a pair."""
    words, missing = np.arange(1 << 16), _MISSING[form]
    unsigned = [words] if form == "16" else [words & 0xFFF, words >> 8 | (words & 0xF0) << 4]
    counts = [(each - missing) % (-2 * missing) + missing for each in unsigned]
    return [np.where(each == missing, np.nan, (each - baseline) / gain) for each in counts]


def plain_header(content: bytes) -> PlainHeader | None:
    """None unless every line is of the plainest kind."""
    lines = [line.strip() for line in content.decode("ascii", "replace").splitlines()]
    first, *others = [line for line in lines if line and not line.startswith("#")] or [""]
    record = _RECORD_LINE.fullmatch(first)
    signals = [found for line in others if (found := _SIGNAL_LINE.fullmatch(line))]
    if not (content.isascii() and record and 0 < int(record[1]) == len(signals) == len(others)):
        return None
    return PlainHeader(
        n_sig=len(signals),
        fs=float(record[2]),
        sig_len=int(record[3]),
        file_name=[signal["file"] for signal in signals],
        fmt=[signal["format"] for signal in signals],
        samps_per_frame=[1] * len(signals),
        skew=[None] * len(signals),
        byte_offset=[int(signal["offset"]) if signal["offset"] else None for signal in signals],
        adc_gain=[float(signal["gain"]) or _GAIN_IF_ZERO for signal in signals],
        baseline=[int(signal["baseline"] or signal["zero"]) for signal in signals],
        units=[signal["unit"] or "mV" for signal in signals],
        sig_name=[signal["name"] for signal in signals],
    )


def plain_signal(folder: Path, header: Any, signal: int) -> PlainSignal | None:
    """None for any other format, and for a file with skew or with several samples in a frame."""
    name, form = header.file_name[signal], header.fmt[signal]
    in_file = [index for index, other in enumerate(header.file_name) if other == name]
    is_plain = (
        form in _MISSING
        and len(header.file_name) == header.n_sig
        and in_file[-1] - in_file[0] == len(in_file) - 1
        and abs(header.baseline[signal]) < 2**31
        and all(
            header.fmt[index] == form
            and header.samps_per_frame[index] in (None, 1)
            and not header.skew[index]
            for index in in_file
        )
    )
    if not is_plain:
        return None
    offset = header.byte_offset[in_file[0]] or 0
    scale = header.baseline[signal], header.adc_gain[signal]
    return PlainSignal(folder / name, form, offset, signal - in_file[0], len(in_file), *scale)
