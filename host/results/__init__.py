"""Results: summaries of a recording's beats, and the files that are written."""
