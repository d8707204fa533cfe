"""From a model to an image on a board: building with PlatformIO, and flashing."""
