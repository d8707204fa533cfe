"""Formats that hold named arrays and say nothing of their meaning. They are read as tables."""
