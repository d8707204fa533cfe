"""Where files go, and how they get there whole or not at all."""

import os
import secrets
import shutil
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from platformdirs import user_cache_path

from .errors import BeatforestError

_ACCESS_LIST = "system.posix_acl_access"


def cache_dir() -> Path:
    """The folder for downloads, builds and cached features: BEATFOREST_CACHE, or the user's."""
    return Path(os.environ.get("BEATFOREST_CACHE") or user_cache_path("beatforest")).absolute()


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that becomes `path` only if the block ends without an error.

    A file that is replaced keeps its permissions. The scratch lies in a private folder, so
    nobody else can read it meanwhile, whatever mode its writer gives it.
    """
    if path.exists() and not path.is_file():
        raise BeatforestError(f"{path} is not a regular file. Name a file to write.")
    target = path.resolve()
    folder = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    scratch = folder / target.name
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        # On Windows a file would take a private folder's access list along when it is moved.
        folder.mkdir(mode=0o777 if sys.platform == "win32" else 0o700)
        yield scratch
        if target.exists():
            _keep_permissions(target, scratch)
        scratch.replace(target)
    except OSError as error:
        raise BeatforestError(
            f"cannot write {path}: {error.strerror or error}. Free some space or choose "
            "another place."
        ) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def write_whole(path: Path, content: str | bytes) -> None:
    """Write a file atomically. Text is UTF-8, with its line ends as given."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def _keep_permissions(old_path: Path, new_path: Path) -> None:
    if sys.platform == "win32":
        return
    old = old_path.stat()
    is_program = new_path.stat().st_mode & stat.S_IXUSR
    mode = old.st_mode & 0o777 | (stat.S_IXUSR if is_program else 0)
    for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
        with suppress(OSError):  # a user may be allowed the one change and not the other
            os.chown(new_path, owner, group)
    if new_path.stat().st_gid != old.st_gid:
        mode &= ~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3  # another group is just other people
    _keep_access_list(old_path, new_path)
    if stat.S_IMODE(new_path.stat().st_mode) != mode:  # a memory stick has one mode for all files
        new_path.chmod(mode)


def _keep_access_list(old_path: Path, new_path: Path) -> None:
    """The old file's list, if it has one, in place of what the folder hands down."""
    if sys.platform == "linux":
        with suppress(OSError):
            os.removexattr(new_path, _ACCESS_LIST)
        with suppress(OSError):
            os.setxattr(new_path, _ACCESS_LIST, os.getxattr(old_path, _ACCESS_LIST))
