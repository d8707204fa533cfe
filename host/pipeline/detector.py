"""Decides which peaks are beats. Twin: bf_detector.c."""

from .peaks import Peak


class Detector:
    def __init__(self) -> None:
        self._level = 1500

    def is_beat(self, peak: Peak) -> bool:
        if peak.height > max(self._level * 7 >> 4, 200):
            self._level += (min(peak.height, 2 * self._level) - self._level) >> 2
            return True
        self._level -= self._level >> 6
        return False
