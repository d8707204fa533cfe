"""The export, built as its README says, from projects that know nothing of this one."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest

from beatforest.codegen.backends import BACKENDS
from beatforest.codegen.export import export_library
from beatforest.firmware import PROJECT_DIR
from beatforest.hil.building.platformio import run_platformio
from beatforest.host.model import load_model
from beatforest.host.pipeline.features.registry import FEATURES
from beatforest.host.simulator import simulate
from beatforest.host.stream import Stream

WARNINGS = ("-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror")
COMPILERS = {
    "gcc": ("gcc", "-std=c99"),
    "clang": ("clang", "-std=c99"),
    "avr-gcc": ("avr-gcc", "-std=c99", "-mmcu=atmega328p"),
    "g++": ("g++", "-xc++", "-std=c++11"),
}

CMAKE_START = "cmake_minimum_required(VERSION 3.13)\nproject(app C)\n"
CMAKE_PROGRAM = "add_executable(app main.c)\ntarget_link_libraries(app PRIVATE beatforest)\n"
# Neither SDK is at hand, so these stand in for the few commands of theirs that the library calls.
CMAKE_HEADS = {
    "plain": "add_subdirectory(beatforest)\n",
    "within an ESP-IDF component": """
set(ESP_PLATFORM 1)
set(COMPONENT_DIR ${CMAKE_SOURCE_DIR})
add_subdirectory(beatforest)
""",
    "ESP-IDF": """
set(ESP_PLATFORM 1)
set(COMPONENT_DIR ${CMAKE_SOURCE_DIR}/beatforest)
function(idf_component_register)
    cmake_parse_arguments(ARG "" "" "SRCS;INCLUDE_DIRS" ${ARGN})
    add_library(component STATIC ${ARG_SRCS})
    target_include_directories(component PUBLIC ${ARG_INCLUDE_DIRS})
endfunction()
add_subdirectory(beatforest)
add_library(beatforest ALIAS component)
""",
    "Zephyr": """
set(CONFIG_BEATFOREST y)
macro(zephyr_library_named name)
    add_library(${name} STATIC "")
    target_include_directories(${name} PUBLIC ${zephyr_includes})
endmacro()
macro(zephyr_include_directories folder)
    set(zephyr_includes ${folder})
endmacro()
function(zephyr_library_sources)
    target_sources(beatforest PRIVATE ${ARGN})
endfunction()
add_subdirectory(beatforest/zephyr)
""",
}
ESP_IDF_FIRST_PASS = """
set(ESP_PLATFORM 1)
set(COMPONENT_DIR ${CMAKE_CURRENT_LIST_DIR}/beatforest)
macro(idf_component_register)
    message("${ARGN}")
endmacro()
include(${COMPONENT_DIR}/CMakeLists.txt)
"""
PLATFORMIO_PROJECT = """\
[platformio]
core_dir = .pio/core

[env:native]
platform = symlink://{platform}
board = native
"""


def run(*command, cwd):
    if shutil.which(command[0]) is None:
        pytest.skip(f"{command[0]} is not installed")
    result = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout + result.stderr


def start_project(folder, backend="packed", library="beatforest", main="main.c"):
    """Export the library, copy its README's program, and return the library's C files."""
    export_library(load_model(), folder / library, backend)
    readme = (folder / library / "README.md").read_text()
    (folder / main).parent.mkdir(exist_ok=True)
    (folder / main).write_text(re.search(r"```c\n(.*?)```", readme, re.DOTALL)[1])
    return sorted((folder / library).glob("src/*.c"))


def assert_labels_like_the_host(program):
    samples, host = simulate(30).samples, Stream(load_model())
    expected = [f"{beat.sample} {beat.label}" for beat in host.push(samples) + host.flush()]
    text = "\n".join(map(str, samples))
    result = subprocess.run([program], input=text, capture_output=True, text=True, check=True)
    assert len(expected) > 30
    assert result.stdout.splitlines() == expected


@pytest.fixture
def project(tmp_path):
    folder = tmp_path / "my projéct"
    folder.mkdir()
    return folder


@pytest.mark.parametrize("backend", BACKENDS)
def test_plain_cc(project, backend):
    run("cc", "-I", "beatforest/src", "main.c", *start_project(project, backend), cwd=project)
    assert_labels_like_the_host(project / "a.out")


def test_a_cpp_program_that_includes_the_header_twice(project):
    run("cc", "-c", *start_project(project, main="main.cpp"), cwd=project)
    flags = ("-I", "beatforest/src", "-include", "beatforest.h", *WARNINGS)
    run("c++", *flags, "main.cpp", *project.glob("*.o"), cwd=project)
    assert_labels_like_the_host(project / "a.out")


def test_platformio_finds_the_library_in_lib(project):
    start_project(project, library="lib/beatforest", main="src/main.c")
    settings = PLATFORMIO_PROJECT.format(platform=PROJECT_DIR / "platform")
    (project / "platformio.ini").write_text(settings)
    result = run_platformio(project, [])
    assert result.returncode == 0, result.stdout
    assert "beatforest @ " in result.stdout
    assert_labels_like_the_host(project / ".pio/build/native/program")


@pytest.mark.parametrize("head", CMAKE_HEADS)
def test_cmake(project, head):
    start_project(project)
    (project / "CMakeLists.txt").write_text(CMAKE_START + CMAKE_HEADS[head] + CMAKE_PROGRAM)
    run("cmake", "-B", "build", cwd=project)
    run("cmake", "--build", "build", cwd=project)
    assert_labels_like_the_host(project / "build/app")


def test_esp_idf_can_read_the_component_as_a_script(project):
    start_project(project)
    (project / "early.cmake").write_text(ESP_IDF_FIRST_PASS)
    assert "src/beatforest.c" in run("cmake", "-P", "early.cmake", cwd=project)


def test_the_library_meets_the_arduino_library_managers_rules(tmp_path):
    """Those of arduino-lint that can be told without the network."""
    library = export_library(load_model(), tmp_path)
    lines = (library / "library.properties").read_text(encoding="ascii").splitlines()
    fields = dict(line.split("=", 1) for line in lines)
    required = "name version author maintainer sentence paragraph category url architectures"
    assert all(fields[name] for name in required.split())
    assert re.fullmatch(r"(?!arduino)\w[\w.-]{,15}", fields["name"], re.IGNORECASE)
    assert re.fullmatch(r"\d+\.\d+\.\d+", fields["version"])
    assert re.fullmatch(r"https://\S+", fields["url"])
    assert not fields["paragraph"].startswith(fields["sentence"])
    assert fields["includes"] == f"{fields['name']}.h"
    assert (library / "src" / fields["includes"]).is_file()
    sketches = [path.relative_to(library).parts for path in library.rglob("*.ino")]
    assert sketches and all(
        parts == ("examples", parts[1], f"{parts[1]}.ino") for parts in sketches
    )


@pytest.mark.parametrize("compiler", ["gcc", "clang", "avr-gcc"])
@pytest.mark.parametrize("every_feature", [False, True])
def test_the_whole_library_compiles_without_warnings(
    random_model, tmp_path, compiler, every_feature
):
    model = random_model(features=len(FEATURES)) if every_feature else load_model()
    sources = export_library(model, tmp_path, with_hil=True).glob("src/*.c")
    assert run(*COMPILERS[compiler], *WARNINGS, "-Os", "-c", *sources, cwd=tmp_path) == ""


@pytest.mark.parametrize("compiler", COMPILERS)
@pytest.mark.parametrize("backend", BACKENDS)
def test_every_back_ends_forest_compiles_without_warnings(
    random_model, tmp_path, backend, compiler
):
    for model in (random_model(thresholds=[-32768, 0, 32767]), random_model(leaves=1)):
        source = export_library(model, tmp_path, backend) / "src/bf_model_forest.c"
        assert run(*COMPILERS[compiler], *WARNINGS, "-Os", "-c", source, cwd=tmp_path) == ""


def test_the_c_example_in_the_projects_readme_compiles(project):
    start_project(project)
    readme = (Path(__file__).parents[2] / "README.md").read_text(encoding="utf-8")
    (project / "example.c").write_text(re.search(r"```c\n(.*?)```", readme, re.DOTALL)[1])
    run(*COMPILERS["gcc"], *WARNINGS, "-Ibeatforest/src", "-c", "example.c", cwd=project)
    assert (project / "example.o").is_file()
