"""The C files that features declare are all that they need, and no file is left without a user."""

import shutil
import subprocess
from dataclasses import replace

import pytest

from beatforest.codegen.backends import BACKENDS
from beatforest.codegen.export import export_library
from beatforest.codegen.library import BASE_FILES, library_sources
from beatforest.firmware import CORE_DIR
from beatforest.host import EventSettings, load_model
from beatforest.host.pipeline.events import EVENTS_PART
from beatforest.host.pipeline.features.parts import with_needs
from beatforest.host.pipeline.features.registry import FEATURES
from beatforest.host.pipeline.forest import SHARES_PART
from beatforest.host.pipeline.rhythm import RHYTHM_PART


def files_of(parts):
    return frozenset(name for part in with_needs(parts) for name in part.files)


ONE_FEATURE_FOR_EACH_SET_OF_FILES = {files_of(each.uses): name for name, each in FEATURES.items()}


def link(sources, folder):
    for name, text in sources.items():
        (folder / name).write_text(text, encoding="utf-8")
    flags = ["-std=c99", "-Wall", "-Werror", "-shared", "-fPIC", "-Wl,--no-undefined"]
    command = ["cc", *flags, *folder.glob("*.c"), "-o", folder / "core.so"]
    return subprocess.run(command, capture_output=True, text=True).stderr


@pytest.mark.parametrize("name", ONE_FEATURE_FOR_EACH_SET_OF_FILES.values())
def test_a_feature_links_from_the_files_that_it_declares(random_model, tmp_path, name):
    model = replace(random_model(features=1), features=(name,))
    assert link(library_sources(model, "packed"), tmp_path) == ""


def test_rhythm_links_beside_a_model_that_shares_no_file_with_it(random_model, tmp_path):
    model = replace(random_model(features=1), features=("rr0",))
    sources = library_sources(model, "packed", rhythm_model=load_model("rhythm", task="rhythm"))
    assert link(sources, tmp_path) == ""


def test_a_library_holds_no_file_of_another_feature(random_model):
    sources = library_sources(replace(random_model(features=1), features=("rr_jitter",)), "packed")
    assert "bf_timing.c" in sources
    assert not {"bf_families.h", "bf_shape.c", "bf_paper.c", "bf_rhythm.c"} & sources.keys()


def test_every_file_of_the_core_is_declared_and_can_go_into_one_folder():
    declared = {*BASE_FILES, *files_of([RHYTHM_PART, EVENTS_PART, SHARES_PART])}.union(
        *ONE_FEATURE_FOR_EACH_SET_OF_FILES, *(backend.core_files for backend in BACKENDS.values())
    )
    present = list(CORE_DIR.rglob("*.[ch]"))
    assert declared == {path.relative_to(CORE_DIR).as_posix() for path in present}
    assert len({path.name for path in present}) == len(present)


def test_events_are_in_a_library_only_when_asked_for():
    without = library_sources(load_model(), "packed")
    assert not [name for name in without if "event" in name]
    assert "BF_USES_EVENTS" not in without["bf_model.h"]


@pytest.mark.parametrize(
    "compiler", ["cc", "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb", "avr-gcc -mmcu=atmega2560"]
)
def test_events_compile_without_a_warning(compiler, tmp_path):
    if not shutil.which(compiler.split()[0]):
        pytest.skip(f"{compiler} is not installed")
    source_dir = (
        export_library(load_model(), tmp_path, with_hil=True, events=EventSettings()) / "src"
    )
    sources = [
        *source_dir.glob("*event*.c"),
        *source_dir.glob("bf_hil*.c"),
        source_dir / "beatforest.c",
    ]
    flags = ["-std=c99", "-pedantic", "-Os", "-Wall", "-Wextra", "-Wconversion", "-Werror", "-c"]
    subprocess.run([*compiler.split(), *flags, *sources], cwd=tmp_path, check=True)
