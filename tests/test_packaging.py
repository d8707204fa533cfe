"""What pyproject.toml and the lock file promise. `make check-wheel` tries the wheel itself."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
EXTRAS = SETTINGS["project"]["optional-dependencies"]
RUNTIME = [*SETTINGS["project"]["dependencies"], *EXTRAS["dask"], *EXTRAS["studies"]]
LOCK_LINES = (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines()[1:]


def imported_modules(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level == 0:
                yield node.module.partition(".")[0]


def test_every_library_that_the_source_imports_is_declared():
    declared = {canonicalize_name(Requirement(text).name) for text in RUNTIME}
    declared |= {"distributed", "pytest"}  # dask's own extra; the plugin's host
    providers = packages_distributions()
    folders = SETTINGS["tool"]["setuptools"]["package-dir"].values()
    undeclared = {
        module
        for folder in folders
        for module in set(imported_modules(folder)) - sys.stdlib_module_names
        if module in providers and not declared & set(map(canonicalize_name, providers[module]))
    }
    assert undeclared == set()


def test_the_lock_file_holds_names_and_versions_only():
    assert [line for line in LOCK_LINES if not re.fullmatch(r"[\w.-]+==[\w.]+", line)] == []


def test_the_lock_file_pins_every_dependency_within_its_bounds():
    pins = {canonicalize_name(name): pin for name, pin in (line.split("==") for line in LOCK_LINES)}
    for requirement in map(Requirement, [*RUNTIME, *EXTRAS["dev"]]):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier, requirement
