"""Errors that a user is meant to read."""


class LabctlError(Exception):
    """Something went wrong, and the message says what and what to try."""


class InputError(LabctlError):
    """A file, option or value cannot be used. Nothing was changed."""


class StorageError(LabctlError):
    """The database cannot be read or written."""
