"""Which files of a folder are recordings."""

from beatforest.host.readers.listing import list_recordings


def test_labels_patients_earlier_results_and_hidden_files_are_passed_over(tmp_path):
    for name in ("ann.csv", "ann.labels.csv", "ann.beats.csv", "patients.csv", "._ann.csv"):
        (tmp_path / name).touch()
    assert list_recordings([tmp_path]) == [tmp_path / "ann.csv"]


def test_an_hdf5_file_in_a_folder_is_a_recording(tmp_path):
    (tmp_path / "walk.h5").write_bytes(b"\x89HDF\r\n\x1a\n")
    assert list_recordings([tmp_path]) == [tmp_path / "walk.h5"]
