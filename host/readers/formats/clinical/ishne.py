"""ISHNE Holter files, read a range at a time.

A header of 522 bytes and a free text come before the leads' 16-bit samples, which take turns.
Bytes 28 to 155 describe the patient, and are never looked at.
"""

import binascii
import struct
from dataclasses import dataclass

import numpy as np

from ....recording import Floats
from ...channel import CalibratedReader, Channel
from ...problems import DamagedError, UnreadableError
from ...source import Source
from .strips import STANDARD_LEADS, lead_name

_HEADER_BYTES = 522
_CHECKED_FROM = 10
_MAX_LEADS = 12
_LEADS = dict(enumerate(("X", "Y", "Z", *STANDARD_LEADS, "ES", "AS", "AI"), 2))
_LEAD_FAULT = -32768


@dataclass(frozen=True)
class _LeadReader:
    source: Source
    data_offset: int
    lead_count: int
    lead: int
    gain: float

    def __call__(self, start: int, stop: int) -> Floats:
        frame_bytes = 2 * self.lead_count
        size = (stop - start) * frame_bytes
        data = self.source.read(self.data_offset + start * frame_bytes, size)
        if len(data) < size:
            raise DamagedError("it became shorter while it was read")
        counts = np.frombuffer(data, "<i2")[self.lead :: self.lead_count]
        return CalibratedReader(counts, self.gain, missing=_LEAD_FAULT)(0, len(counts))


def read_ishne(source: Source) -> list[Channel]:
    header = source.head
    if len(header) < _HEADER_BYTES:
        raise UnreadableError("is truncated inside its header. Copy it again.")
    stated_samples, _, data_offset = struct.unpack_from("<3i", header, 14)
    lead_count, *codes = struct.unpack_from("<13h", header, 156)
    nanovolts = struct.unpack_from("<12h", header, 206)
    (rate_hz,) = struct.unpack_from("<H", header, 272)
    if not 1 <= lead_count <= _MAX_LEADS or data_offset < _HEADER_BYTES:
        raise DamagedError(f"its header gives {lead_count} leads from byte {data_offset}")
    frames = max(0, source.size_bytes - data_offset) // (2 * lead_count)
    # Some writers count the samples of one lead, and some those of all.
    if frames < stated_samples and frames != stated_samples // lead_count:
        raise UnreadableError(
            f"is truncated: it holds {frames} of {stated_samples} samples. Copy it again."
        )
    warnings = _checksum_warnings(header, data_offset)
    return [
        Channel(
            lead_name(_LEADS.get(code, "")) if code in _LEADS else f"ECG {lead + 1}",
            lead + 1,
            "uV" if resolution > 0 else "",
            float(rate_hz),
            frames,
            _LeadReader(source, data_offset, lead_count, lead, max(resolution, 0) / 1000 or 1),
            warnings=warnings,
        )
        for lead, code, resolution in zip(range(lead_count), codes, nanovolts, strict=False)
    ]


def _checksum_warnings(header: bytes, data_offset: int) -> tuple[str, ...]:
    """Blanking a name spoils the checksum too, so the file is still read."""
    checksum = binascii.crc_hqx(header[_CHECKED_FROM:data_offset], 0xFFFF)
    right = {bytes(2), checksum.to_bytes(2, "little"), checksum.to_bytes(2, "big")}
    if data_offset > len(header) or header[8:_CHECKED_FROM] in right:
        return ()
    return ("its header was changed after it was written. Check the rate and the lead.",)
