"""Numbers that a header states as text."""

import math

from ..problems import DamagedError


def stated_number(text: object, meaning: str, default: float | None = None) -> float:
    """Some programs write a decimal comma. `default` stands in for a field that is absent."""
    field = "" if text is None else str(text).strip()
    if not field and default is not None:
        return default
    try:
        value = float(field.replace(",", "."))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise DamagedError(f"{meaning} is {field!r:.20}" if field else f"{meaning} is missing")
    return value


def stated_count(text: object, meaning: str, default: int | None = None) -> int:
    value = stated_number(text, meaning, default)
    if value % 1:
        raise DamagedError(f"{meaning} is {value:g}")
    return int(value)
