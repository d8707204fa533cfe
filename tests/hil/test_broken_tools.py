"""A compiler that fails, however it does so, gives one line that names it."""

import os
import shutil

import pytest

from beatforest.codegen.native_build import build_program
from beatforest.hil.bench.binaries import measure_footprint
from beatforest.hil.boards import BOARDS
from beatforest.host import BeatforestError

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the broken tools are shell scripts")

BROKEN = {
    "#!/bin/sh\necho 'In main:' >&2; echo 'a.c:1: error: no stdio.h' >&2; exit 1": "no stdio.h",
    "#!/bin/sh\necho 'licence expired' >&2; exit 3": "licence expired",
    "#!/bin/sh\nkill -9 $$": "status -9",
    "not a program": "cannot run",
}


def install(path, text):
    path.write_text(text)
    path.chmod(0o755)
    return path


@pytest.mark.parametrize(("script", "cause"), [*BROKEN.items(), ("#!/bin/sh\n", "no program")])
def test_the_native_build(script, cause, tmp_path, monkeypatch):
    monkeypatch.setenv("CC", str(install(tmp_path / "mycc", script)))
    with pytest.raises(BeatforestError, match=f"{cause}.*Set CC") as error:
        build_program({"a.c": "int main(void) { return 0; }"}, [], tmp_path / "builds")
    assert "mycc" in str(error.value) and "\n" not in str(error.value)


def test_a_cc_that_is_no_command(tmp_path, monkeypatch):
    monkeypatch.setenv("CC", "'gcc")
    with pytest.raises(BeatforestError, match="Close its quotes"):
        build_program({}, [], tmp_path)


@pytest.mark.parametrize(("script", "cause"), BROKEN.items())
def test_the_tools_of_bench(script, cause, tmp_path, monkeypatch):
    install(tmp_path / "arm-none-eabi-gcc", script)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(BeatforestError, match=f"{cause}.*Install arm-none-eabi-gcc") as error:
        measure_footprint(BOARDS["microbit"], tmp_path, tmp_path)
    assert "\n" not in str(error.value)


def test_bench_ends_in_one_line_when_a_binutil_fails(run_cli, tmp_path):
    if not shutil.which("avr-gcc"):
        pytest.skip("needs avr-gcc")
    install(tmp_path / "avr-addr2line", "#!/bin/sh\necho 'bad DWARF' >&2; exit 1")
    path = os.pathsep.join([str(tmp_path), os.environ["PATH"]])
    done = run_cli("bench", "--board", "uno", "--records", "synthetic", env={"PATH": path})
    assert done.returncode == 2 and "Traceback" not in done.stderr
    assert done.stderr.splitlines()[-1].startswith("error: avr-addr2line failed: bad DWARF.")
