"""Fills the templates in templates/."""

import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..firmware import CORE_DIR


def render(template: str, **values: object) -> str:
    return _environment().get_template(f"{template}.j2").render(values)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent / "templates"),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    header = (CORE_DIR / "beatforest.h").read_text(encoding="utf-8")
    (runtime_version,) = re.findall(r"BF_RUNTIME_VERSION (\d+)", header)
    environment.globals["runtime_version"] = runtime_version
    return environment
