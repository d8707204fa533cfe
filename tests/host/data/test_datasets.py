import pickle
import shutil

import numpy as np
import pytest
import wfdb

from beatforest.host.data.annotations import BEAT_SYMBOLS, read_annotations
from beatforest.host.data.datasets import DS1, DS2, SVDB, find_records, load_record
from beatforest.host.data.physionet import parse_record_name
from beatforest.host.errors import BeatforestError
from beatforest.host.readers import read_recording
from beatforest.host.simulator import simulate

LABELS = "time_s,label\n0.5,N\n"


def write_record(folder, name):
    folder.mkdir(exist_ok=True)
    signal = simulate(10).samples[:, None] / 200
    wfdb.wrsamp(name, 150, ["mV"], ["II"], signal, fmt=["16"], write_dir=str(folder))
    wfdb.wrann(name, "atr", np.array([75]), ["N"], write_dir=str(folder))


def names_and_patients(*names):
    return [(source.name, source.patient) for source in find_records(names)]


def test_the_sets_have_their_published_sizes_and_share_no_record():
    assert (len(DS1), len(DS2), len(SVDB)) == (22, 22, 39)
    assert len({*DS1, *DS2, *SVDB}) == 83
    assert not {"102", "104", "107", "217"} & {*DS1, *DS2}, "the paced records"


def test_ds2_has_the_published_number_of_beats(data_dir):
    sources = find_records(["DS2"], data_dir)
    marks = [read_annotations(s.annotation_path, read_recording(s.path)) for s in sources]
    assert sum(symbol in BEAT_SYMBOLS for m in marks for symbol in m.symbols) == 49_712


@pytest.mark.parametrize(
    ("name", "database"),
    [("100", "mitdb"), ("801", "svdb"), ("svdb/894", "svdb"), ("119e_6", "nstdb"), ("em", "nstdb")],
)
def test_records_outside_the_sets_are_known_by_name(name, database):
    assert parse_record_name(name) == (database, name.split("/")[-1])


@pytest.mark.parametrize("name", ["ds3", "", "mitdb/800", "../mitdb/100", "1000"])
def test_an_unknown_name_is_refused_with_the_choices(name):
    with pytest.raises(BeatforestError, match="ds1, ds2, svdb"):
        find_records([name])


@pytest.mark.parametrize(("name", "lead"), [("114", "MLII"), ("102", "V5"), ("800", "ECG1")])
def test_the_lead_is_mlii_by_name_or_else_the_first(data_dir, name, lead):
    assert load_record(find_records([name], data_dir)[0]).recording.lead == lead


def test_annotations_sit_on_the_r_peaks_after_resampling(data_dir):
    record = load_record(pickle.loads(pickle.dumps(find_records(["100"], data_dir)[0])))
    normal = record.annotations.device_positions[np.array(record.annotations.symbols) == "N"][1:-1]
    around = record.samples[normal[:, None] + np.arange(-5, 6)]
    assert np.median(around.argmax(axis=1)) == 5


def test_records_of_one_person_have_one_patient(data_dir):
    sources = find_records(["201", "202", "118", "118e06", "119e06"], data_dir)
    assert [source.patient for source in sources] == ["201", "201", "118", "118", "119"]
    assert find_records([data_dir / "mitdb" / "202.hea"])[0].patient == "201"


def test_a_record_named_twice_counts_once(data_dir):
    assert len(find_records(["ds2", "100", data_dir / "mitdb" / "100.dat"], data_dir)) == 22


def test_the_data_folder_may_be_the_database_itself(data_dir, tmp_path):
    for path in (data_dir / "mitdb").glob("100.*"):
        shutil.copy(path, tmp_path)
    assert find_records(["100"], tmp_path)[0].path == tmp_path / "100.hea"


def test_a_mistyped_data_folder_is_refused(tmp_path):
    with pytest.raises(BeatforestError, match="is not a folder"):
        find_records(["100"], tmp_path / "dta")


def test_a_folder_or_a_glob_gives_the_recordings_without_their_side_files(tmp_path):
    write_record(tmp_path, "ann")
    (tmp_path / "bob.csv").write_text("time_s,ecg\n")
    (tmp_path / "bob.labels.csv").write_text(LABELS)
    expected = [("ann", "ann"), ("bob", "bob")]
    assert names_and_patients(*sorted(tmp_path.iterdir())) == expected
    (tmp_path / "notes.txt").write_text("Recorded on Monday")
    assert names_and_patients(tmp_path) == expected


def test_files_of_one_name_in_two_folders_stay_apart(tmp_path):
    write_record(tmp_path / "ann", "rest")
    write_record(tmp_path / "bob", "rest")
    found = names_and_patients(tmp_path / "ann", tmp_path / "bob")
    assert found == [("ann/rest", "ann/rest"), ("bob/rest", "bob/rest")]


def test_a_patient_table_joins_files(tmp_path):
    for name in ("mon", "tue", "wed"):
        write_record(tmp_path, name)
    table = "Record;Patient\r\nmon;Zoë\r\ntue.hea;ZOË\r\nwed;Bob\r\n"
    (tmp_path / "patients.csv").write_text(table, encoding="utf-16")
    assert [patient for _, patient in names_and_patients(tmp_path)] == ["zoë", "zoë", "bob"]


@pytest.mark.parametrize(
    ("rows", "message"), [("tue,ann", "no patient for mon"), ("mon,ann\nmon,bob", "two patients")]
)
def test_a_patient_table_must_name_one_patient_for_each_record(tmp_path, rows, message):
    write_record(tmp_path, "mon")
    (tmp_path / "patients.csv").write_text(f"record,patient\n{rows}\n")
    with pytest.raises(BeatforestError, match=message):
        find_records([tmp_path])
