"""What is made of a recording's beats: summaries, and the files that are written."""
