"""How long-running functions report progress without knowing about terminals."""

from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Called with the step's name, the units done and the units in all (0 if unknown)."""


def silent(step: str, done: int, total: int) -> None:
    """The progress callback that shows nothing."""
