"""Packed columns give back every value exactly, in less memory."""

import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from beatforest.host import read_recording
from beatforest.host.readers.packing import PackedValues

DECIMALS = st.builds(lambda n, d: n / 10**d, st.integers(-(10**10), 10**10), st.integers(0, 9))
NEIGHBOURS = st.integers(0, 255).map(lambda n: 1.7e9 + n)
BLOCKS = st.one_of(
    st.lists(values | st.just(np.nan), max_size=9) for values in (st.floats(), DECIMALS, NEIGHBOURS)
)


@given(st.lists(BLOCKS, max_size=5), st.integers(0, 40), st.integers(0, 50), st.integers(1, 12))
def test_any_slice_is_that_of_the_array(blocks, start, stop, step):
    with np.errstate(all="ignore"):
        packed = PackedValues(map(np.array, blocks))
    whole = np.concatenate([[], *blocks])
    np.testing.assert_array_equal(packed[start:stop:step], whole[start:stop:step])


def test_a_value_with_more_decimals_than_its_neighbours_is_kept():
    values = np.arange(9999) / 10
    values[5001] = 0.12345
    np.testing.assert_array_equal(PackedValues([values])[:], values)


def test_millivolts_with_three_decimals_take_two_bytes_each():
    values = np.round(np.sin(np.arange(50_000)), 3)
    assert len(pickle.dumps(PackedValues([values]))) < 2.1 * len(values)


@pytest.mark.parametrize("newest_first", [False, True])
def test_small_blocks_and_chunks_change_nothing(newest_first, table, truth, monkeypatch):
    def row(i, t, v):
        stamp = "" if i % 10 and not newest_first else f"{t:.3f}"
        return None if 2 <= t < 3 else f"{stamp},{-9999 if 5 <= t < 6 else v:.4f},{int(8 <= t < 9)}"

    path = table("t,ecg,lead_off\n", row)
    if newest_first:
        header, *rows = path.read_text().split()
        path.write_text("\n".join([header, *reversed(rows)]))
    whole = read_recording(path)
    truth.check(whole, 250, gaps=[(2, 3), (5, 6), (8, 9)])
    monkeypatch.setattr("beatforest.host.readers.text.decoding._BLOCK_CHARACTERS", 2000)
    monkeypatch.setattr("beatforest.host.readers.packing._CHUNK_ROWS", 77)
    np.testing.assert_array_equal(read_recording(path).signal(), whole.signal())
