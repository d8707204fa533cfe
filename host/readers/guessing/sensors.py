"""Signals that their names or units show to be something other than an ECG."""

import re
from collections.abc import Sequence

from ..channel import Channel
from .vocabulary import folded_name, names_an_ecg, names_another_sensor

_SITE = r"(?:fp|af|f[ct]|[ct]p|po|[fctpo])(?:z|\d\d?)"
_ELECTRODE = re.compile(
    rf"(?P<site>{_SITE})(?:[-:/ ]+(?P<reference>{_SITE}|[am][12]|ref|le|avg?|ar))?\.*"
)
_EAR = re.compile(r"[am][12](-ref|-le)?")
_TEN_TWENTY = re.compile(r"[fp][3478]|c[34]|t[3-8]|o[12]")
_BANK = re.compile(r"[a-h]\d\d?")
_MIN_BANK_ELECTRODES = 8
_UNIT_AFTER_NAME = re.compile(r" ?[(\[](.{1,12})[)\]]$| [muμ]?v$")
_OTHER_UNIT = re.compile(
    r"mm ?\[?hg\]?|cm ?h2o|[hk]?pa|m?bar|psi|bpm|1/min|(°|deg) ?[cf]|cel(sius)?|(°|deg|rad)/s"
    r"|(micro)?(siemens|mho)|k?(ohms?|ω)|m?g|m/s.{0,2}|m?l/(s|sec|min)|[fpnuμ]t|kg|lux"
)
_DIGITAL_PIN = re.compile(r"d(i|\d+)")
_JUDGED_SAMPLES = 10_000


def is_other_unit(unit: str) -> bool:
    """Whether it is a unit of pressure, flow, acceleration or the like."""
    return bool(_OTHER_UNIT.fullmatch(folded_name(unit)))


def is_other_sensor(channel: Channel) -> bool:
    if names_another_sensor(channel.name):
        return True
    in_name = _UNIT_AFTER_NAME.search(folded_name(channel.name))
    units = (channel.unit, in_name and in_name[1])
    return any(unit and is_other_unit(unit) for unit in units) and not names_an_ecg(channel.name)


def is_digital_input(channel: Channel) -> bool:
    """DI and D2 are leads in France, and on a board they are pins that read 0 or 1."""
    if not _DIGITAL_PIN.fullmatch(folded_name(channel.name)):
        return False
    read, count = channel.stored()
    samples = read(0, min(count, _JUDGED_SAMPLES))
    return not ((samples > 1) | (samples < 0) | (samples % 1 > 0)).any()


def scalp_electrodes(channels: Sequence[Channel]) -> set[int]:
    """The numbers of the channels that are named as on an EEG cap.

    A name alone may mislead: C3 is also a chest electrode, and A1 an analog input. So the file's
    names are judged together.
    """
    names = {c.number: _UNIT_AFTER_NAME.sub("", folded_name(c.name)) for c in channels}
    found = {number for number, name in names.items() if re.search(r"\beeg", name)}
    found -= {channel.number for channel in channels if names_an_ecg(channel.name)}
    banks = {number: name for number, name in names.items() if _BANK.fullmatch(name)}
    if len(banks) >= _MIN_BANK_ELECTRODES and {"a1", "b1"} <= set(banks.values()):  # BioSemi's
        return found | banks.keys()
    sites = {n: site for n, name in names.items() if (site := _ELECTRODE.fullmatch(name))}
    has_pins = "i1" in names.values()  # beside I1 and I2, O1 and O2 are outputs
    if sites and not has_pins and _is_cap(list(sites.values())):
        return found | sites.keys() | {n for n, name in names.items() if _EAR.fullmatch(name)}
    return found


def _is_cap(electrodes: list[re.Match[str]]) -> bool:
    if any(e["reference"] or e["site"][1].isalpha() for e in electrodes):  # C3-A2, Fp1, Cz
        return True
    usual = [e["site"] for e in electrodes if _TEN_TWENTY.fullmatch(e["site"])]
    return len(usual) == len(electrodes) or len({site[0] for site in usual}) > 1
