"""Compiles C for this computer, once for each distinct set of sources."""

import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ..firmware.flashing.zig import INSTALL_ZIG, ZIG_CC, find_zig
from ..host.errors import BeatforestError

_ERROR_LINE = re.compile(r".*(?:error:|undefined reference|cannot find).*", re.IGNORECASE)


class CompileError(BeatforestError):
    """The compiler ran, and made no program."""


def build_program(
    sources: Mapping[str, str],
    flags: Sequence[str],
    builds_dir: Path,
    libraries: Sequence[str] = (),
) -> Path:
    """The program made of these files, by name, with the compiler that CC names, `cc` or zig."""
    return _build(sources, flags, builds_dir, libraries, ".exe" if os.name == "nt" else "")


def build_shared_library(
    sources: Mapping[str, str], flags: Sequence[str], builds_dir: Path
) -> Path:
    """Like `build_program`, for ctypes. The file's stem is a digest of all that went into it."""
    if os.name == "nt":
        return _build(sources, [*flags, "-shared"], builds_dir, (), ".dll")
    flags = [*flags, "-shared", "-fPIC", "-fvisibility=hidden"]
    return _build(sources, flags, builds_dir, (), ".so")


def toolchain() -> tuple[str, ...]:
    """The compiler's command, and the kind of computer: unlike ones may share a home folder."""
    return sys.platform, platform.machine(), *_compiler()


def _build(
    sources: Mapping[str, str],
    flags: Sequence[str],
    builds_dir: Path,
    libraries: Sequence[str],
    suffix: str,
) -> Path:
    command = [*_compiler(), *flags, *sorted(name for name in sources if name.endswith(".c"))]
    command += libraries
    inputs = toolchain(), command, sorted(sources.items())
    digest = hashlib.sha256(repr(inputs).encode()).hexdigest()
    program = builds_dir / f"{digest[:24]}{suffix}"
    if not program.exists():
        from filelock import FileLock  # slow to import, and seldom needed

        builds_dir.mkdir(parents=True, exist_ok=True)
        with FileLock(program.with_suffix(".lock")):
            if not program.exists():
                _compile(command, sources, program)
    return program


def first_error(output: str) -> str:
    """The first line in which a compiler or a linker complains, or nothing."""
    return next((line.strip() for line in output.splitlines() if _ERROR_LINE.match(line)), "")


def why_it_failed(result: subprocess.CompletedProcess[str]) -> str:
    """One line from what a tool wrote to its standard error."""
    last_line = result.stderr.strip().rpartition("\n")[2]
    cause = first_error(result.stderr) or last_line or f"it ended with status {result.returncode}"
    return cause.rstrip(".")


def _compiler() -> list[str]:
    named = os.environ.get("CC", "").strip()
    if not named and not shutil.which("cc") and (zig := find_zig()):
        return [zig, *ZIG_CC]
    ending = "." if named else f", or run: {INSTALL_ZIG}"
    named = named or "cc"
    try:
        compiler = shlex.split(named, posix=os.name == "posix")
    except ValueError as error:
        raise BeatforestError(f"CC is not a command: {named}. Close its quotes.") from error
    if shutil.which(compiler[0]) is None:
        raise BeatforestError(
            f"{compiler[0]} is not installed. Install gcc or clang, or set CC{ending}"
        )
    return compiler


def _compile(command: Sequence[str], sources: Mapping[str, str], program: Path) -> None:
    remedy = "Set CC to a working gcc or clang."
    with tempfile.TemporaryDirectory(dir=program.parent) as folder:
        for name, text in sources.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        try:
            result = subprocess.run(
                [*command, "-o", program.name],
                cwd=folder,
                stdin=subprocess.DEVNULL,
                capture_output=True,
                text=True,
                errors="replace",
            )
        except OSError as error:
            raise BeatforestError(f"cannot run {command[0]}: {error.strerror}. {remedy}") from error
        if result.returncode != 0 or not Path(folder, program.name).is_file():
            log = program.with_suffix(".log")
            log.write_text(result.stdout + result.stderr, encoding="utf-8")
            raise CompileError(
                f"{command[0]} made no program: {why_it_failed(result)}. {remedy} Its output is "
                f"in {log}"
            )
        Path(folder, program.name).replace(program)
