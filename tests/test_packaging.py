"""What pyproject.toml and the lock file promise. `make check-wheel` tries the wheel itself."""

import ast
import re
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
EXTRAS = SETTINGS["project"]["optional-dependencies"]
OPTIONAL = [*EXTRAS["dask"], *EXTRAS["formats"], *EXTRAS["studies"]]
RUNTIME = [*SETTINGS["project"]["dependencies"], *OPTIONAL]
LOCKED_SYSTEM = {"sys_platform": "linux", "platform_machine": "x86_64"}
LOCK_LINES = (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()[1:]
DISTRIBUTION_OF = {
    "distributed": "dask",  # its extra
    "elftools": "pyelftools",
    "pywt": "PyWavelets",
    "serial": "pyserial",
    "sklearn": "scikit-learn",
    "xgboost": "xgboost-cpu",
}
# The plugin's host; and firmware/flashing, as PlatformIO's scripts import it.
NEED_NO_DECLARATION = {"pytest", "flashing"}


def imported_modules(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.partition(".")[0]


def undeclared_modules(folder, requirements):
    """Judged by name alone, so that the answer does not depend on what is installed."""
    declared = {canonicalize_name(Requirement(text).name) for text in requirements}
    return {
        module
        for module in set(imported_modules(folder)) - sys.stdlib_module_names - NEED_NO_DECLARATION
        if canonicalize_name(DISTRIBUTION_OF.get(module, module)) not in declared
    }


@pytest.mark.parametrize("folder", SETTINGS["tool"]["setuptools"]["package-dir"].values())
def test_every_library_that_the_source_imports_is_declared(folder):
    assert undeclared_modules(ROOT / folder, RUNTIME) == set()


def test_an_undeclared_import_is_found_whether_or_not_it_is_installed(tmp_path):
    source = "import os, numpy, sklearn.tree, absent_extra\ndef f():\n    from absent.b import c\n"
    (tmp_path / "module.py").write_text(source)
    assert undeclared_modules(tmp_path, ["scikit-learn", "absent-extra>=1"]) == {"numpy", "absent"}


def test_the_lock_file_holds_names_and_versions_only():
    assert [line for line in LOCK_LINES if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []


def test_the_lock_file_pins_every_dependency_within_its_bounds():
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in LOCK_LINES)}
    for requirement in map(Requirement, [*RUNTIME, *EXTRAS["dev"]]):
        if not requirement.marker or requirement.marker.evaluate(LOCKED_SYSTEM):
            assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement


def test_macos_on_arm_is_asked_for_nothing_that_has_no_wheel_there():
    system = {"sys_platform": "darwin", "platform_machine": "arm64"}
    requirements = map(Requirement, [*RUNTIME, *EXTRAS["dev"]])
    names = {each.name for each in requirements if not each.marker or each.marker.evaluate(system)}
    assert "xgboost" in names and not names & {"xgboost-cpu", "atheris"}
