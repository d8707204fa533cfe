import json
import os


def checks_of(run_cli, **env):
    result = run_cli("doctor", "--json", env=env)
    assert result.returncode == 0, result.stderr
    return {check["name"]: check for check in json.loads(result.stdout)["checks"]}


def test_installed_tools_and_data_are_found(run_cli, data_dir):
    checks = checks_of(run_cli)
    assert checks["arm-none-eabi-gcc"]["ok"]
    assert checks["mitdb"]["detail"] == "44 of 44 records"


def test_a_bare_machine_is_told_how_to_get_each_thing(run_cli, tmp_path):
    (tmp_path / "a file").touch()
    (tmp_path / "ziglang.py").touch()  # hides that extra, whose compiler would stand in for cc
    modules = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    no_tools = {"PATH": tmp_path, "PYTHONPATH": modules}
    checks = checks_of(
        run_cli, **no_tools, BEATFOREST_DATA=None, BEATFOREST_CACHE=tmp_path / "a file"
    )
    missing = {name for name, check in checks.items() if not check["ok"]}
    assert missing >= {"cc", "avr-gcc", "qemu-system-arm", "avrdude", "openocd", "mitdb", "cache"}
    assert all(checks[name]["remedy"] for name in missing)
    assert checks["qemu-system-riscv32"]["remedy"].endswith("install qemu-system-misc")
    assert checks["arm-none-eabi-gcc"]["detail"] == "used for microbit, nucleo_f401re"
