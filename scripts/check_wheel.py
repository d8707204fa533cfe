"""Fail unless a wheel holds exactly the files that git tracks in the packages' folders."""

import subprocess
import sys
import tomllib
from pathlib import Path
from zipfile import ZipFile


def main() -> None:
    project = tomllib.loads(Path("pyproject.toml").read_text(encoding="utf-8"))
    folders = project["tool"]["setuptools"]["package-dir"].values()
    listing = subprocess.check_output(["git", "ls-files", *folders], text=True)
    tracked = {f"beatforest/{name}" for name in listing.splitlines()}
    with ZipFile(sys.argv[1]) as wheel:
        packed = {name for name in wheel.namelist() if name.startswith("beatforest/")}
    faults = [f"not in the wheel: {name}" for name in sorted(tracked - packed)]
    faults += [f"in the wheel but not in git: {name}" for name in sorted(packed - tracked)]
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
