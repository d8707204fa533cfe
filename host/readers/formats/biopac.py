"""BIOPAC's AcqKnowledge files, through bioread. Each channel has a rate of its own.

bioread trusts the header's counts, so they are held against the file's size first.
"""

import io
import math
import struct
from collections import Counter
from typing import Any

from ..channel import CalibratedReader, Channel
from ..limits import MAX_COLUMNS, check_unpacked_size, check_value_count
from ..problems import DamagedError, UnreadableError, library_parsing, library_silenced
from ..source import Source, inflated

_START = "2xiih4xd"  # revision, the header's length, channels, milliseconds a sample
_REVISIONS = range(30, 400)
_MAX_SEEKS = 100_000
_MAX_SEEKS_TO_ONE_PLACE = 100
_MAX_PATTERN_SAMPLES = 1 << 24


class _CountedFile(io.BytesIO):
    """A damaged count of markers would have bioread read the same one billions of times."""

    def __init__(self, data: bytes) -> None:
        super().__init__(data)
        self._seeks: Counter[int] = Counter()

    def seek(self, offset: int, whence: int = 0, /) -> int:
        self._seeks[offset] += 1
        if self._seeks[offset] > _MAX_SEEKS_TO_ONE_PLACE or len(self._seeks) > _MAX_SEEKS:
            raise EOFError("its headers go round in a circle")
        return super().seek(offset, whence)


def is_biopac(source: Source) -> bool:
    """It has no signature, so its first fields must make sense in one byte order."""
    start = source.head[:24].ljust(24, b"\0")
    return any(
        revision in _REVISIONS
        and 24 < length < 1 << 24
        and 0 < channels <= MAX_COLUMNS
        and 1e-6 < step_ms < 1e7
        for revision, length, channels, step_ms in (struct.unpack(o + _START, start) for o in "<>")
    )


def read_biopac(source: Source) -> list[Channel]:
    from bioread.reader import Reader

    check_value_count(source.size_bytes // 8)
    data = source.read(0, source.size_bytes)
    with library_silenced("bioread"):
        with library_parsing():
            headers = Reader.read_headers(_CountedFile(data))
        _check_sizes(headers, data)
        with library_parsing():
            channels = Reader.read(_CountedFile(data)).datafile.channels
    return [
        Channel(
            channel.name or f"channel {number}",
            number,
            channel.units,
            float(f"{channel.samples_per_second:.9g}"),
            len(channel.raw_data),
            CalibratedReader(channel.raw_data, channel.raw_scale_factor, channel.raw_offset),
        )
        for number, channel in enumerate(channels, 1)
    ]


def _check_sizes(headers: Any, data: bytes) -> None:
    channels = headers.datafile.channels if headers.datafile else []
    if not channels or any(c.point_count < 0 or c.frequency_divider < 1 for c in channels):
        raise DamagedError("its channels are not all described")
    check_value_count(sum(channel.point_count for channel in channels))
    if headers.is_compressed:
        _check_compressed(headers.channel_compression_headers, channels, data)
        return
    if headers.data_start_offset + headers.data_length > len(data):
        raise UnreadableError("is truncated: it ends before its samples do. Copy it again.")
    # Samples take turns in a pattern, which bioread lays out whole and follows to the end.
    pattern = math.lcm(*(channel.frequency_divider for channel in channels))
    longest = max(channel.point_count * channel.frequency_divider for channel in channels)
    longest //= min(channel.frequency_divider for channel in channels)
    if pattern * len(channels) > _MAX_PATTERN_SAMPLES or longest > _MAX_PATTERN_SAMPLES + len(data):
        raise DamagedError("the rates and lengths of its channels do not fit together")


def _check_compressed(parts: list[Any], channels: list[Any], data: bytes) -> None:
    if len(parts) != len(channels) or any(part.compressed_data_len < 0 for part in parts):
        raise DamagedError("it ends before its last channel")
    check_unpacked_size(sum(channel.data_length for channel in channels), len(data))
    unpacked_bytes = 0
    for part in parts:
        packed = data[part.compressed_data_offset :][: part.compressed_data_len]
        unpacked_bytes += len(inflated(packed, len(data), unpacked_bytes))
