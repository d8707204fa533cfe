"""The error that users are meant to see."""


class BeatforestError(Exception):
    """A problem that the user can put right. The message is one line: cause, then remedy."""
