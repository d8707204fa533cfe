"""The C core, compiled for this computer and loaded into Python, in place of its slower twin."""
