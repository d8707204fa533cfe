"""EDF, EDF+ and BDF, read a range of data records at a time.

The layout is that of edfplus.info. It is read here because a day of 24-bit data must not be loaded
at once, and the records of an interrupted (EDF+D) file must be put at their own times. The patient
and recording fields are never looked at.
"""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...recording import Floats, SampleReader
from ..channel import Channel
from ..limits import check_column_count
from ..problems import DamagedError, NoSamplesError, UnreadableError
from ..source import Source
from ..spacing import SpacedReader, breaks_at
from .fields import stated_count, stated_number

EDF_MAGIC = b"0       "
BDF_MAGIC = b"\xffBIOSEMI"

_HEADER_BYTES = 256
_SIGNAL_FIELD_BYTES = {
    "label": 16, "transducer": 80, "unit": 8, "physical_min": 8, "physical_max": 8,
    "digital_min": 8, "digital_max": 8, "filters": 80, "samples": 8,
}  # fmt: skip
_READ_BYTES = 16 << 20


@dataclass(frozen=True)
class _Slot:
    """The bytes that one signal has in every data record."""

    source: Source
    data_offset: int
    record_bytes: int
    start: int
    stop: int

    def read(self, first: int, last: int) -> NDArray[np.uint8]:
        step = max(1, _READ_BYTES // self.record_bytes)
        rows = np.empty((last - first, self.stop - self.start), np.uint8)
        for at in range(first, last, step):
            count = min(step, last - at)
            data = self.source.read(
                self.data_offset + at * self.record_bytes, count * self.record_bytes
            )
            if len(data) < count * self.record_bytes:
                raise DamagedError("it became shorter while it was read")
            records = np.frombuffer(data, np.uint8).reshape(count, self.record_bytes)
            rows[at - first : at - first + count] = records[:, self.start : self.stop]
        return rows


@dataclass(frozen=True)
class _SignalReader:
    slot: _Slot
    sample_bytes: int
    gain: float
    offset: float

    def __call__(self, start: int, stop: int) -> Floats:
        per_record = (self.slot.stop - self.slot.start) // self.sample_bytes
        first = start // per_record
        data = self.slot.read(first, -(-stop // per_record)).reshape(-1, self.sample_bytes)
        data = data[start - first * per_record : stop - first * per_record]
        digital = data[:, -1].view(np.int8).astype(np.float64)
        for byte in reversed(range(self.sample_bytes - 1)):
            digital = digital * 256 + data[:, byte]
        return digital * self.gain + self.offset


def is_edf(source: Source) -> bool:
    head = source.head
    dated = re.fullmatch(rb"([ \d]\d\D[ \d]\d\D..){2}\d+ *", head[168:192])
    no_lines = b"\n" not in head[:_HEADER_BYTES]
    return head.startswith(BDF_MAGIC) or (head.startswith(EDF_MAGIC) and bool(dated or no_lines))


def read_edf(source: Source) -> list[Channel]:
    header = _read_exactly(source, 0, _HEADER_BYTES)
    sample_bytes = 3 if header.startswith(BDF_MAGIC) else 2
    fields = header.decode("latin-1")
    record_s = stated_number(fields[244:252], "the length of a data record")
    signals = _signal_headers(source, stated_count(fields[252:256], "the number of signals"))
    edges = np.cumsum([0] + [_samples_per_record(s) * sample_bytes for s in signals]).tolist()
    if record_s <= 0 or edges[-1] <= 0 or edges != sorted(edges):
        raise NoSamplesError
    data_offset = _HEADER_BYTES * (1 + len(signals))
    stated_records = stated_count(fields[236:244], "the number of data records")
    records = _record_count(stated_records, (source.size_bytes - data_offset) // edges[-1])
    slots = [
        _Slot(source, data_offset, edges[-1], edges[index], edges[index + 1])
        for index in range(len(signals))
    ]
    notes = [s for s, signal in zip(slots, signals, strict=True) if _is_annotations(signal)]
    pauses_s = np.zeros(0)
    if header[195:197] == b"+D" and notes:
        pauses_s = _pauses_s(notes[0], records, record_s)
    return [
        _channel(number, signal, slot, records, record_s, pauses_s)
        for number, (signal, slot) in enumerate(zip(signals, slots, strict=True), 1)
        if not _is_annotations(signal) and slot.stop > slot.start
    ]


def _channel(
    number: int, signal: dict[str, str], slot: _Slot, records: int, record_s: float, pauses: Floats
) -> Channel:
    per_record = _samples_per_record(signal)
    rate_hz = per_record / record_s
    low, high, digital_low, digital_high = (
        stated_number(signal[field], f"a limit of signal {number}")
        for field in ("physical_min", "physical_max", "digital_min", "digital_max")
    )
    calibrated = low != high and digital_low != digital_high
    gain = (high - low) / (digital_high - digital_low) if calibrated else 1.0
    sample_bytes = (slot.stop - slot.start) // per_record
    read: SampleReader = _SignalReader(slot, sample_bytes, gain, low - digital_low * gain)
    breaks = breaks_at(np.arange(1, len(pauses) + 1) * per_record, pauses * rate_hz)
    return Channel(
        signal["label"] or f"signal {number}",
        number,
        signal["unit"] if calibrated else "",
        rate_hz,
        records * per_record + int(breaks.lost.sum()),
        SpacedReader(read, breaks) if len(breaks.rows) else read,
        voids=breaks.voids(),
    )


def _signal_headers(source: Source, count: int) -> list[dict[str, str]]:
    check_column_count(count)
    data = _read_exactly(source, _HEADER_BYTES, _HEADER_BYTES * max(count, 0))
    signals: list[dict[str, str]] = [{} for _ in range(count)]
    at = 0
    for field, width in _SIGNAL_FIELD_BYTES.items():
        for signal in signals:
            text = data[at : at + width].replace("µ".encode(), b"u")
            signal[field] = text.decode("latin-1").strip(" \0")
            at += width
    return signals


def _record_count(stated: int, held: int) -> int:
    if held < stated:
        raise UnreadableError(
            f"is truncated: it holds {held} of {stated} data records. Copy it again."
        )
    return stated if stated > 0 else held  # a recorder that was not stopped leaves -1


def _pauses_s(annotations: _Slot, records: int, record_s: float) -> Floats:
    """The time lost before each record but the first. A record's notes begin with its time."""
    stamps = (row.tobytes().partition(b"\x14")[0] for row in annotations.read(0, records))
    starts_s = [
        stated_number(stamp.decode("latin-1"), "the time of a data record") for stamp in stamps
    ]
    pauses_s = np.diff(starts_s) - record_s
    if (pauses_s < -record_s / 2).any():
        raise UnreadableError("is damaged: its data records are out of order. Export it again.")
    return pauses_s


def _samples_per_record(signal: dict[str, str]) -> int:
    return stated_count(signal["samples"], "the number of samples in a data record")


def _is_annotations(signal: dict[str, str]) -> bool:
    return signal["label"].endswith("DF Annotations")


def _read_exactly(source: Source, offset: int, count: int) -> bytes:
    data = source.read(offset, count)
    if len(data) < count:
        raise UnreadableError("is truncated inside its header. Copy it again.")
    return data
