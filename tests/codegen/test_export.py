"""What an export holds, and what it does to a folder that is already there."""

import hashlib
import json
import subprocess

import pytest

from beatforest.codegen import export
from beatforest.codegen.backends import BACKENDS
from beatforest.codegen.export import MANIFEST, export_library
from beatforest.codegen.library import model_sources
from beatforest.firmware import PROJECT_DIR
from beatforest.host.errors import BeatforestError
from beatforest.host.model import Model, load_model, save_model


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def compiler_errors(library, source):
    command = ["cc", "-fsyntax-only", "-I", library / "src", library / "src" / source]
    return subprocess.run(command, capture_output=True, text=True).stderr


def test_the_committed_model_is_the_default_ones():
    committed = {path.name: path.read_text() for path in (PROJECT_DIR / "model").glob("*.[ch]")}
    assert committed == model_sources(load_model()), "run: python -m beatforest.codegen"


@pytest.mark.parametrize("backend", BACKENDS)
def test_another_process_exports_the_same_bytes(random_model, run_cli, tmp_path, backend):
    model, folder = random_model(), tmp_path / "my librarý"
    save_model(model, tmp_path / "m.json")
    result = run_cli(
        "export", "--model", tmp_path / "m.json", "--backend", backend, "-o", folder, "--json"
    )
    assert json.loads(result.stdout)["hash"] == model.hash
    assert contents(folder) == contents(export_library(model, tmp_path / "again", backend))


def test_the_library_carries_the_projects_licence(random_model, tmp_path):
    licence = export_library(random_model(), tmp_path) / "LICENSE"
    assert licence.read_text() == (PROJECT_DIR.parent / "LICENSE").read_text()


def test_generated_files_name_their_model(random_model):
    model = random_model()
    for text in model_sources(model).values():
        assert f"random ({model.hash})" in text.splitlines()[0]


@pytest.mark.parametrize("source", ["bf_model.c", "bf_model_forest.c", "beatforest.c"])
def test_a_runtime_of_another_version_is_refused(random_model, tmp_path, source):
    header = export_library(random_model(), tmp_path) / "src/beatforest.h"
    assert compiler_errors(tmp_path, source) == ""
    header.write_text(header.read_text().replace("RUNTIME_VERSION ", "RUNTIME_VERSION 9"))
    assert "of the beatforest runtime" in compiler_errors(tmp_path, source)


def test_files_of_two_models_do_not_compile_together(random_model, tmp_path):
    export_library(random_model(), tmp_path)
    other = model_sources(random_model(seed=1))["bf_model_forest.c"]
    (tmp_path / "src/bf_model_forest.c").write_text(other)
    assert "different models" in compiler_errors(tmp_path, "bf_model_forest.c")


def test_only_the_code_that_the_model_needs_is_exported(random_model, tmp_path):
    trees = random_model(features=1).trees
    plain = contents(export_library(Model("a", ("rr0_over_mean",), trees), tmp_path / "a"))
    shaped = Model("b", ("hbf_d4_c1",), trees)
    other = contents(export_library(shaped, tmp_path / "b", "emlearn", with_hil=True))
    assert {"src/bf_intervals.c", "src/bf_forest.c"} <= plain.keys() - other.keys()
    assert {"src/bf_hermite.c", "src/bf_hil.c"} <= other.keys() - plain.keys()


def test_exporting_again_leaves_nothing_stale_and_keeps_the_users_files(random_model, tmp_path):
    used = export_library(random_model(features=60), tmp_path / "used", with_hil=True)
    (used / "src/mine.c").write_bytes(b"int mine;")
    model = random_model(seed=1)
    export_library(model, used, "m2cgen")
    fresh = export_library(model, tmp_path / "fresh", "m2cgen")
    assert contents(used) == contents(fresh) | {"src/mine.c": b"int mine;"}


def test_unchanged_files_are_not_touched_so_builds_stay_incremental(random_model, tmp_path):
    source = export_library(random_model(), tmp_path) / "src/beatforest.c"
    before = source.stat()
    export_library(random_model(seed=1), tmp_path)
    assert (source.stat().st_ino, source.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


@pytest.mark.parametrize("edited", ["src/beatforest.c", "src/bf_hil.c", "README.md"])
def test_an_edited_file_stops_the_export_before_anything_changes(random_model, tmp_path, edited):
    export_library(random_model(), tmp_path, with_hil=True)
    (tmp_path / edited).write_text("my change")
    before = contents(tmp_path)
    with pytest.raises(BeatforestError, match="was edited"):
        export_library(random_model(seed=1), tmp_path)
    assert contents(tmp_path) == before


def test_a_projects_own_files_are_not_overwritten(random_model, tmp_path):
    (tmp_path / "CMakeLists.txt").write_bytes(b"project(mine)")
    with pytest.raises(BeatforestError, match=r"CMakeLists\.txt"):
        export_library(random_model(), tmp_path)
    assert contents(tmp_path) == {"CMakeLists.txt": b"project(mine)"}


def test_a_checkout_with_windows_line_ends_can_be_updated(random_model, tmp_path):
    for path, content in contents(export_library(random_model(), tmp_path)).items():
        (tmp_path / path).write_bytes(content.replace(b"\n", b"\r\n"))
    model = random_model(seed=1)
    assert model.hash in (export_library(model, tmp_path) / "src/bf_model.h").read_text()


def test_an_interrupted_export_can_be_followed_by_any_other(random_model, tmp_path, monkeypatch):
    folder = export_library(random_model(), tmp_path / "used")
    write_whole, written = export.write_whole, []

    def write_then_interrupt(path, content):
        write_whole(path, content)
        written.append(path)
        if len(written) == 6:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(export, "write_whole", write_then_interrupt)
        export_library(random_model(seed=1), folder, with_hil=True)
    model = random_model(seed=2)
    export_library(model, folder)
    assert contents(folder) == contents(export_library(model, tmp_path / "fresh"))


def test_a_manifest_cannot_name_files_outside_the_folder(random_model, tmp_path):
    folder = export_library(random_model(), tmp_path / "library")
    checksum = hashlib.sha256((folder / "CMakeLists.txt").read_bytes()).hexdigest()
    (tmp_path / "outside").write_bytes((folder / "CMakeLists.txt").read_bytes())
    (folder / MANIFEST).write_text(f"{checksum}  ../outside\n")
    with pytest.raises(BeatforestError, match="damaged"):
        export_library(random_model(), folder)
    assert (tmp_path / "outside").exists()


@pytest.mark.parametrize("target", ["notes.txt", "notes.txt/library"])
def test_a_file_in_the_way_gets_one_line(run_cli, tmp_path, target):
    (tmp_path / "notes.txt").write_text("keep")
    result = run_cli("export", "-o", tmp_path / target)
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert contents(tmp_path) == {"notes.txt": b"keep"}
