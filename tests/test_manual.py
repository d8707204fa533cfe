"""The manual's links lead somewhere, and its commands use flags that exist."""

import re
from pathlib import Path

import pytest
from typer.main import get_command

from beatforest.cli.main import app

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
INDEX = ROOT / "docs/README.md"
TOPICS = sorted((ROOT / "docs").glob("*/*.md"))

each_page = pytest.mark.parametrize(
    "page", [README, INDEX, *TOPICS], ids=lambda page: page.relative_to(ROOT).as_posix()
)


def prose(page):
    return re.sub(r"(?s)```.*?```", "", page.read_text("utf-8"))


def links(page):
    """The file and the anchor of each link within the project."""
    for target in re.findall(r"\]\((?!\w+:)([^)]+)\)", prose(page)):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"(?m)^#+ (.+)", prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_to_a_file_and_a_heading(page):
    for path, anchor in links(page):
        assert path.exists()
        assert not anchor or anchor in anchors(path)


def test_the_index_lists_every_page():
    assert set(TOPICS) <= {path for path, _ in links(INDEX)}


@each_page
def test_commands_and_their_flags_exist(page):
    commands = get_command(app).commands
    code = re.findall(r"(?s)```sh\n(.*?)```", page.read_text("utf-8"))
    code += re.findall(r"`([^`]+)`", prose(page))
    for name, arguments in re.findall(r"(?m)^beatforest ([a-z]+)([^#\n]*)", "\n".join(code)):
        known = {flag for parameter in commands[name].params for flag in parameter.opts}
        assert set(re.findall(r" (--?[a-z][a-z-]*)", arguments)) <= known | {"--help"}


@each_page
def test_source_files_that_are_named_exist(page):
    folders = "benchmarks|cli|codegen|firmware|hil|host|scripts|tests|train"
    for path in re.findall(rf"[` ]((?:{folders})/[\w./-]*\w)", prose(page)):
        is_placeholder = re.search("NAME|myboard", path)
        assert is_placeholder or (ROOT / path).exists()
