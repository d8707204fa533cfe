import errno
import re
import subprocess
import sys
from importlib.metadata import version

import pytest

from beatforest.cli import main as entry


@pytest.mark.parametrize(
    "arguments",
    [
        ["--records", "a", "b", "c"],
        ["--records", "a,b,c"],
        ["--records", "a,", "b,", "c"],
        ["--records=a,b", "c"],
        ["--records", "a", "--records", "b", "c"],
    ],
)
def test_records_may_be_listed_with_spaces_or_commas(arguments):
    spread = entry.spread_records(["hil", *arguments, "--board", "uno"])
    assert spread == ["hil", "--records=a", "--records=b", "--records=c", "--board", "uno"]


def test_a_file_with_a_comma_in_its_name_stays_one_record(tmp_path):
    path = tmp_path / "Smith, Ann.csv"
    path.touch()
    assert entry.spread_records(["--records", str(path)]) == [f"--records={path}"]


def test_the_version_is_the_packages(run_cli):
    assert run_cli("--version").stdout == f"beatforest {version('beatforest')}\n"


def test_no_arguments_lists_every_command(run_cli):
    listing = run_cli().stdout.split("Commands:\n")[1]
    assert tuple(re.findall(r"^  (\w+)", listing, re.MULTILINE)) == entry.COMMANDS
    assert "..." not in listing


def test_help_loads_no_heavy_library():
    script = "import sys, beatforest.cli.main; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "requests", "jinja2", "serial", "platformio"} & set(loaded)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["clasify"], "'classify'? See"),
        (["hil", "--bord", "uno"], "--bord"),
        (["hil", "--records"], "--records"),
        (["classify", "x.csv", "--fs", "fast"], "'--fs': it should be a valid number. See"),
        (["hil", "--records", "--json"], "'--records' requires"),
    ],
)
def test_a_usage_error_is_one_line_and_status_2(run_cli, arguments, cause):
    result = run_cli(*arguments)
    assert (result.returncode, result.stdout) == (2, "")
    [line] = result.stderr.splitlines()
    assert line.startswith("error: ") and cause in line and line.endswith("--help")


@pytest.mark.parametrize(
    ("fault", "status", "start"),
    [
        (OSError(errno.EACCES, "Permission denied", "a.csv"), 2, "error: a.csv: Permission denied"),
        (MemoryError(), 2, "error: out of memory"),
        (KeyboardInterrupt(), 130, "interrupted"),
    ],
)
def test_a_fault_inside_a_command_is_one_line(monkeypatch, capsys, fault, status, start):
    def fail():
        raise fault

    monkeypatch.setattr(entry.app, "registered_commands", [])
    entry.app.command("fail")(fail)
    monkeypatch.setattr(sys, "argv", ["beatforest", "fail"])
    monkeypatch.setattr(entry.signal, "signal", lambda *_: None)
    with pytest.raises(SystemExit) as stop:
        entry.main()
    [line] = capsys.readouterr().err.splitlines()
    assert stop.value.code == status and line.startswith(start)
