"""Files written by each format's own library, read back."""

import datetime
import gzip
import json
import pickle

import edfio
import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import soundfile
import wfdb

from beatforest.host import BeatforestError, read_recording

TRIALS = 20


@pytest.fixture(params=["held", "read in ranges"])
def either_way(request, monkeypatch):
    if request.param != "held":
        monkeypatch.setattr("beatforest.host.readers._HELD_SAMPLES", 0)


def write_wfdb(folder, name, signals, fmt="16", rate_hz=250):
    count = len(signals)
    wfdb.wrsamp(
        name,
        rate_hz,
        ["mV"] * count,
        list(signals),
        np.column_stack(list(signals.values())),
        fmt=[fmt] * count,
        adc_gain=[200] * count,
        baseline=[0] * count,
        write_dir=str(folder),
    )


@pytest.mark.parametrize("named", ["rec", "rec.hea", "rec.dat"])
@pytest.mark.parametrize("fmt", ["16", "212", "516"])
def test_wfdb_by_any_of_its_names(named, fmt, truth, tmp_path, either_way):
    t, v = truth.sampled(250)
    write_wfdb(tmp_path, "rec", {"V5": -v, "MLII": np.where((t >= 4) & (t < 5), np.nan, v)}, fmt)
    recording = read_recording(tmp_path / named)
    truth.check(recording, 250, "mV", gaps=[(4, 5)])
    assert (recording.name, recording.lead) == ("rec", "MLII")
    assert recording.read(701, 904) == pytest.approx(v[701:904], abs=0.003)


def test_wfdb_segments_with_changing_signals(truth, tmp_path, either_way):
    _, v = truth.sampled(250)
    write_wfdb(tmp_path, "a", {"RESP": v[:1000] * 0, "II": v[:1000]})
    write_wfdb(tmp_path, "b", {"II": v[1500:]})
    (tmp_path / "all.hea").write_text("all/4 2 250 3000\nlayout 0\na 1000\n~ 500\nb 1500\n")
    truth.check(read_recording(tmp_path / "all"), 250, "mV", gaps=[(4, 6)])


@pytest.mark.parametrize("first_line", ["rec 1 125 1500", "rec 1 125"])
def test_wfdb_with_two_samples_a_frame(first_line, truth, tmp_path, either_way):
    np.rint(truth.sampled(250)[1] * 200).astype("<i2").tofile(tmp_path / "rec.dat")
    (tmp_path / "rec.hea").write_text(f"{first_line}\nrec.dat 16x2 200 16 0 0 0 0 ECG\n")
    truth.check(read_recording(tmp_path / "rec"), 250, "mV")


@pytest.mark.parametrize(
    "start",
    ["2014-05-08 05:05:15", "05-Feb-2020 11:39:16", "25:61:00 31/31/1", "5:05:15 1/05/2000"],
)
def test_wfdb_with_a_date_in_any_form(start, truth, tmp_path, either_way):
    counts = np.rint(truth.sampled(300)[1] * 1000).astype(np.int16)
    scipy.io.savemat(tmp_path / "A1.mat", {"val": counts[None]}, format="4")
    (tmp_path / "A1.hea").write_text(
        f"A1 1 300 3600 {start}\nA1.mat 16+24 1000/mV 16 0 0 0 0 ECG\n"
    )
    truth.check(read_recording(tmp_path / "A1.mat"), 300, "mV")


def test_a_long_empty_segment_of_wfdb_is_known_without_reading_it(truth, tmp_path):
    write_wfdb(tmp_path, "a", {"II": truth.sampled(250)[1]})
    (tmp_path / "all.hea").write_text("all/3 1 250 1000006000\na 3000\n~ 1000000000\na 3000\n")
    recording = read_recording(tmp_path / "all")
    assert recording.voids == ((3000, 1_000_003_000),)
    assert [(gap.start_s, gap.end_s) for gap in recording.gaps] == [(12, 4_000_012)]


def test_many_long_jumps_between_few_samples_are_past_the_limit(truth, tmp_path):
    write_wfdb(tmp_path, "a", {"II": truth.sampled(250)[1][:50]})
    (tmp_path / "all.hea").write_text("all/60 1 250\n" + "a 50\n~ 3000000\n" * 30)
    with pytest.raises(BeatforestError, match="30 long jumps in time and only 1,500 samples"):
        read_recording(tmp_path / "all")


def write_edf(path, v, kind="Edf", annotations=None):
    signal = getattr(edfio, f"{kind}Signal")
    signals = [
        signal(np.sin(np.arange(300) / 9), 25, label="Resp"),
        signal(-v * 1e3, 256, label="EEG Fpz", physical_dimension="uV"),
        signal(v * 1e3, 256, label="EKG", physical_dimension="uV"),
    ]
    getattr(edfio, kind)(signals, annotations=annotations).write(path)


@pytest.mark.parametrize("kind", ["Edf", "Bdf"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_edf_and_bdf(kind, pack, truth, tmp_path, either_way):
    path, v = tmp_path / "holter.rec", truth.sampled(256)[1]
    write_edf(path, v, kind, [edfio.EdfAnnotation(1, None, "note")])
    path.write_bytes(pack(path.read_bytes()))
    recording = pickle.loads(pickle.dumps(read_recording(path)))
    truth.check(recording, 256, "uV")
    assert recording.read(701, 904) == pytest.approx(v[701:904], abs=0.001)


def test_interrupted_edf_puts_records_at_their_own_times(truth, tmp_path, either_way):
    path = tmp_path / "holter.edf"
    write_edf(path, truth.sampled(256)[1], annotations=[])
    data = path.read_bytes()
    header, body = data[:1280], data[1280:]
    record = len(body) // 12
    header = header[:192] + b"EDF+D" + header[197:236] + b"9       " + header[244:]
    path.write_bytes(header + body[: 4 * record] + body[7 * record :])
    truth.check(read_recording(path), 256, "uV", gaps=[(4, 7)])


VARIABLES = {
    "vectors": lambda t, v: {"Fs": 300.0, "x": v, "rpeaks": np.arange(40) * 70},
    "time vector": lambda t, v: {"t": t, "sig": v[:, None]},
    "matrix": lambda t, v: {"data": np.column_stack([t, np.sin(t), v])},
    "named rows": lambda t, v: {"val": np.stack([-v, v]), "labels": ["V1", "II"], "srate": 300},
    "two rates": lambda t, v: {"ecg": v, "fs_ecg": 300, "ppg": np.sin(t[::3]), "fs_ppg": 100},
    "step": lambda t, v: {"ecg": (v * 200).astype(np.int16), "dt": 1 / 300},
}


def write_hdf5(path, variables):
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            is_text = np.asarray(value).dtype.kind == "U"
            value = np.array([list(map(ord, text)) for text in value]) if is_text else value
            file[name] = np.atleast_2d(value).T
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if is_text else "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


WRITERS = {
    "v4.mat": lambda path, variables: scipy.io.savemat(path, variables, format="4"),
    "v7.mat": lambda path, variables: scipy.io.savemat(path, variables, do_compression=True),
    "struct.mat": lambda path, variables: scipy.io.savemat(path, {"rec": variables}),
    "v73.mat": write_hdf5,
    "a.npz": lambda path, variables: np.savez_compressed(path, **variables),
    "a.json": lambda path, variables: path.write_text(
        json.dumps(variables, default=np.ndarray.tolist)
    ),
}


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("kind", VARIABLES)
def test_named_arrays(name, kind, truth, tmp_path):
    WRITERS[name](tmp_path / name, VARIABLES[kind](*truth.sampled(300)))
    truth.check(read_recording(tmp_path / name), 300)


@pytest.mark.parametrize(
    "shaped",
    [
        lambda t, v: v.astype(">f4"),
        lambda t, v: v[None, :, None],
        lambda t, v: (v * 9000 + 40000).astype(np.uint16),
        lambda t, v: np.stack([t, v]),
        lambda t, v: np.rec.fromarrays([(t * 1e9).astype("M8[ns]"), v], names="time,ecg"),
    ],
)
def test_numpy_arrays(shaped, truth, tmp_path):
    np.save(tmp_path / "a.npy", shaped(*truth.sampled(300)))
    truth.check(read_recording(tmp_path / "a.npy", fs=300), 300)


@pytest.mark.parametrize("subtype", ["PCM_U8", "PCM_16", "PCM_24", "FLOAT"])
def test_stereo_sound_with_the_ecg_on_the_right(subtype, truth, tmp_path, either_way):
    _, v = truth.sampled(8000)
    hiss = np.random.default_rng(0).normal(0, 0.01, len(v))
    soundfile.write(tmp_path / "a.wav", np.column_stack([hiss, v / 2]), 8000, subtype)
    truth.check(read_recording(tmp_path / "a.wav"), 8000, "")


@pytest.mark.parametrize(
    "stamp",
    [
        lambda t: t,
        lambda t: f"{t:.3f}".replace(".", ","),
        lambda t: datetime.timedelta(seconds=t),
        lambda t: datetime.datetime(2024, 3, 9, 23, 59, 55) + datetime.timedelta(seconds=t),
    ],
)
def test_workbook_with_the_samples_on_its_second_sheet(stamp, truth, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Patient", "Erika Muster"])
    sheet = book.create_sheet()
    sheet.append([None, "Zeit", "EKG (mV)"])
    for t, v in zip(*truth.sampled(100), strict=True):
        sheet.append([None, stamp(t), None if t < 1 else v])
    book.save(tmp_path / "a.xlsx")
    truth.check(read_recording(tmp_path / "a.xlsx"), 100, "mV", gaps=[(0, 1)])


@pytest.mark.parametrize(("offset", "byte"), [(145, 8), (176, 0), (176, 14), (176, 200)])
def test_matlab_damage_that_would_crash_scipy_is_refused(offset, byte, truth, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"ecg": truth.sampled(300)[1], "fs": 300})
    data = bytearray((tmp_path / "a.mat").read_bytes())
    data[offset] = byte  # the complex flag, or the type of the values
    (tmp_path / "a.mat").write_bytes(data)
    with pytest.raises(BeatforestError, match="damaged"):
        read_recording(tmp_path / "a.mat")


CUT_SHORT = {
    "a.dat": lambda path, v: write_wfdb(path.parent, "a", {"II": v}),
    "a.edf": write_edf,
    "a.wav": lambda path, v: soundfile.write(path, v / 2, 256),
    "a.npy": np.save,
    "a.npz": np.savez,
    "a.mat": lambda path, v: scipy.io.savemat(path, {"ecg": v}),
    "v73.mat": lambda path, v: write_hdf5(path, {"ecg": v}),
    "a.xlsx": lambda path, v: openpyxl.Workbook().save(path),
    "a.json": lambda path, v: path.write_text(json.dumps({"ecg": v.tolist()})),
    "a.csv.gz": lambda path, v: np.savetxt(path, v),
}


@pytest.mark.parametrize("name", CUT_SHORT)
@pytest.mark.parametrize("kept", [0.05, 0.7])
def test_a_truncated_file_says_so(name, kept, truth, tmp_path):
    path = tmp_path / name
    CUT_SHORT[name](path, truth.sampled(256)[1])
    path.write_bytes(path.read_bytes()[: int(kept * path.stat().st_size)])
    with pytest.raises(BeatforestError, match="truncated"):
        read_recording(path, fs=256)


@pytest.mark.parametrize("name", CUT_SHORT)
def test_any_damage_is_read_or_refused_but_never_a_traceback(name, truth, tmp_path):
    path = tmp_path / name
    CUT_SHORT[name](path, truth.sampled(256)[1])
    path = path.with_suffix(".hea") if name == "a.dat" else path
    whole, random = path.read_bytes(), np.random.default_rng(0)
    for _ in range(TRIALS):
        data = bytearray(whole)
        for place in random.integers(min(len(data), random.choice([64, 512, 9999])), size=2):
            data[place] = random.choice([0, 32, 45, 57, 255, random.integers(256)])
        path.write_bytes(data)
        try:
            recording = read_recording(path, fs=256)
            assert len(recording.signal()) == recording.sample_count
        except BeatforestError as error:
            assert str(error).isprintable() and str(tmp_path) in str(error)


@pytest.mark.parametrize(
    ("name", "step"),
    [
        ("a.dat", "formats.wfdb_record._checked_frames"),
        ("a.edf", "formats.edf._channel"),
        ("a.wav", "formats.wav.Channel"),
        ("a.npz", "formats.variables.numpy_file.check_value_count"),
        ("a.mat", "formats.variables.matlab_check._check_matrix"),
        ("v73.mat", "formats.variables.hdf5._hdf5_value"),
        ("a.xlsx", "formats.workbook._sheet_text"),
        ("a.json", "formats.variables.arrays._columns"),
        ("a.csv.gz", "source.check_unpacked_size"),
        ("a.csv.gz", "table_channels.find_timing"),
    ],
)
def test_a_bug_in_a_reader_is_not_blamed_on_the_file(name, step, truth, tmp_path, monkeypatch):
    CUT_SHORT[name](tmp_path / name, truth.sampled(256)[1])
    monkeypatch.setattr(f"beatforest.host.readers.{step}", lambda *_: int("a bug"))
    with pytest.raises(ValueError, match="a bug"):
        read_recording(tmp_path / name, fs=256)


def test_an_hdf5_data_set_does_not_get_another_sensors_rate(truth, tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        for name, rate_hz in (("ecg", 250), ("ppg", 125)):
            file[name] = truth.sampled(rate_hz)[1]
            file[name].attrs["sampling_rate"] = rate_hz
    truth.check(read_recording(tmp_path / "a.h5"), 250)


def test_a_recording_that_goes_on_in_a_second_sheet_says_so(truth, tmp_path):
    book = openpyxl.Workbook(write_only=True)
    for half in np.split(truth.sampled(100)[1], 2):
        sheet = book.create_sheet()
        for cell in ["ECG", *half.tolist()]:
            sheet.append([cell])
    book.save(tmp_path / "a.xlsx")
    (warning,) = read_recording(tmp_path / "a.xlsx", fs=100).warnings
    assert "--lead 2" in warning
