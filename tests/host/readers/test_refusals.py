"""Files that are no ECG, and input past the limits."""

import gzip
import io
import os
import zipfile

import h5py
import numpy as np
import pytest
import scipy.io

from beatforest.host import BeatforestError, read_recording


def zipped(name, content):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return data.getvalue()


def saved(save):
    data = io.BytesIO()
    save(data)
    return data.getvalue()


def hollow_hdf5(data):
    with h5py.File(data, "w") as file:
        file.create_dataset("ecg", (10**10,), "f8", chunks=True)


def boasting_npy(data):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**12,)}
    np.lib.format.write_array_header_1_0(data, header)


def rows(row, count=500):
    return "".join(f"{row(i)}\n" for i in range(count)).encode()


LARGE = 20 << 20
REFUSED = {
    "empty": (lambda: b"", "no samples"),
    "header only": (lambda: b"time_s,ecg_mv\n", "no samples"),
    "prose": (lambda: b"Dear doctor,\nI have 2 questions.\n" * 99, "not an ECG"),
    "only an index": (lambda: rows(str), "no samples"),
    "other sensors": (lambda: b"accX,temp\n" + rows(lambda i: f"{i % 7 * 3},36"), "not an ECG"),
    "a moment": (lambda: rows(lambda i: i % 7 * 3, 50), "too short"),
    "random bytes": (lambda: np.random.default_rng(0).bytes(9999), "not an ECG"),
    "PDF": (lambda: b"%PDF-1.7\n" + rows(lambda i: i % 7), "not an ECG"),
    "archive": (lambda: zipped("a.csv", "1\n"), "Unpack it"),
    "pickle": (lambda: saved(lambda f: np.save(f, np.array([{}]))), "not safe"),
    "gzip bomb": (lambda: gzip.compress(b"0\n" * LARGE), "compression bomb"),
    "workbook bomb": (lambda: zipped("xl/workbook.xml", b" " * LARGE), "compression bomb"),
    "npz bomb": (lambda: zipped("a.npy", bytes(LARGE)), "compression bomb"),
    "MATLAB bomb": (
        lambda: saved(
            lambda f: scipy.io.savemat(f, {"a": np.zeros(LARGE // 8)}, do_compression=True)
        ),
        "compression bomb",
    ),
    "HDF5 bomb": (lambda: saved(hollow_hdf5), "compression bomb"),
    "array size": (lambda: saved(boasting_npy), "limit"),
    "line length": (lambda: b"1" * LARGE, "line longer than the limit"),
    "columns": (lambda: rows(lambda i: "1," * 2000, 200), "limit"),
    "columns in some rows": (lambda: rows(lambda i: "1," * (1 if i % 20 else 2000)), "limit"),
    "blank lines": (lambda: rows(lambda i: i % 7 * 3) + b"\n" * 10**6, "limit"),
    "leap of years": (
        lambda: b"time_s,ecg\n" + rows(lambda i: f"{i / 250 + 1e8 * (i > 250)},{i % 7 * 3}"),
        "limit",
    ),
}


@pytest.mark.parametrize("kind", REFUSED)
def test_the_message_is_one_line_with_the_file_and_the_cause(kind, tmp_path):
    content, cause = REFUSED[kind]
    (tmp_path / "a.csv").write_bytes(content())
    with pytest.raises(BeatforestError, match=rf"^\S*a\.csv .*{cause}.*$"):
        read_recording(tmp_path / "a.csv", fs=None if kind == "leap of years" else 250)


@pytest.mark.parametrize("fs", [0, -250, 99, 1e9, float("nan")])
def test_a_rate_outside_the_limits_is_refused(fs):
    with pytest.raises(BeatforestError, match="from 100 to 200000"):
        read_recording("any.csv", fs=fs)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("absent", "does not exist"), (".", "folder"), ("a.dat", "a.hea is missing")],
)
def test_a_wrong_path_says_what_is_wrong(name, cause, tmp_path):
    (tmp_path / "a.dat").write_bytes(bytes(range(256)) * 9)
    with pytest.raises(BeatforestError, match=cause):
        read_recording(tmp_path / name)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_without_waiting_on_it(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(BeatforestError, match="not a regular file"):
        read_recording(tmp_path / "pipe")
