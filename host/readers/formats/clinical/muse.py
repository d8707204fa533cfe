"""The XML that GE's MUSE exports. Each lead is Base64 of little-endian counts.

Only the elements Waveform are looked at. MUSE stores I, II and V1 to V6, and no derived leads.
"""

import base64
import zlib
from xml.etree.ElementTree import Element

import numpy as np

from ...channel import CalibratedReader, Channel
from ...problems import DamagedError, library_parsing
from ...source import Source
from ..fields import stated_count, stated_number
from ..xml_document import read_xml
from .strips import lead_name, numbered_strips

_MAX_EXPONENT = 9


def read_muse(source: Source) -> list[Channel]:
    return numbered_strips(
        [
            _strip(lead, _rate_hz(waveform))
            for waveform in read_xml(source).iterfind("{*}Waveform")
            if _text(waveform, "WaveformType").lower() != "median"
            for lead in waveform.iterfind("{*}LeadData")
        ]
    )


def _rate_hz(waveform: Element) -> float:
    exponent = stated_count(_text(waveform, "SampleExponent"), "SampleExponent", 0)
    if abs(exponent) > _MAX_EXPONENT:
        raise DamagedError(f"SampleExponent is {exponent:g}")
    return stated_number(_text(waveform, "SampleBase"), "SampleBase") * 10.0**exponent


def _strip(lead: Element, rate_hz: float) -> Channel:
    name = lead_name(_text(lead, "LeadID"))
    letters = "".join(_text(lead, "WaveFormData").split())
    with library_parsing():
        data = base64.b64decode(letters, validate=True)
    size = stated_count(_text(lead, "LeadSampleSize"), "LeadSampleSize", 2)
    if size not in {1, 2, 4}:
        raise DamagedError(f"LeadSampleSize is {size:g}")
    counts = np.frombuffer(data, f"<i{size}", len(data) // size)
    stated = stated_count(_text(lead, "LeadSampleCountTotal"), "LeadSampleCountTotal", 0)
    if len(counts) < stated:
        raise DamagedError(f"{name} holds {len(counts)} of {stated:g} samples")
    gain = stated_number(_text(lead, "LeadAmplitudeUnitsPerBit"), "LeadAmplitudeUnitsPerBit", 0)
    unit = _text(lead, "LeadAmplitudeUnits") if gain else ""
    # Converters leave the checksum out or at zero, and some editors leave it stale.
    is_intact = _text(lead, "LeadDataCRC32") in {"", "0", str(zlib.crc32(data))}
    warnings = () if is_intact else (f"{name} does not match its checksum, so it was changed.",)
    read = CalibratedReader(counts, gain or 1)
    return Channel(name, 0, unit, rate_hz, len(counts), read, warnings=warnings)


def _text(element: Element, child: str) -> str:
    return element.findtext(f"{{*}}{child}", "").strip()
