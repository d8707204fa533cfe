"""Units of voltage and of time, as column names and headers spell them."""

import re

from .vocabulary import folded_name

MILLIVOLTS = {"V": 1e3, "mV": 1.0, "uV": 1e-3, "nV": 1e-6}
SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "days": 86400.0}

_VOLTAGES = {
    "uV": r"[uμ] ?v|mi[ck]ro.?volt\w*|мкв",
    "mV": r"m ?v|mill?i.?volt\w*|мв",
    "nV": r"nv|nano.?volt\w*",
    "V": r"v|volts?|в",
}
_TIMES = {
    "ns": r"ns|nsecs?|nanos?|nano.?se\w+|нс",
    "us": r"[uμ]s|[uμ]secs?|micros|mi[ck]ro.?se\w+|мкс",
    "ms": r"ms|msecs?|millis|mill?i.?se\w+|мс|毫秒|ミリ秒",
    "s": r"s|se[ckg]s?|se[ckg][ou]nd\w*|с|сек|秒|초",  # noqa: RUF001
    "min": r"mins?|minut\w+",
    "h": r"h|hours?",
    "days": r"days?",
}


def voltage_unit(text: str) -> str:
    """The key of MILLIVOLTS that the text names, or ""."""
    return _find(_VOLTAGES, text)


def time_unit(text: str) -> str:
    """The key of SECONDS that the text names, or ""."""
    return _find(_TIMES, text)


def is_unit(cell: str) -> bool:
    """Whether a header cell holds a unit and nothing else."""
    text = folded_name(cell).strip("()[] ")
    spellings = (*_VOLTAGES.values(), *_TIMES.values(), r"[yhm/: d.s-]*mm:ss.*|no units|adu")
    return any(re.fullmatch(spelling, text) for spelling in spellings)


def _find(spellings: dict[str, str], text: str) -> str:
    text = folded_name(text)
    for unit, spelling in spellings.items():
        if re.search(rf"(?<![^\W\d])(?:{folded_name(spelling)})(?!\w)", text):
            return unit
    return ""
