"""Tables of patients and labels hold names, which must come back as they were written."""

import csv
import io
import unicodedata

import openpyxl
import pytest

from beatforest.host.data.column_table import read_columns
from beatforest.host.data.patients import stated_patients
from beatforest.host.errors import BeatforestError
from beatforest.host.readers.cells import parse_numbers, read_cells

NAMES = [
    "O'Brien",
    "Smith, Ann",
    "'t Hooft",
    "James'",
    'Ann "Red" Lee',
    "a;b|c",
    "visit 1,5",
    "007",
    "1.10",
    "[12]",
    "(a, b)",
    "x -> y",
    "#4",
    "Zoë \u2013 2",
    "山田\u3000太郎",
]
COLUMNS = ("record", "patient")


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_names_survive_in_either_column(separator, quoting, tmp_path):
    rows = list(zip(NAMES, reversed(NAMES), strict=True))
    text = io.StringIO()
    csv.writer(text, delimiter=separator, quoting=quoting).writerows([COLUMNS, *rows])
    (tmp_path / "a.csv").write_bytes(text.getvalue().encode())
    assert read_columns(tmp_path / "a.csv", COLUMNS) == rows


def test_names_survive_in_a_workbook(tmp_path):
    rows = [(name, name) for name in NAMES[:-1]]
    book = openpyxl.Workbook()
    for row in (COLUMNS, *rows):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_columns(tmp_path / "a.xlsx", COLUMNS) == rows


def test_files_with_such_names_find_their_patients(tmp_path):
    rows = ['O\u2019Brien,"Smith, Ann"', '"Smith, Ann.edf",O\'Brien', 'Zoë,"SMITH,  ann"']
    (tmp_path / "patients.csv").write_text("\n".join(["record,patient", *rows]), "utf-8")
    names = ["O'Brien.edf", "Smith, Ann.edf", unicodedata.normalize("NFD", "Zoë.edf")]
    patients = stated_patients([tmp_path / name for name in names])
    assert list(patients.values()) == ["smith, ann", "o'brien", "smith, ann"]


def test_a_stray_byte_padding_and_a_fence_leave_the_names_alone(tmp_path):
    text = "```csv\nrecord,patient,note\nRené\0,Zoë Müller,?\n```\n"
    (tmp_path / "a.csv").write_bytes(text.encode().replace(b"?", b"\xe9"))
    assert read_columns(tmp_path / "a.csv", COLUMNS) == [("René", "Zoë Müller")]


def test_an_empty_file_lacks_its_header_and_is_not_damaged(tmp_path):
    (tmp_path / "a.csv").touch()
    with pytest.raises(BeatforestError, match="no header row"):
        read_columns(tmp_path / "a.csv", COLUMNS)


@pytest.mark.parametrize(
    ("row", "cause"),
    [("mon,Smith, Ann", "put double quotes"), ('mon,"Smith\ntue,Lee', "never closed")],
)
def test_a_name_that_cannot_be_told_from_two_cells_is_refused(row, cause, tmp_path):
    (tmp_path / "a.csv").write_text(f"record,patient\n{row}\n")
    with pytest.raises(BeatforestError, match=cause):
        read_columns(tmp_path / "a.csv", COLUMNS)


@pytest.mark.parametrize(
    "text",
    [
        "time_s,label\n0.5,N\n1.25,V\n",
        "time_s;label\r\n0,5;N\r\n\r\n1,25;V",
        '"time_s"\t"label"\n"0.5"\t"N"\n1.25\tV\n',
        "time_s label\n0.5 N\n1.25 V\n",
        'time_s,label\n"0,5",N\n"1,25",V\n',
        "'time_s', 'label'\n0.5, 'N'\n1.25, 'V'\n",
        '"time_s,label"\n"0.5,N"\n"1.25,V"\n',
    ],
)
def test_small_tables_are_split_in_any_dialect(text, tmp_path):
    (tmp_path / "a.csv").write_bytes(text.encode("utf-16"))
    times, labels = zip(*read_cells(tmp_path / "a.csv"), strict=True)
    assert (parse_numbers(times), labels) == ([None, 0.5, 1.25], ("label", "N", "V"))


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [(["0,5", "1,234"], [0.5, 1.234]), (["999.5", "1,234.5"], [999.5, 1234.5])],
)
def test_the_column_tells_a_decimal_comma_from_a_mark_between_thousands(cells, numbers):
    assert parse_numbers(cells) == numbers
