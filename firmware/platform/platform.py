"""A PlatformIO platform that downloads nothing."""

import json
from importlib.util import find_spec
from pathlib import Path

from platformio.dependencies import get_core_dependencies
from platformio.package.manager.core import get_core_package_dir
from platformio.package.meta import PackageItem, PackageMetadata, PackageSpec
from platformio.public import PlatformBase

SCONS = "tool-scons"


class BeatforestPlatform(PlatformBase):  # type: ignore[misc]
    def configure_default_packages(self, variables: dict[str, object], targets: list[str]) -> None:
        if find_spec("SCons") and not get_core_package_dir(SCONS, auto_install=False):
            _register_installed_scons(Path(self.pm.package_dir) / SCONS)
        super().configure_default_packages(variables, targets)


def _register_installed_scons(folder: Path) -> None:
    """Offer Python's own SCons as the package that PlatformIO would otherwise download."""
    version = get_core_dependencies()[SCONS].lstrip("~")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "scons.py").write_text("import runpy\nrunpy.run_module('SCons')\n")
    (folder / "package.json").write_text(json.dumps({"name": SCONS, "version": version}))
    spec = PackageSpec(owner="platformio", name=SCONS)
    PackageItem(str(folder), PackageMetadata("tool", SCONS, version, spec)).dump_meta()
