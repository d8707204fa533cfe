"""The formats of electrocardiographs, Holter recorders and laboratories."""

import gzip
import pickle
import struct
import sys
import zlib
from datetime import datetime, timedelta

import numpy as np
import pydicom
import pytest
from pydicom import uid

from beatforest.host import BeatforestError, read_recording
from beatforest.host.readers.listing import list_recordings

from . import device_files as files
from .device_files import RATE_HZ, WRITERS


@pytest.fixture(scope="module")
def microvolts(truth):
    return truth.sampled(RATE_HZ)[1] * 1000


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "strip").write_bytes(content)
        return read_recording(tmp_path / "strip", **options)

    return read


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_rhythm_strip_is_read_in_millivolts_without_a_word(
    name, pack, read, microvolts, truth, capfd, monkeypatch
):
    monkeypatch.setattr("beatforest.host.readers._HELD_SAMPLES", 0)
    recording = pickle.loads(pickle.dumps(read(pack(WRITERS[name](microvolts)))))
    truth.check(recording, RATE_HZ, "mV" if name == "a.acq" else "uV")
    assert recording.read(701, 904) == pytest.approx(microvolts[701:904] / 1000, abs=0.003)
    assert (recording.warnings, capfd.readouterr().err) == ((), "")
    assert files.PATIENT not in repr(recording)


@pytest.mark.parametrize(
    ("name", "lead"),
    [("a.atc", "aVR"), ("a.ecg", "V5"), ("aecg.xml", "avr"), ("muse.xml", "I"), ("a.dcm", "I")],
)
def test_another_lead_is_chosen_by_its_name(name, lead, read, microvolts):
    signal = read(WRITERS[name](microvolts), lead=lead).signal()
    assert signal == pytest.approx(-microvolts / 1000, abs=0.003)


VARIANTS = {
    "ATC with CRC-32": lambda v: files.atc(v, zlib.crc32),
    "ISHNE that counts all leads' samples": lambda v: files.ishne(v, counted_leads=2),
    "aECG in milliseconds": lambda v: files.aecg(v, 'value="2" unit="ms"'),
    "aECG in UTF-16": lambda v: files.aecg(v).decode().encode("utf-16"),
    "MUSE in an encoding that expat lacks": lambda v: files.muse(v).replace(b"ISO-8859-1", b"GBK"),
    "implicit DICOM": lambda v: files.dicom(v, uid.ImplicitVRLittleEndian),
    "big-endian DICOM": lambda v: files.dicom(v, uid.ExplicitVRBigEndian),
    "deflated DICOM": lambda v: files.dicom(v, uid.DeflatedExplicitVRLittleEndian),
    "DICOM without its preamble": lambda v: files.dicom(v)[132:],
    "BIOPAC from a Mac": lambda v: files.biopac(v, ">"),
    "compressed BIOPAC": lambda v: files.biopac(v, is_compressed=True),
    "XDF from a strap that is named for nothing": lambda v: files.xdf(v, kind="signal"),
    "Parquet with the rate in its metadata": lambda v: files.parquet_of({"x": v}, fs="500"),
    "Parquet with times as text": lambda v: files.parquet_of(
        {
            "at": [str(datetime(2024, 3, 9) + timedelta(seconds=i / 500)) for i in range(len(v))],
            "x": v.astype(np.float32),
        }
    ),
    "Parquet with nested and sparse columns": lambda v: files.parquet_of(
        {
            "tags": [[f"a{i // 999}"] for i in range(len(v))],
            "note": [None if i % 900 else f"note {i % 7}" for i in range(len(v))],
            "sample": [{"t": i / 500, "ecg": x, "by": f"b{i // 999}"} for i, x in enumerate(v)],
        }
    ),
    "Parquet with packets": lambda v: files.parquet_of(
        {"time_ms": np.arange(len(v) // 100) * 200, "ecg": list(v.reshape(-1, 100))}
    ),
    "Parquet with a heart rate's rows": lambda v: files.parquet_of(
        {
            "what": ["HR" if i % 501 == 500 else "ECG" for i in range(len(v) + 11)],
            "value": np.insert(v, np.arange(500, len(v), 500), 72),
        },
        fs="500",
    ),
}


@pytest.mark.parametrize("variant", VARIANTS)
def test_variants_of_the_formats(variant, read, microvolts, truth):
    truth.check(read(VARIANTS[variant](microvolts)), RATE_HZ)


def test_a_twelve_lead_dicom_file_from_a_real_device_reads_as_pydicom_has_it():
    path = pydicom.examples.get_path("waveform")
    recording = read_recording(path)
    assert (recording.lead, recording.rate_hz, recording.warnings) == ("Lead II", 1000, ())
    assert recording.signal() == pytest.approx(pydicom.dcmread(path).waveform_array(0)[:, 1] / 1000)


def test_what_a_format_marks_as_missing_is_a_gap(read, microvolts, truth):
    is_lost = np.arange(len(microvolts)) // RATE_HZ == 4
    for content in (
        files.ishne(np.where(is_lost, -32768 * 2.5, microvolts)),
        files.dicom(np.where(is_lost, np.nan, microvolts), padding=-32768),
        files.xdf(microvolts, kept=~is_lost[::50]),
    ):
        truth.check(read(content), RATE_HZ, "uV", gaps=[(4, 5)])


def changed(content, old, new):
    assert old in content
    return content.replace(old, new)


@pytest.mark.parametrize(
    ("write", "warning"),
    [
        (lambda v: files.aecg(v, series=2), "2 strips of II"),
        (lambda v: changed(files.ishne(v), b"Muster", b"XXXXXX"), "header was changed"),
        (lambda v: changed(files.muse(v), b"<LeadDataCRC32>", b"<LeadDataCRC32>9"), "checksum"),
    ],
)
def test_what_is_doubtful_is_read_with_a_warning(write, warning, read, microvolts, truth):
    recording = read(write(microvolts))
    truth.check(recording, RATE_HZ)
    assert warning in recording.warnings[0]


def test_a_stream_whose_stamps_contradict_its_rate_says_so(read, microvolts):
    recording = read(files.xdf(microvolts, nominal_hz=1000))
    assert "states 1000 Hz, but its stamps give" in recording.warnings[0]


def boasting_xdf(v):
    return files.xdf(v) + struct.pack("<BIHIBQ", 4, 15, 3, 7, 8, 2**40)


def circling_biopac(v):
    """Two billion markers, each as long as to end where it began."""
    markers = struct.pack("<iii3hh", 0, 2**31 - 1, 0, 0, 0, 0, -13)
    return changed(files.biopac(v, is_compressed=True), bytes(8) + b"\x44\x33", markers)


def deflated_bomb(v):
    content = files.dicom(v, uid.DeflatedExplicitVRLittleEndian)
    meta_end = 144 + int.from_bytes(content[140:144], "little")
    return content[:meta_end] + zlib.compress(bytes(20 << 20), wbits=-15)


ENTITY = b'<!DOCTYPE RestingECG [<!ENTITY a SYSTEM "strip">]><RestingECG>&a;</RestingECG>'
REFUSED = {
    "only median beats": (lambda v: files.muse(v, ["Median"]), "no rhythm strip"),
    "only brain waves": (lambda v: files.xdf(v, kind="EEG"), "is not an ECG"),
    "a picture": (lambda v: pydicom.examples.get_path("ct").read_bytes(), "DICOM picture"),
    "an entity": (lambda v: ENTITY, "XML entities"),
    "endless tags": (lambda v: b"<RestingECG>" + b"<a>" * 2_000_001, "limit"),
    "a changed ATC": (lambda v: files.atc(v)[:999] + b"\x7f" + files.atc(v)[1000:], "checksum"),
    "a boasting chunk": (boasting_xdf, "fewer samples than it states"),
    "circling markers": (circling_biopac, "damaged"),
    "a deflated bomb": (deflated_bomb, "compression bomb"),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_refusals_name_the_cause(kind, read, microvolts):
    write, cause = REFUSED[kind]
    with pytest.raises(BeatforestError, match=cause) as refusal:
        read(write(microvolts))
    assert files.PATIENT not in str(refusal.value)


def test_a_parquet_file_that_unpacks_beyond_the_limit_is_refused(tmp_path):
    table = files.pyarrow.table({"ecg": np.zeros(20 << 20, np.int8)})
    files.parquet.write_table(table, tmp_path / "a.parquet")
    with pytest.raises(BeatforestError, match="compression bomb"):
        read_recording(tmp_path / "a.parquet", fs=250)


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kept", [0.05, 0.7])
def test_a_truncated_file_says_so(name, kept, read, microvolts):
    content = WRITERS[name](microvolts)
    with pytest.raises(BeatforestError, match="truncated"):
        read(content[: int(kept * len(content))])


@pytest.mark.parametrize(
    ("start", "name"),
    [
        (bytes(8) + struct.pack("<I2B", 136, 20, 20) + bytes(2) + b"SCPECG", "SCP-ECG"),
        (b"@ MFR Standard 12 leads ECG", "MFER"),
        (b"GDF 2.20", "GDF"),
        ('<?xml version="1.0"?><restingecgdata>'.encode("utf-16"), "Philips"),
        (b'<?xml version="1.0"?>\n<CardiologyXML>', "CardioSoft"),
        (b'<?xml version="1.0"?>\n<ECG>', "XML of an unknown kind"),
        (b"<!DOCTYPE html>\n<html>", "web page"),
        (b"\x0e\x10\x43\x08\0\0\0\0.FIT", "Garmin FIT"),
        (pickle.dumps([0.5] * 9), "pickle"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (bytes(range(256)), "not an ECG in a known format"),
    ],
)
def test_a_format_that_is_not_read_is_named_and_not_called_damaged(start, name, read):
    with pytest.raises(BeatforestError, match=name) as refusal:
        read(start + bytes(99))
    assert "damaged" not in str(refusal.value).rpartition("strip")[2]


@pytest.mark.parametrize(
    ("name", "library", "called"),
    [
        ("a.dcm", "pydicom", "DICOM"),
        ("a.acq", "bioread", "BIOPAC"),
        ("a.xdf", "pyxdf", "XDF"),
        ("a.parquet", "pyarrow", "Parquet"),
    ],
)
def test_a_missing_library_is_named_with_the_command_that_installs_it(
    name, library, called, read, microvolts, monkeypatch
):
    content = WRITERS[name](microvolts)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(BeatforestError, match=rf"is {called}.*pip install 'beatforest\[formats\]'"):
        read(content)


def test_a_folder_lists_these_formats_but_not_other_files_of_their_suffixes(tmp_path, microvolts):
    for name, write in WRITERS.items():
        (tmp_path / name).write_bytes(write(microvolts[:600]))
    (tmp_path / "sleep-stages.xml").write_text("<?xml version='1.0'?><PSGAnnotation/>")
    assert [path.name for path in list_recordings([tmp_path])] == sorted(WRITERS)
