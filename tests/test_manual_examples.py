"""The manual's examples work as they are written, and its lists of names are whole."""

import ast
import importlib
import inspect
import pkgutil
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

from beatforest.codegen import export_library
from beatforest.host import EventSettings, load_model

ROOT = Path(__file__).parents[1]
PACKAGES = ("host", "train", "codegen", "hil")
PUBLIC_HEADERS = (
    "beatforest.h",
    "beatforest_events.h",
    "beatforest_rhythm.h",
    "bf_bluetooth.h",
    "bf_hil.h",
    "bf_resampler.h",
    "bf_scaler.h",
)
PAGES_WITH_C = ("reference/c-api", "guides/export", "guides/front-ends", "guides/hil")

needs_compiler = pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")


def text_of(page):
    return (ROOT / f"docs/{page}.md").read_text("utf-8")


def blocks(page, language):
    found = re.findall(rf"(?ms)^ *```{language}\n(.*?)^ *```", text_of(page))
    return [textwrap.dedent(block) for block in found]


def first_cells(markdown):
    """The code that each row of a table starts with."""
    return re.findall(r"(?m)^\| `([^`]+)`", markdown)


@pytest.fixture(scope="module")
def sources(tmp_path_factory):
    folder = tmp_path_factory.mktemp("library")
    options = {"rhythm_model": load_model("rhythm", "rhythm"), "events": EventSettings()}
    return export_library(load_model(), folder, with_hil=True, **options) / "src"


@needs_compiler
@pytest.mark.parametrize("page", PAGES_WITH_C)
def test_the_c_examples_compile(page, sources):
    flags = ["-std=c99", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Werror"]
    command = ["cc", *flags, "-fsyntax-only", "-I", sources, "-xc", "-"]
    assert blocks(page, "c")
    for example in blocks(page, "c"):
        result = subprocess.run(command, input=example, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr


def test_the_c_api_gives_every_public_function_as_it_is_declared(sources):
    headers = "".join((sources / name).read_text("utf-8") for name in PUBLIC_HEADERS)
    declared = re.findall(r"(?m)^(\w+ bf_\w+\([^)]*\));", headers)
    listed = [
        cell for cell in first_cells(text_of("reference/c-api")) if re.search(r"bf_\w+\(", cell)
    ]
    assert sorted(listed) == sorted(" ".join(each.split()) for each in declared)
    assert {path.name for path in sources.glob("beatforest*.h")} <= set(PUBLIC_HEADERS)


@pytest.mark.parametrize("name", PACKAGES)
def test_the_python_api_gives_every_exported_name_and_true_signatures(name):
    package = importlib.import_module(f"beatforest.{name}")
    section = (
        text_of("reference/python-api").split(f"\n## beatforest.{name}\n")[1].split("\n## ")[0]
    )
    rows = {cell.partition("(")[0]: cell for cell in first_cells(section)}
    assert set(rows) == set(package.__all__) - {"BeatforestError"}  # which the introduction has

    for call in (cell for cell in rows.values() if "(" in cell):
        function = getattr(package, call.partition("(")[0])
        true = inspect.signature(function).parameters
        shown = inspect.signature(eval(f"lambda {call.partition('(')[2][:-1]}: None")).parameters
        for position, parameter in enumerate(shown.values()):
            assert parameter.default in (parameter.empty, true[parameter.name].default), call
            assert parameter.kind == true[parameter.name].kind, call
            if parameter.kind != parameter.KEYWORD_ONLY:
                assert list(true)[position] == parameter.name, call


def test_the_python_apis_other_names_are_where_it_says():
    rows = re.findall(r"(?m)^\| `(\w+)\(.*?` \| `([\w.]+)` \|", text_of("reference/python-api"))
    assert rows
    for name, module in rows:
        assert pkgutil.resolve_name(f"{module}:{name}")


@needs_compiler
def test_the_python_examples_run_in_order_with_no_data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("BEATFOREST_DATA", raising=False)
    names = {}
    exec("\n".join(blocks("reference/python-api", "python")), names)
    assert len(names["beats"]) == pytest.approx(72, abs=3)  # a minute at the simulator's rate
    assert names["run"].beats > 700


def test_the_messages_in_troubleshooting_are_the_programs():
    texts = [path.read_text("utf-8") for path in (ROOT / "codegen/templates").glob("*.j2")]
    for folder in ("cli", "codegen", "firmware/flashing", "hil", "host"):
        for path in (ROOT / folder).rglob("*.py"):
            nodes = ast.walk(ast.parse(path.read_bytes()))
            texts += [str(node.value) for node in nodes if isinstance(node, ast.Constant)]
    everything = "\n".join(texts)
    quoted = first_cells(text_of("guides/troubleshooting"))
    assert quoted
    assert [message for message in quoted if message not in everything] == []


COMPARE_THE_EXTENDED_COPY = """
from beatforest.hil.native_core import NativeStream
from beatforest.host import Model, Stream
from beatforest.host.model import Tree
from beatforest.host.simulator import simulate

early_is_s = Tree((0,), (220,), (-1,), (-2,), ((0, 15, 0, 0), (15, 0, 0, 0)))
model = Model("trial", ("rr_over_previous",), (early_is_s,))
samples = simulate(60).samples
with NativeStream(model, "ifs") as core:
    beats = core.push(samples)
assert beats == Stream(model).push(samples)
assert {"N", "S"} <= {beat.label for beat in beats}
"""


@needs_compiler
def test_the_walk_throughs_add_a_feature_and_a_back_end_that_work(tmp_path):
    copy = tmp_path / "beatforest"
    for folder in ("codegen", "firmware", "hil", "host"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns(".pio"))

    def insert(path, text, before):
        head, found, tail = (copy / path).read_text("utf-8").rpartition(before)
        assert found
        (copy / path).write_text(head + text + found + tail, "utf-8")

    feature, registry_row, backend, backend_row = blocks("guides/extending", "python")
    twin, declaration = blocks("guides/extending", "c")
    (template,) = blocks("guides/extending", "jinja")
    insert("host/pipeline/features/timing.py", feature, "def rr_jitter")
    insert("firmware/core/features/bf_timing.c", twin, "#endif")
    insert("firmware/core/features/bf_features.h", declaration, "int16_t bf_rr_jitter")
    insert("host/pipeline/features/registry.py", registry_row, "_timing(timing.rr_jitter")
    (copy / "codegen/backends/ifs.py").write_text(backend, "utf-8")
    (copy / "codegen/templates/ifs.c.j2").write_text(template, "utf-8")
    insert("codegen/backends/__init__.py", "from . import ifs\n", "from . import")
    insert("codegen/backends/__init__.py", backend_row, '"packed":')

    # `python -c` looks in its working folder first, so it imports the copy.
    command = [sys.executable, "-c", COMPARE_THE_EXTENDED_COPY]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
