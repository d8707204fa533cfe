"""HL7's annotated ECG, the XML of drug trials and of many electrocardiographs.

A series holds sets of sequences. In a set, one sequence gives the time step, and each other one
is a lead: origin + scale * digits. Median beats are a series derived from it, and are not read.
"""

import io
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np

from ....recording import Floats
from ...channel import CalibratedReader, Channel
from ...guessing.units import MILLIVOLTS, SECONDS, time_unit, voltage_unit
from ...problems import DamagedError, UnreadableError, library_parsing
from ...source import Source
from ..fields import stated_number
from ..xml_document import read_xml
from .strips import lead_name, numbered_strips

_LEAD_PREFIX = "MDC_ECG_LEAD_"


def read_aecg(source: Source) -> list[Channel]:
    return numbered_strips(
        [
            strip
            for series in read_xml(source).iterfind("{*}component/{*}series")
            if _code(series) != "REPRESENTATIVE_BEAT"
            for sequences in series.iterfind("{*}component/{*}sequenceSet")
            for strip in _strips(sequences.findall("{*}component/{*}sequence"))
        ]
    )


def _strips(sequences: list[Element]) -> Iterator[Channel]:
    times = [sequence for sequence in sequences if _code(sequence).startswith("TIME_")]
    for sequence in sequences:
        digits = sequence.findtext("{*}value/{*}digits", "")
        if digits.strip() and not _code(sequence).startswith("TIME_"):
            yield _strip(sequence, _numbers(digits), _rate_hz(times))


def _strip(sequence: Element, counts: Floats, rate_hz: float) -> Channel:
    scale, unit = _quantity(sequence, "scale", 1)
    origin, origin_unit = _quantity(sequence, "origin", 0)
    if voltage_unit(unit) and voltage_unit(origin_unit):
        origin *= MILLIVOLTS[voltage_unit(origin_unit)] / MILLIVOLTS[voltage_unit(unit)]
    code = _code(sequence)
    name = lead_name(code.removeprefix(_LEAD_PREFIX)) if _LEAD_PREFIX in code else code[:40]
    read = CalibratedReader(counts, scale, origin)
    return Channel(name or "signal", 0, unit, rate_hz, len(counts), read)


def _rate_hz(times: list[Element]) -> float:
    if not times or times[0].find("{*}value/{*}increment") is None:
        raise UnreadableError("is HL7 aECG without an even time step. Export it as CSV or EDF.")
    step, unit = _quantity(times[0], "increment", None)
    step_s = step * SECONDS.get(time_unit(unit or "s"), 0)
    if step_s <= 0:
        raise DamagedError(f"its time step is {step:g} {unit:.10}")
    return float(f"{1 / step_s:.9g}")


def _quantity(sequence: Element, name: str, default: float | None) -> tuple[float, str]:
    element = sequence.find(f"{{*}}value/{{*}}{name}")
    stated = {} if element is None else element.attrib
    return stated_number(stated.get("value"), f"a lead's {name}", default), stated.get("unit", "")


def _numbers(digits: str) -> Floats:
    line = io.StringIO(digits.replace("\n", " ").replace("\r", " "))
    with library_parsing():
        return np.loadtxt(line, comments=None, ndmin=1)


def _code(element: Element) -> str:
    code = element.find("{*}code")
    return "" if code is None else code.get("code", "").upper()
