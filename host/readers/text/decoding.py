"""Bytes to text, in blocks of whole lines."""

import codecs
import io
import random
import re
from collections.abc import Iterator, Sequence
from typing import TextIO

from ..guessing.vocabulary import known_words
from ..limits import MAX_LINE_CHARACTERS, MAX_TEXT_BYTES
from ..problems import UnreadableError
from ..source import Source

_BLOCK_CHARACTERS = 1 << 20
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CODE_PAGES = (
    "cp1252", "utf-8", "cp1250", "cp1251", "gb18030", "cp932", "cp949", "big5", "cp1254",
    "cp1253", "koi8-r", "cp866", "mac-roman", "cp850",
)  # fmt: skip
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_TERMINAL_COLOUR = re.compile(r"\x1b\[[\d;]*[A-Za-z]")


def open_text(source: Source) -> TextIO:
    """The file as text with \\n line ends. Bytes that fit no encoding become U+FFFD."""
    if source.size_bytes > MAX_TEXT_BYTES:
        raise UnreadableError(
            f"is larger than the limit of {MAX_TEXT_BYTES >> 30} GiB for text. Split it."
        )
    encoding = _encoding(source.head)
    if encoding is None:
        is_dat = source.path.suffix.lower() == ".dat"
        raise UnreadableError(
            f"is binary, and WFDB's {source.path.stem}.hea is missing. Put that file beside it."
            if is_dat
            else "is not an ECG in a known format. Export it as CSV, EDF or WFDB."
        )
    return io.TextIOWrapper(source.open(), encoding, errors="replace")


def blocks_of(text: TextIO) -> Iterator[str]:
    while block := text.read(_BLOCK_CHARACTERS):
        rest = "" if block.endswith("\n") else text.readline(MAX_LINE_CHARACTERS)
        if len(rest) + len(block) - block.rfind("\n") > MAX_LINE_CHARACTERS:
            raise UnreadableError(
                f"has a line longer than the limit of {MAX_LINE_CHARACTERS:,} characters. "
                "Write one sample on each line."
            )
        block += rest
        yield _TERMINAL_COLOUR.sub("", block) if "\x1b" in block else block


def sample_of(lines: Sequence[str], count: int) -> list[str]:
    """Lines from all over, in order. Every nth line could keep in step with a table's packets."""
    chosen = random.Random(0).sample(range(len(lines)), min(count, len(lines)))
    return [lines[index] for index in sorted(chosen)]


def _encoding(head: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    head = head.rstrip(b"\0")
    digits = re.compile(rb"\d")
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        is_wide = head[high::2].count(0) > 0.4 * len(head)
        if is_wide and len(digits.findall(head[low::2])) > 0.1 * len(head):
            return encoding
    if not head or len(_CONTROL_BYTES.findall(head)) > 0.03 * len(head):
        return None
    if _is_utf8(head):
        return "utf-8"
    return _code_page(b"\n".join(line for line in head.splitlines() if not line.isascii()))


def _is_utf8(head: bytes) -> bool:
    """A stray byte must not garble every accent. East Asian pages give some valid pairs too."""
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(head)
    stray = text.count("\ufffd") - head.count("\ufffd".encode())
    return not stray or len(re.findall("[\xc0-\u017f]", text)) > 2 * stray


def _code_page(lines: bytes) -> str:
    """A header is too short for statistics: take the page in which most of it makes sense."""

    def sense(page: str) -> int:
        words = set(known_words(lines[:4096].decode(page, "replace")))
        return sum(len(word) for word in words if len(word) > 1)  # any page yields lone letters

    return max(_CODE_PAGES, key=sense)
