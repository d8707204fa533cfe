"""DICOM waveforms, through pydicom. Nothing but the waveforms is taken from the file.

The samples are decoded here, as pydicom's own decoder heeds neither byte order nor padding.
"""

import re
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...channel import CalibratedReader, Channel
from ...limits import check_column_count, check_value_count
from ...problems import DamagedError, UnreadableError, library_parsing, library_silenced
from ...source import Source, inflated
from ..fields import stated_count, stated_number
from .strips import numbered_strips

_WITHOUT_PREAMBLE = re.compile(
    rb"\x02\0\0\0UL\x04\0|\x08\0[\0\x05\x08\x12\x16]\0([A-Z]{2}.\0|.\0\0\0)"
)
_DEFLATED = "1.2.840.10008.1.2.1.99"
_WAVEFORM_CLASS = "1.2.840.10008.5.1.4.1.1.9."
_SAMPLE_TYPES = {
    "SB": "i1", "UB": "u1", "SS": "i2", "US": "u2", "SL": "i4", "UL": "u4", "SV": "i8", "UV": "u8",
}  # fmt: skip
_ONE_BEAT = re.compile(r"(?i)median|average|represent|template")
_LONGEST_BEAT_S = 2


def is_dicom(source: Source) -> bool:
    has_preamble = source.head[128:133] == b"DICM\2"
    return has_preamble or bool(_WITHOUT_PREAMBLE.match(source.head))


def read_dicom(source: Source) -> list[Channel]:
    from pydicom import dcmread

    check_value_count(source.size_bytes // 2)
    with library_silenced("pydicom"):
        _check_deflated_size(source)
        with source.open() as file, library_parsing():
            dataset = dcmread(file, force=True, specific_tags=["SOPClassUID", "WaveformSequence"])
        groups = _items(dataset, "WaveformSequence")
        if not groups:
            raise _without_waveform(dataset)
        order = ">" if dataset.original_encoding[1] is False else "<"
        return numbered_strips([strip for group in groups for strip in _strips(group, order)])


def _check_deflated_size(source: Source) -> None:
    """pydicom unpacks all that follows the file's first group of elements, however large."""
    from pydicom.filereader import read_dataset, read_preamble

    with source.open() as file:
        with library_parsing():
            read_preamble(file, force=True)
            meta = read_dataset(file, False, True, stop_when=lambda tag, *_: tag.group != 2)
        if _value(meta, "TransferSyntaxUID") == _DEFLATED:
            inflated(file.read(), source.size_bytes, wbits=-zlib.MAX_WBITS)


def _without_waveform(dataset: Any) -> UnreadableError:
    kind = _value(dataset, "SOPClassUID")
    if not kind or str(kind).startswith(_WAVEFORM_CLASS):
        return DamagedError("it ends before its waveform")
    return UnreadableError(
        "is a DICOM picture or report, not an ECG waveform. Export it as a DICOM waveform."
    )


def _strips(group: Any, order: str) -> list[Channel]:
    rate_hz = stated_number(_value(group, "SamplingFrequency"), "its sampling frequency")
    frames = _frames(group, order)
    is_derived = _value(group, "WaveformOriginality") == "DERIVED"
    if _ONE_BEAT.search(str(_value(group, "MultiplexGroupLabel"))) or (
        is_derived and len(frames) <= _LONGEST_BEAT_S * rate_hz
    ):
        return []
    definitions = _items(group, "ChannelDefinitionSequence")
    if len(definitions) != frames.shape[1]:
        raise DamagedError(f"it describes {len(definitions)} of {frames.shape[1]} channels")
    padding = _value(group, "WaveformPaddingValue")
    is_padded = isinstance(padding, bytes) and len(padding) >= frames.itemsize
    missing = int(np.frombuffer(padding, frames.dtype, 1)[0]) if is_padded else None
    return [
        _strip(definition, index + 1, frames[:, index], rate_hz, missing)
        for index, definition in enumerate(definitions)
    ]


def _frames(group: Any, order: str) -> NDArray[Any]:
    """A row for each moment, and a column for each channel."""
    channels = stated_count(_value(group, "NumberOfWaveformChannels"), "its number of channels")
    samples = stated_count(_value(group, "NumberOfWaveformSamples"), "its number of samples")
    check_column_count(channels)
    kind = str(_value(group, "WaveformSampleInterpretation"))
    if kind in {"MB", "AB"}:
        raise UnreadableError("is DICOM sound, not an ECG waveform. Name the ECG's file.")
    data = _value(group, "WaveformData")
    if kind not in _SAMPLE_TYPES or not isinstance(data, bytes) or min(channels, samples) < 1:
        raise DamagedError("a waveform in it has no samples")
    dtype = np.dtype(order + _SAMPLE_TYPES[kind])
    if len(data) < channels * samples * dtype.itemsize:
        raise UnreadableError("is truncated: it ends inside a waveform. Copy it again.")
    return np.frombuffer(data, dtype, channels * samples).reshape(samples, channels)


def _strip(
    definition: Any, number: int, counts: NDArray[Any], rate_hz: float, missing: int | None
) -> Channel:
    sensitivity, correction, baseline = (
        stated_number(_value(definition, keyword), keyword, 0)
        for keyword in (
            "ChannelSensitivity",
            "ChannelSensitivityCorrectionFactor",
            "ChannelBaseline",
        )
    )
    name = _coded(definition, "ChannelSourceSequence", "CodeMeaning")
    if not name or "unspecified" in name.lower():
        name = str(_value(definition, "ChannelLabel") or f"{name or 'channel'} {number}")
    unit = _coded(definition, "ChannelSensitivityUnitsSequence", "CodeValue") if sensitivity else ""
    read = CalibratedReader(counts, (sensitivity or 1) * (correction or 1), baseline, missing)
    return Channel(name[:64], 0, unit, rate_hz, len(counts), read)


def _coded(item: Any, sequence: str, part: str) -> str:
    codes = _items(item, sequence)
    return str(_value(codes[0], part) or "") if codes else ""


def _items(item: Any, keyword: str) -> list[Any]:
    from pydicom import Sequence

    value = _value(item, keyword)
    return list(value) if isinstance(value, Sequence) else []


def _value(item: Any, keyword: str) -> Any:
    """pydicom parses an element when it is first asked for."""
    with library_parsing():
        return item.get(keyword)
