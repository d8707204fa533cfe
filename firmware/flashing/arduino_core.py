"""Where the Arduino AVR core is installed."""

import os
from pathlib import Path

_INSTALLED_BY_IDE = (".arduino15", "Library/Arduino15", "AppData/Local/Arduino15")


def find_arduino_core() -> Path | None:
    """The folder that holds cores/ and variants/: ARDUINO_AVR_DIR, Debian's, or the IDE's."""
    if named := os.environ.get("ARDUINO_AVR_DIR"):
        candidates = [Path(named)]
    else:
        candidates = [Path("/usr/share/arduino/hardware/arduino/avr")]
        for folder in _INSTALLED_BY_IDE:
            candidates += sorted(Path.home().glob(f"{folder}/packages/arduino/hardware/avr/*"))
    return next((path for path in candidates if (path / "cores/arduino/Arduino.h").is_file()), None)
