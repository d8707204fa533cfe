"""Keeps programs working that know `DataOptions` by its earlier name."""

from .data_options import DataOptions

Library = DataOptions
