"""A file is replaced whole or not at all."""

import errno
import os

import pytest

from beatforest.host.errors import BeatforestError
from beatforest.host.storage import replacing, write_whole


@pytest.mark.parametrize(
    ("fault", "reported"),
    [
        (OSError(errno.ENOSPC, "No space left on device"), BeatforestError),
        (KeyboardInterrupt(), KeyboardInterrupt),
    ],
)
def test_a_write_that_stops_leaves_the_old_file_and_no_other(tmp_path, fault, reported):
    path = tmp_path / "beats.csv"
    path.write_text("old")
    with pytest.raises(reported), replacing(path) as scratch:
        scratch.write_text("half of the n")
        raise fault
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"beats.csv": "old"}


def test_two_writers_of_one_file_do_not_mix(tmp_path):
    path = tmp_path / "new folder" / "beats.csv"
    with replacing(path) as scratch:
        scratch.write_text("slow")
        write_whole(path, "quick")
        assert path.read_text() == "quick"
    assert path.read_text() == "slow"


@pytest.mark.skipif(os.name != "posix", reason="needs symbolic links and named pipes")
def test_a_link_is_followed_and_a_pipe_is_not_replaced(tmp_path):
    (tmp_path / "link").symlink_to("target")
    write_whole(tmp_path / "link", "é\r\n")
    assert (tmp_path / "target").read_bytes() == b"\xc3\xa9\r\n"

    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(BeatforestError, match="not a regular file"):
        write_whole(tmp_path / "pipe", "beats")
    assert (tmp_path / "pipe").is_fifo()
