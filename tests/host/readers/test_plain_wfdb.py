"""Our own reading of the commonest WFDB records, against the wfdb package's."""

from dataclasses import asdict

import numpy as np
import pytest
import wfdb
from hypothesis import given
from hypothesis import strategies as st

from beatforest.host.readers.formats.wfdb_plain import plain_header
from beatforest.host.readers.formats.wfdb_record import read_wfdb
from beatforest.host.readers.problems import DamagedError

FRAMES = 4001
SCALES = ["200", "0", "7.25(-13)/uV", "1000/mV", "0.5(2047)"]


def write_record(folder, form, scales, offset=0):
    """Random bytes, with a missing sample in each signal's first frame."""
    size = -(-FRAMES * len(scales) * (4 if form == 16 else 3) // 2)
    content = bytearray(np.random.default_rng(0).bytes(offset + size))
    content[offset : offset + 12] = b"\0\x80" * 6 if form == 16 else b"\0\x88\0" * 4
    (folder / "a.dat").write_bytes(content)
    form = f"{form}+{offset}" if offset else form
    lines = [f"a.dat {form} {scale} 12 1024 5 -7 0 lead {n}" for n, scale in enumerate(scales)]
    first = f"a {len(scales)} 360.5 {FRAMES} 12:00:00"
    (folder / "a.hea").write_text("\r\n".join(["# a note", first, *lines, ""]), newline="")
    return folder / "a.hea"


def assert_same_header(path):
    ours, theirs = plain_header(path.read_bytes()), wfdb.rdheader(path.with_suffix(""))
    assert asdict(ours) == {name: getattr(theirs, name) for name in asdict(ours)}


@given(
    st.sampled_from([16, 212]),
    st.lists(st.sampled_from(SCALES), min_size=1, max_size=5),
    st.sampled_from([0, 5, 24]),
    st.lists(st.integers(0, FRAMES), min_size=2, max_size=2).map(sorted),
)
def test_any_range_of_any_signal_is_the_packages(tmp_path_factory, form, scales, offset, ends):
    path = write_record(tmp_path_factory.mktemp("record"), form, scales, offset)
    assert_same_header(path)
    expected = wfdb.rdrecord(path.with_suffix("")).p_signal.T
    assert np.isnan(expected[:, 0]).all()
    for channel, signal in zip(read_wfdb(path), expected, strict=True):
        np.testing.assert_array_equal(channel.read(0, FRAMES), signal)
        np.testing.assert_array_equal(channel.read(*ends), signal[slice(*ends)])


@pytest.mark.parametrize("record", ["mitdb/100", "nstdb/em"])
def test_physionets_headers_are_plain(data_dir, record):
    assert_same_header(data_dir / f"{record}.hea")


@pytest.mark.parametrize(
    ("plain", "other"),
    [
        (" 212 ", " 212x2 "),
        (" 212 ", " 212:3 "),
        (" 212 ", " 80 "),
        (" 200 ", " 2e2 "),
        (" 200 ", " 200/µV "),
        ("a 1 ", "a 2 "),
        ("a 1 ", "a/1 1 "),
        ("360.5", "360/100"),
        (" 0 lead 0", ""),
    ],
)
def test_any_other_header_is_left_to_the_package(tmp_path, plain, other):
    text = write_record(tmp_path, 212, ["200"]).read_text()
    assert plain_header(text.encode())
    assert plain_header(text.replace(plain, other).encode()) is None


def test_a_file_that_shrinks_after_opening_is_refused(tmp_path):
    (channel,) = read_wfdb(write_record(tmp_path, 16, ["200"]))
    (tmp_path / "a.dat").write_bytes(b"\0" * 100)
    with pytest.raises(DamagedError):
        channel.read(0, FRAMES)
