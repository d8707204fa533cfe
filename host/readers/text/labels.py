"""Lines that name their own values, as for the Arduino plotter: `ecg:512,bpm:71`."""

import re
from collections import Counter
from collections.abc import Sequence

from ..guessing.vocabulary import LEAD_OFF, folded_name, names_an_ecg
from .decoding import sample_of
from .values import parse_number

_WORD = r"[\w+()\[\]/.-]{0,30}"
_LABELLED = re.compile(
    rf"""(?<![\w.:+-])([^\W\d]{_WORD}(?: (?:[^\W\d]|[(\[]){_WORD}){{0,3}}(?: \d)?)"""
    r"""["']? ?[:=] *+(?![^\W\d]\w*=)["']?([^\s,;|}"']*(?:,\d+)?)"""
)
_SAMPLE_LINES = 500
_LONGEST_LINE = 2000


def detect_labels(lines: Sequence[str]) -> tuple[str, ...]:
    """The labels that most lines carry, or none if this is an ordinary table."""
    sample = [line[:_LONGEST_LINE] for line in sample_of(lines, _SAMPLE_LINES)]
    sample = [line for line in sample if re.search(r"\d", line)]
    counts = Counter(
        tuple(dict(pairs))
        for pairs in map(_LABELLED.findall, sample)
        if any(parse_number(value) is not None for _, value in pairs)
    )
    frequent = [labels for labels, count in counts.most_common() if count > 5 + len(sample) / 10]
    if not frequent or 2 * counts.total() < len(sample):
        return ()
    return next((labels for labels in frequent if any(map(names_an_ecg, labels))), frequent[0])


def without_labels(line: str, labels: tuple[str, ...]) -> str:
    """The line as tab-separated values. One that reports something else becomes a comment."""
    first = _LABELLED.search(line, 0, _LONGEST_LINE)
    if first is None:
        return line
    values = dict(_LABELLED.findall(line, first.start(), _LONGEST_LINE))
    if values.keys().isdisjoint(labels):
        is_off = any(
            LEAD_OFF.search(folded_name(f"{label} {value}")) and parse_number(value) != 0
            for label, value in values.items()
        )
        return "!" if is_off else "#"
    before = line[: first.start()].strip(" \t,;|{\"'>-")
    return "\t".join([before] * bool(before) + [values.get(label) or "nan" for label in labels])
