"""What resting ECGs share: named leads, in rhythm strips that lie beside median beats."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from ...channel import Channel
from ...limits import check_column_count
from ...problems import UnreadableError

STANDARD_LEADS = ("I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6")


def lead_name(stated: str) -> str:
    """The usual spelling of a standard lead. Any other is called a lead, to count as one."""
    standard = (lead for lead in STANDARD_LEADS if lead.lower() == stated.strip().lower())
    return next(standard, f"Lead {stated.strip()[:16]}".strip())


def numbered_strips(strips: Sequence[Channel]) -> list[Channel]:
    """In the file's order. A lead that was recorded more than once says so."""
    if not strips:
        raise UnreadableError(
            "holds no rhythm strip, only median beats or measurements. Export it with the strip."
        )
    check_column_count(len(strips))
    copies = Counter((strip.name, strip.sample_count) for strip in strips)
    numbered = []
    for number, strip in enumerate(strips, 1):
        if (count := copies[strip.name, strip.sample_count]) > 1:
            note = f"it holds {count} strips of {strip.name}; --lead with a number chooses one."
            strip = replace(strip, warnings=(*strip.warnings, note))
        numbered.append(replace(strip, number=number))
    return numbered
