"""AliveCor's Kardia recordings, after the ATC File Format Specification 1.7.

After twelve bytes of signature and version come blocks: a name, a length, the content and a
checksum. The block `info`, which identifies the phone and the recording, is never looked at.
"""

import struct
import zlib

import numpy as np

from ...channel import CalibratedReader, Channel
from ...limits import check_value_count
from ...problems import DamagedError, UnreadableError
from ...source import Source
from .strips import STANDARD_LEADS, numbered_strips

_FIRST_BLOCK = 12
_MAX_BLOCKS = 1000
_FORMAT_BLOCK = b"fmt "
_FORMAT = struct.Struct("<BHH")  # the kind of sample, hertz, nanovolts a count
_SIGNED_16_BITS = 1
_LEAD_OF_BLOCK = {
    f"ecg{mark}".encode(): lead for mark, lead in zip(" 23456789abc", STANDARD_LEADS, strict=True)
}


def read_atc(source: Source) -> list[Channel]:
    check_value_count(source.size_bytes // 2)
    blocks = _blocks(source.read(0, source.size_bytes))
    if len(blocks.get(_FORMAT_BLOCK, b"")) < _FORMAT.size:
        raise DamagedError("it lacks the block that gives its rate")
    kind, rate_hz, nanovolts = _FORMAT.unpack_from(blocks.pop(_FORMAT_BLOCK))
    if kind != _SIGNED_16_BITS:
        raise UnreadableError(f"is Kardia ATC with samples of an unknown kind, {kind}. Export EDF.")
    strips = []
    for name, content in blocks.items():
        counts = np.frombuffer(content, "<i2", len(content) // 2)
        read = CalibratedReader(counts, nanovolts / 1000 or 1)
        unit = "uV" if nanovolts else ""
        strips.append(Channel(_LEAD_OF_BLOCK[name], 0, unit, float(rate_hz), len(counts), read))
    return numbered_strips(strips)


def _blocks(data: bytes) -> dict[bytes, bytes]:
    """The contents of the format's block and the leads' blocks."""
    blocks: dict[bytes, bytes] = {}
    at = _FIRST_BLOCK
    for _ in range(_MAX_BLOCKS):
        name = data[at : at + 4]
        if not name.strip(b"\0"):
            return blocks
        end = at + 8 + int.from_bytes(data[at + 4 : at + 8], "little")
        if end + 4 > len(data):
            raise UnreadableError("is truncated: it ends inside a block. Copy it again.")
        if name == _FORMAT_BLOCK or name in _LEAD_OF_BLOCK:
            _check_sum(data[at:end], int.from_bytes(data[end : end + 4], "little"))
            blocks[name] = data[at + 8 : end]
        at = end + 4
    raise DamagedError(f"it has over {_MAX_BLOCKS} blocks")


def _check_sum(block: bytes, stated: int) -> None:
    """The specification speaks of CRC-32, but AliveCor's own programs add up the bytes."""
    added = int(np.frombuffer(block, np.uint8).sum(dtype=np.uint32))
    if stated not in {added, zlib.crc32(block)}:
        raise DamagedError(f"the checksum of its block {block[:4].decode()!r} is wrong")
