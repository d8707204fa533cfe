"""A file is replaced whole or not at all, and keeps its permissions."""

import errno
import os
import shutil
import stat
import struct
import sys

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


needs_modes = pytest.mark.skipif(os.name != "posix", reason="needs file modes")
needs_root = pytest.mark.skipif(os.name != "posix" or os.geteuid() != 0, reason="gives files away")


def mode_of(path):
    return stat.S_IMODE(path.stat().st_mode)


def file_with_mode(path, mode):
    path.write_text(path.name)
    path.chmod(mode)
    return path


@needs_modes
@pytest.mark.parametrize("mode", [0o600, 0o400, 0o640, 0o666, 0o750], ids=oct)
@pytest.mark.parametrize("named", ["beats.csv", "link"])
def test_a_replaced_file_keeps_its_mode(tmp_path, mode, named):
    path = file_with_mode(tmp_path / "beats.csv", mode)
    (tmp_path / "link").symlink_to(path)
    write_whole(tmp_path / named, "new")
    assert (path.read_text(), mode_of(path)) == ("new", mode)


@needs_modes
def test_a_new_file_has_the_mode_of_any_other(tmp_path):
    (tmp_path / "plain").touch()
    write_whole(tmp_path / "new", "")
    assert mode_of(tmp_path / "new") == mode_of(tmp_path / "plain")


@needs_modes
@pytest.mark.parametrize(("copied", "kept"), [(0o644, 0o600), (0o755, 0o700)], ids=oct)
def test_a_copy_of_a_public_file_is_never_open_to_others_and_still_runs(tmp_path, copied, kept):
    path = file_with_mode(tmp_path / "private", 0o600)
    with replacing(path) as scratch:
        shutil.copy(file_with_mode(tmp_path / "public", copied), scratch)
        assert scratch.parent != tmp_path
        assert mode_of(scratch.parent) & 0o077 == 0
    assert (path.read_text(), mode_of(path)) == ("public", kept)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["private", "public"]


@needs_root
def test_a_replaced_file_keeps_its_owner_and_group(tmp_path):
    path = file_with_mode(tmp_path / "beats.csv", 0o640)
    os.chown(path, 1234, 5678)
    write_whole(path, "new")
    assert (path.stat().st_uid, path.stat().st_gid, mode_of(path)) == (1234, 5678, 0o640)


@needs_root
@pytest.mark.parametrize(("mode", "kept"), [(0o660, 0o600), (0o664, 0o644)], ids=oct)
def test_the_rights_of_a_group_do_not_pass_to_another(tmp_path, monkeypatch, mode, kept):
    def refuse(*_):
        raise PermissionError

    path = file_with_mode(tmp_path / "beats.csv", mode)
    os.chown(path, -1, 5678)
    monkeypatch.setattr(os, "chown", refuse)
    write_whole(path, "new")
    assert mode_of(path) == kept


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's access lists")
def test_a_file_shared_with_one_colleague_is_not_opened_to_its_group(tmp_path):
    path, name = file_with_mode(tmp_path / "beats.csv", 0o600), "system.posix_acl_access"
    # Tag, rights and id of: the owner, user 1234, the group, the mask, the others.
    entries = [(1, 6, -1), (2, 4, 1234), (4, 0, -1), (16, 4, -1), (32, 0, -1)]
    rights = struct.pack("<I", 2) + b"".join(struct.pack("<HHi", *entry) for entry in entries)
    try:
        os.setxattr(path, name, rights)
    except OSError:
        pytest.skip("this file system has no access lists")
    write_whole(path, "new")
    assert os.getxattr(path, name) == rights
