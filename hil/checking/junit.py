"""A run as JUnit XML: each record is a test case. A mismatch is a failure, a fault an error.

What was not compared is a skipped case, so that it is never counted as passed.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, SubElement, indent, tostring

if TYPE_CHECKING:
    from .results import RecordResult


def junit_xml(board: str, records: Sequence["RecordResult"], fault: str | None) -> str:
    root = Element("testsuites")
    suite = SubElement(root, "testsuite", name=_text(f"beatforest.hil.{board}"))
    for record in records:
        _add_record(suite, record)
    if fault:
        SubElement(_add_case(suite, "the run finishes"), "error", message=_text(fault))
    suite.set("tests", str(len(suite)))
    for count, tag in (("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        suite.set(count, str(len(suite.findall(f"testcase/{tag}"))))
    suite.set("time", f"{sum(record.duration_s for record in records):.3f}")
    indent(root)
    return f'<?xml version="1.0" encoding="utf-8"?>\n{tostring(root, "unicode")}\n'


def _add_record(suite: Element, record: "RecordResult") -> None:
    case = _add_case(suite, record.name, record.duration_s)
    if record.first_mismatch:
        message = f"{record.mismatches} mismatches in {record.beats} beats"
        SubElement(case, "failure", message=message).text = _text(record.first_mismatch.describe())
    for kind, warning in zip(record.omissions, record.warnings, strict=True):
        is_whole_case = kind == "beat" and not record.first_mismatch
        skipped = case if is_whole_case else _add_case(suite, f"{record.name}: {kind}")
        SubElement(skipped, "skipped", message=_text(warning))


def _add_case(suite: Element, name: str, duration_s: float = 0) -> Element:
    about = {"classname": suite.attrib["name"], "name": _text(name), "time": f"{duration_s:.3f}"}
    return SubElement(suite, "testcase", about)


def _text(text: str) -> str:
    """XML cannot hold control characters, even escaped, and a file's name can."""
    return "".join(char if char.isprintable() or char == "\n" else "?" for char in text)
