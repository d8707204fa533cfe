"""Recognising and flashing boards.

`pio run -t upload` imports this as a top-level package, in PlatformIO's own Python. So it needs
only the standard library and pyserial, and nothing else of beatforest.
"""
