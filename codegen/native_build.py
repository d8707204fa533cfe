"""Compiles C for this computer, once for each distinct set of sources."""

import hashlib
import os
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from filelock import FileLock

from ..host.errors import BeatforestError


def build_program(
    sources: Mapping[str, str],
    flags: Sequence[str],
    builds_dir: Path,
    libraries: Sequence[str] = (),
) -> Path:
    """The program made of these files, by name, with the compiler that CC names, else `cc`."""
    compiler = shlex.split(os.environ.get("CC") or "cc", posix=os.name == "posix")
    if shutil.which(compiler[0]) is None:
        raise BeatforestError(f"{compiler[0]} is not installed. Install gcc or clang, or set CC.")
    command = [*compiler, *flags, *sorted(name for name in sources if name.endswith(".c"))]
    command += libraries
    digest = hashlib.sha256(repr((command, sorted(sources.items()))).encode()).hexdigest()
    program = builds_dir / f"{digest[:24]}{'.exe' if os.name == 'nt' else ''}"
    builds_dir.mkdir(parents=True, exist_ok=True)
    with FileLock(program.with_suffix(".lock")):
        if not program.exists():
            _compile(command, sources, program)
    return program


def _compile(command: Sequence[str], sources: Mapping[str, str], program: Path) -> None:
    with tempfile.TemporaryDirectory(dir=program.parent) as folder:
        for name, text in sources.items():
            Path(folder, name).write_text(text, encoding="utf-8")
        result = subprocess.run(
            [*command, "-o", program.name],
            cwd=folder,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if result.returncode != 0:
            raise RuntimeError(f"{command[0]} could not compile the C core:\n{result.stderr}")
        Path(folder, program.name).replace(program)
