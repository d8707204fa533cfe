"""The error that uploads end with."""


class UploadError(Exception):
    """An upload was refused or failed. The message is one line: cause, then remedy."""
