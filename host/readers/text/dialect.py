"""How a table separates and quotes its cells and writes its numbers."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from .decoding import sample_of
from .values import DATE, TIME_OF_DAY, parse_number

SPACES = " "
ANY_SEPARATOR = ",; "

_PLAIN_SEPARATORS = {"\t", ",", ";", "|"}
_PLAIN_BYTES = b"0123456789.+-eE\n"
_SAMPLE_LINES = 400
_SAMPLE_CHARACTERS = 2000
_QUOTED = re.compile(r"""("[^"\n]*"|(?<!\w)'[^'\n]*'(?!\w))""")
_INTEGERS = re.compile(r"[-+]?\d+(,[-+]?\d+([eE][-+]?\d+)?)*")
_GROUPED_NUMBER = re.compile(r"-?[1-9]\d{0,2}([.,]\d{3})+([.,]\d+)?")
_SPACED_NUMBER = re.compile(r"-?[1-9]\d{0,2}( \d{3})+([.,]\d+)?")
_BRACKETED = re.compile(r'"?\[(?=[-+.\d ])([^][\n"]*)\]"?')  # a time stamp, or a list of samples
_QUOTED_LIST = re.compile(r'"([-+\d][-+\d.,; ]{400,}+)"')
_PRINTED_BY_PYTHON = re.compile(r"(?m)^b'([^'\\\n]*)(?:\\[rn])*'$|^\(([^(),\n]*, [^()\n]*)\)$")
_EAST_ASIAN_DATE = re.compile(r"(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일] ?")
_HALF_DAYS = {"am ": re.compile("(上午|午前|오전) ?"), "pm ": re.compile("(下午|午後|오후) ?")}
_DOTTED_TIME = re.compile(r"(?<![\d.])(\d\d?)\.(\d\d)\.(\d\d)(?!\d|.\d\d?[.:]\d\d[.:])")
_COMPACT_DATE = re.compile(
    r"(?<![\d.])(20\d\d)([01]\d)([0-3]\d)[T_-]?([0-2]\d)([0-5]\d)([0-5]\d)(?:\.?(\d+))?"
)
_SMALL_NUMBER = re.compile(r"-?\d{1,3}([.,]\d+)?")
_BARE_HEXADECIMAL = re.compile(r"(?im)^[\da-f]{1,8}$")
_STAMP = re.compile(
    rf"({DATE.pattern}[T_ ]|.{{0,12}}[a-z].{{0,10}} )?{TIME_OF_DAY.pattern}"
    rf"( ?[AaPp][Mm])?( ?(Z|UTC|[-+]\d\d:?\d\d))?( {DATE.pattern})?|{DATE.pattern}"
)


@dataclass(frozen=True)
class Dialect:
    separator: str
    quoted: bool = True  # False if quotes enclose whole lines
    grouping: str = ""  # between thousands
    commas_pair_up: bool = False  # every other comma is a decimal comma
    dotted_times: bool = False  # 23.59.50, as in Finland
    compact_dates: bool = False  # 20240309235950.004
    hexadecimal: bool = False  # one number a line, with no 0x

    def normalised(self, text: str) -> str:
        """The same lines with tabs between cells, no quotes, and plain numbers."""
        text = _BARE_HEXADECIMAL.sub(r"0x\g<0>", text) if self.hexadecimal else self.split(text)
        if self.grouping:
            text = _grouped(self.grouping).sub(lambda m: m[0].replace(self.grouping, ""), text)
        return text.replace(",", ".")

    def plain_bytes(self, text: str) -> bytes | None:
        """The lines, if they hold nothing but separators and numbers that need no normalising."""
        if self != Dialect(self.separator, self.quoted) or self.separator not in _PLAIN_SEPARATORS:
            return None
        data = text.encode(errors="replace")
        return None if data.translate(None, _PLAIN_BYTES + self.separator.encode()) else data

    def split(self, text: str) -> str:
        """The same lines with tabs between cells and no quotes."""
        text = _in_plain_characters(text)
        if self.dotted_times:
            text = _DOTTED_TIME.sub(r"\1:\2:\3", text)
        if self.compact_dates:
            text = _COMPACT_DATE.sub(r"\1-\2-\3T\4:\5:\6.\g<7>0", text)
        if '"' in text:
            text = _QUOTED_LIST.sub(r"\1", text)
        if "[" in text:
            text = _BRACKETED.sub(r"\1", text)
        if "b'" in text or ")\n" in text:
            text = _PRINTED_BY_PYTHON.sub(r"\1\2", text)
        if self.commas_pair_up:
            text = re.sub(r"(?<=\d),(\d+,?)", r".\1", text)
        if '"' not in text and "'" not in text:
            return self._with_tabs(text)
        if not self.quoted:
            return self._with_tabs(text.replace('"', ""))
        parts = _QUOTED.split(re.sub(r'(?m)^""$', "nan", text.replace("\0", "\ufffd")))
        parts[::2] = self._with_tabs("\0".join(parts[::2])).split("\0")  # only outside the quotes
        return "".join(parts).replace('"', "").replace("'", "")

    def _with_tabs(self, text: str) -> str:
        text = text.replace(" -> ", "\t")  # after the Arduino serial monitor's time stamp
        if self.separator not in {SPACES, ANY_SEPARATOR}:
            return text.replace(self.separator, "\t")
        for separator in self.separator:
            text = text.replace(separator, "\t")
        while "\t\t" in text:
            text = text.replace("\t\t", "\t")
        return text.replace("\n\t", "\n").removeprefix("\t")


def detect_dialect(lines: Sequence[str]) -> Dialect:
    """The first dialect that makes numbers and time stamps of nearly as many digits as any."""
    numeric = [line for line in lines if any(map(str.isdigit, line[:200]))]
    sample = [_shortened(line) for line in sample_of(numeric or lines, _SAMPLE_LINES)]
    text = "\n".join(sample)
    if _is_hexadecimal(text):
        return Dialect("\t", hexadecimal=True)
    if _is_one_grouped_column(sample):
        return Dialect("\t", grouping=_grouping(Dialect("\t"), text))
    compact_dates = len(_COMPACT_DATE.findall(text)) > 0.9 * len(sample)
    # A date looks the same, but its last field stands still.
    dotted_times = len({seconds for *_, seconds in _DOTTED_TIME.findall(text)}) > 3
    candidates = [
        Dialect(separator, quoted, dotted_times=dotted_times, compact_dates=compact_dates)
        for quoted in ((True, False) if '"' in text else (True,))
        for separator in ("\t", ";", "|", ",", SPACES, ANY_SEPARATOR, ":")
        if separator in {",", ANY_SEPARATOR} or 2 * text.count(separator) >= len(sample)
    ]
    scores = [_digits_understood(_cells(dialect, text)) for dialect in candidates]
    dialect = next(d for d, s in zip(candidates, scores, strict=True) if s >= 0.95 * max(scores))
    if dialect.separator == "," and _commas_pair_up(sample):
        return replace(dialect, commas_pair_up=True)
    return replace(dialect, grouping=_grouping(dialect, text))


def plain_numbers(column: Sequence[str]) -> list[str]:
    """One column's cells in ASCII, with decimal points and no marks between thousands."""
    text = "\n".join(cell.replace("\n", " ").replace("\t", " ") for cell in column)
    dialect = Dialect("\t", grouping=_grouping(Dialect("\t"), text))
    return dialect.normalised(text).split("\n") if column else []


def _is_hexadecimal(text: str) -> bool:
    numbers = _BARE_HEXADECIMAL.findall(text)
    lettered = {number for number in numbers if parse_number(number) is None}
    return 2 * len(numbers) > text.count("\n") and len(lettered) > 3


def _is_one_grouped_column(lines: Sequence[str]) -> bool:
    """Whether 1,234.5 is one number: it is, if the other lines hold one below a thousand."""
    numbers = [line.strip() for line in lines if re.fullmatch(r"[-\d.,\s]+", line)]
    large = [number for number in numbers if not _SMALL_NUMBER.fullmatch(number)]
    return 0 < len(large) < 0.9 * len(numbers) and all(map(_GROUPED_NUMBER.fullmatch, large))


def _shortened(line: str) -> str:
    if len(line) <= _SAMPLE_CHARACTERS:
        return line
    return re.sub(r'["\[]', "", line[:_SAMPLE_CHARACTERS]).rstrip("0123456789.eE+-")[:-1]


def _in_plain_characters(text: str) -> str:
    """Typeset minus signs, spaces between thousands, full-width digits and dates, made ASCII."""
    if text.isascii():
        return text
    text = re.sub(r"(?<=\d)[\u00a0\u202f\u2009\u2019](?=\d{3})|\ufeff", "", text)
    text = _EAST_ASIAN_DATE.sub(r"\1-\2-\3 ", text)
    for english, half_day in _HALF_DAYS.items():
        text = half_day.sub(english, text)
    return re.sub("[\u2212\u2013]", "-", unicodedata.normalize("NFKC", text))


def _cells(dialect: Dialect, text: str) -> list[list[str]]:
    return [[cell.strip() for cell in line.split("\t")] for line in dialect.split(text).split("\n")]


def _digits_understood(rows: list[list[str]]) -> int:
    return sum(
        sum(map(str.isdigit, cell))
        for row in rows
        for cell in row
        if parse_number(cell) is not None
        or _STAMP.fullmatch(cell)
        or _GROUPED_NUMBER.fullmatch(cell)
        or (len(row) > 1 and _SPACED_NUMBER.fullmatch(cell))
    )


def _commas_pair_up(lines: Sequence[str]) -> bool:
    """Whether 3,25 is one number. Fractions have no sign, and only they have leading zeros."""
    plain = (_in_plain_characters(line).strip() for line in lines)
    rows = [line.split(",") for line in plain if _INTEGERS.fullmatch(line)]
    width = max(map(len, rows), default=0)
    if 2 * len(rows) < len(lines) or width % 2:
        return False
    wholes = [cell for row in rows for cell in row[::2]]
    fractions = [cell for row in rows for cell in row[1::2]]
    if any(cell[0] in "+-" for cell in fractions) or any(map(_has_leading_zero, wholes)):
        return False
    counts_up = all(float(a[0]) < float(b[0]) for a, b in pairwise(rows))
    return not counts_up and ("-0" in wholes or any(map(_has_leading_zero, fractions)))


def _has_leading_zero(cell: str) -> bool:
    return len(cell) > 1 and cell[0] == "0"


def _grouping(dialect: Dialect, text: str) -> str:
    """The mark between thousands, if some column shows that it cannot be a decimal mark."""
    rows = _cells(dialect, text)
    for mark in ",. ":
        for column in zip_longest(*rows, fillvalue=""):
            marked = [cell for cell in column if mark in cell and re.fullmatch(r"[-\d., ]+", cell)]
            if not marked or not all(_grouped(mark).match(cell.lstrip("-")) for cell in marked):
                continue
            has_small = sum(bool(re.fullmatch(r"-?\d{1,3}", cell)) for cell in column) > 2
            if mark == " " or has_small or any(len(re.findall("[.,]", c)) > 1 for c in marked):
                return mark
    return ""


def _grouped(mark: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![\d:.,])[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+(?!\d)")
