"""The error that users are meant to see."""


class BeatforestError(Exception):
    """A problem that the user can put right. The message is one line: cause, then remedy."""


class DataUnavailableError(BeatforestError):
    """A public record is not on this machine and cannot be downloaded."""
