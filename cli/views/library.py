"""What `export` says about the library that it wrote."""

from ...host.results.exported import ExportedLibrary
from .console import out


def print_library(library: ExportedLibrary) -> None:
    model, directory = library.model, library.directory
    out.print(f"Exported model {model.name} ({model.hash}) with {library.backend} to {directory}")
    if rhythm := library.rhythm_model:
        out.print(f"It holds the rhythm model {rhythm.name} ({rhythm.hash}) too.")
    if events := library.events:
        limits = ", ".join(events.changed_limits()) or "the default limits"
        out.print(f"It finds events ({events.hash}) too, with {limits}.")
    out.print(f"{directory / 'README.md'} says how to add it to your firmware.")
