"""`beatforest doctor`: what is installed, what is missing, and how to get it."""

from itertools import groupby

from .. import options
from ..views.console import out, print_json


def run(data: options.DataDir = None, json: options.Json = False) -> None:
    """Check compilers, emulators, upload tools, data and serial ports.

    Each board needs only its own tools, so the exit status is 0 whatever is missing.
    """
    from ...hil.doctor import examine

    examination = examine(data)
    if json:
        print_json(examination.as_dict())
        return
    width = max(len(check.name) for check in examination.checks)
    for group, members in groupby(examination.checks, lambda check: check.group):
        out.print(group, style="bold")
        for check in members:
            verdict, style = ("ok", "green") if check.ok else ("not ok", "yellow")
            out.print(f"  {verdict:<8}", style=style, end="")
            out.print(f"{check.name:<{width}}  {check.detail}")
            if check.remedy:
                out.print(f"{'':10}{check.remedy}")
