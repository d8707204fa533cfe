"""Talking to a board: finding it, the serial line, frames, messages and reliable transfer."""
