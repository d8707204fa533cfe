"""Imports between the folders are relative, and run one way."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "firmware": set(),
    "host": set(),
    "codegen": {"host", "firmware"},
    "train": {"host", "codegen"},
    "hil": {"host", "codegen", "firmware"},
    "cli": {"host", "train", "codegen", "firmware", "hil"},
}


def imported_names(source, package):
    """Each imported name in full, and whether it was written as relative."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from ((alias.name, False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((f"{module}.{alias.name}", node.level > 0) for alias in node.names)


def forbidden_imports(source, package):
    folder = package.split(".")[1]
    return [
        name
        for name, is_relative in imported_names(source, package)
        if name.startswith("beatforest.")
        and not (is_relative and name.split(".")[1] in {folder, *MAY_IMPORT[folder]})
    ]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_those_below_it(folder):
    for path in (ROOT / folder).rglob("*.py"):
        package = ".".join(("beatforest", *path.parent.relative_to(ROOT).parts))
        assert forbidden_imports(path.read_bytes(), package) == [], path


@pytest.mark.parametrize(
    "source",
    ["from ..train.recipe import x", "def f():\n from .. import hil", "import beatforest.host"],
)
def test_an_upward_or_absolute_import_is_caught(source):
    assert forbidden_imports(source, "beatforest.host")


def source_folders():
    return sorted(
        {
            path.parent
            for top in MAY_IMPORT
            for path in (ROOT / top).rglob("*")
            if path.suffix in (".py", ".c") and ".pio" not in path.parts
        }
    )


@pytest.mark.parametrize("folder", source_folders(), ids=lambda path: str(path.relative_to(ROOT)))
def test_a_folder_is_small_and_says_what_belongs_in_it(folder):
    sources = [*folder.glob("*.py"), *folder.glob("*.c")]
    assert len([path for path in sources if path.stem != "__init__"]) <= 15
    package = folder / "__init__.py"
    assert (folder / "README.md").is_file() or ast.get_docstring(ast.parse(package.read_bytes()))


def test_the_twins_have_the_same_folders():
    def names(top):
        return {folder.name for folder in source_folders() if folder.parent == ROOT / top}

    assert names("firmware/core") == names("host/pipeline")


def test_the_pipeline_imports_nothing_from_the_rest_of_host():
    for path in (ROOT / "host/pipeline").rglob("*.py"):
        package = ".".join(("beatforest", *path.parent.relative_to(ROOT).parts))
        names = [name for name, relative in imported_names(path.read_bytes(), package) if relative]
        allowed = ("beatforest.host.pipeline.", "beatforest.host.errors.")
        assert [name for name in names if not name.startswith(allowed)] == [], path
