"""A run as JUnit XML: each record is a test case. A mismatch is a failure, a fault an error."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .results import RecordResult


def junit_xml(board: str, records: Sequence[RecordResult], fault: str | None) -> str:
    name = _text(f"beatforest.hil.{board}")
    root = Element("testsuites")
    suite = SubElement(
        root,
        "testsuite",
        name=name,
        tests=str(len(records) + bool(fault)),
        failures=str(sum(record.mismatches > 0 for record in records)),
        errors=str(int(bool(fault))),
        time=f"{sum(record.duration_s for record in records):.3f}",
    )
    for record in records:
        case = SubElement(
            suite,
            "testcase",
            classname=name,
            name=_text(record.name),
            time=f"{record.duration_s:.3f}",
        )
        if record.first_mismatch:
            message = f"{record.mismatches} mismatches in {record.beats} beats"
            failure = SubElement(case, "failure", message=message)
            failure.text = _text(record.first_mismatch.describe())
    if fault:
        case = SubElement(suite, "testcase", classname=name, name="the run finishes")
        SubElement(case, "error", message=_text(fault))
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'


def _text(text: str) -> str:
    """XML cannot hold control characters, even escaped, and a file's name can."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)
