"""The optional parts of the C core. A library holds only those that its models need."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class CorePart:
    """Code and state that the macro BF_USES_<NAME> switches on."""

    name: str
    files: tuple[str, ...] = ()  # paths within firmware/core
    needs: tuple["CorePart", ...] = ()

    @property
    def macro(self) -> str:
        return f"BF_USES_{self.name.upper()}"


def with_needs(parts: Iterable[CorePart]) -> set[CorePart]:
    """These parts, and all that they need in turn."""
    return {each for part in parts for each in (part, *with_needs(part.needs))}
