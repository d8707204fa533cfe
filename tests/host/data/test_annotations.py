import numpy as np
import openpyxl
import pytest
import wfdb

from beatforest.host.data.annotations import Annotations, find_annotations, read_annotations
from beatforest.host.errors import BeatforestError
from beatforest.host.recording import ArrayReader, Recording

TABLE = "time_s,label\n0.5,N\n1.25,V\n2,S\n"
MARKS = ([100, 250, 400], ("N", "V", "S"))


@pytest.fixture
def recording(tmp_path):
    return Recording(tmp_path / "walk.edf", "walk", "II", "mV", 200, 2000, ArrayReader(np.zeros(0)))


def read_table(recording, content):
    path = recording.path.with_name("walk.labels.csv")
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    annotations = read_annotations(path, recording)
    return annotations.samples.tolist(), annotations.symbols


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        "Étiquettes;\r\n;\r\ntime_s;label\r\n0,5;N\r\n1,25;V\r\n2;S\r\n;\r\n".encode("cp1252"),
        '"Label","Note","Time (s)"\n"v","wide, early","1.25"\n"n","","0.5"\n" s ","","2.0"\n',
        TABLE + TABLE,
    ],
    ids=["plain", "bom", "utf16-tabs", "french-excel", "typed-unsorted", "pasted-twice"],
)
def test_a_table_reads_the_same_however_it_was_saved(recording, content):
    assert read_table(recording, content) == MARKS


def test_a_workbook_is_a_table_too(recording, tmp_path):
    book = openpyxl.Workbook()
    for row in (("time_s", "label"), (0.5, "N"), (1.25, "V"), (2, "S")):
        book.active.append(row)
    book.save(tmp_path / "walk.labels.xlsx")
    annotations = read_annotations(find_annotations(recording.path), recording)
    assert (annotations.samples.tolist(), annotations.symbols) == MARKS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("0.5,N\n1.0,N\n", "no header row with time_s and label"),
        ("time_s,label\n", "no rows"),
        ("time_s,label\nsoon,N\n", "'soon' is not a number"),
        ("time_s,label\n#VALUE!,V\n1,N\n", "'#VALUE!' is not a number"),
        ("label,time_s\nN,1\nV,1,5\nN,2\n", "more cells than the header"),
        ("time_s,label\n500,N\n", "outside the 10.0 s"),
        ("time_s,label\n-1,N\n", "outside the 10.0 s"),
        ("time_s,label\n1,wide\n", "'wide' at 1 s is unknown"),
        ("time_s,label\n1,\n", "'' at 1 s is unknown"),
        ("time_s,label\n1,N\n1.0,V\n", "both N and V"),
    ],
)
def test_a_faulty_table_is_refused_with_the_value(recording, content, message):
    with pytest.raises(BeatforestError, match=message):
        read_table(recording, content)


def test_small_letters_are_capitals_only_in_a_table_without_capitals(recording):
    assert read_table(recording, "time_s,label\n1,n\n2,f\n3,a\n")[1] == ("N", "F", "A")
    assert read_table(recording, "time_s,label\n1,N\n2,f\n3,n\n")[1] == ("N", "f", "n")


@pytest.mark.parametrize("name", ["walk.labels.csv", "walk_labels.tsv", "walk.csv", "walk.atr"])
def test_labels_are_found_beside_the_recording(recording, tmp_path, name):
    (tmp_path / name).write_text(TABLE)
    assert find_annotations(recording.path) == tmp_path / name


@pytest.mark.parametrize("content", ["time_s,label,confidence\n1,N,90\n", "time_s,ecg\n0,0.1\n"])
def test_neither_our_own_output_nor_a_signal_is_taken_for_labels(recording, tmp_path, content):
    (tmp_path / "walk.csv").write_text(content)
    assert find_annotations(recording.path) is None


def test_wfdb_annotations_at_another_rate_move_to_the_recordings_grid(recording, tmp_path):
    marks = np.array([500, 1250])
    wfdb.wrann(
        "walk", "atr", marks, ["+", "V"], aux_note=["(AFIB", ""], fs=1000, write_dir=tmp_path
    )
    annotations = read_annotations(tmp_path / "walk.atr", recording)
    assert annotations.samples.tolist() == [100, 250]
    assert annotations.device_positions.tolist() == [75, 188]
    assert annotations.notes == ("(AFIB", "")


def test_a_cut_wfdb_annotation_file_is_refused(recording, tmp_path):
    wfdb.wrann("walk", "atr", np.arange(1, 9) * 200, ["N"] * 8, write_dir=tmp_path)
    path = tmp_path / "walk.atr"
    path.write_bytes(path.read_bytes()[:8])
    with pytest.raises(BeatforestError, match="cut short"):
        read_annotations(path, recording)


def test_changes_of_rhythm_are_notes_in_a_parenthesis_and_if_asked_the_brackets():
    marks = Annotations(150, np.arange(5), tuple("+N[]+"), ("(N", "PSE", "", "", "(VT "))
    assert marks.rhythm_changes().notes == ("(N", "(VT")
    changes = marks.rhythm_changes(with_brackets=True)
    assert (changes.samples.tolist(), changes.notes) == ([0, 2, 3, 4], ("(N", "[", "]", "(VT"))
