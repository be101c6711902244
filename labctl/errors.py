"""Errors that a user is meant to read."""

__all__ = ["InputError", "LabctlError"]


class LabctlError(Exception):
    """Something went wrong, and the message says what and what to try."""


class InputError(LabctlError):
    """A file, option or value cannot be used. Nothing was changed."""


class StorageError(LabctlError):
    """The database cannot be read or written."""


class BenchInUse(InputError):
    """Another labctl has the bench's ports."""


class UnfitEquipment(InputError):
    """Equipment is overdue or not the registered one, and no reason was given to go ahead."""

    def __init__(self, objections: tuple[str, ...]) -> None:
        super().__init__(" ".join(objections) + " To run all the same, say why with --reason.")
        self.objections = objections


class RunStopped(LabctlError):
    """A run ended early, as `aborted` or `interrupted`. What it had stored is kept."""

    def __init__(self, session: str, status: str, reason: str) -> None:
        super().__init__(f"{reason} The readings are kept. Carry on with: labctl resume {session}")
        self.session = session
        self.status = status
        self.reason = reason


def why_not_utf_8(text: str) -> str:
    """What to tell the user of a text that holds bytes in another encoding; else nothing."""
    if (shown := text.encode(errors="replace").decode()) == text:
        return ""
    return f"{shown!r} is not UTF-8. Set the terminal, or save the script, to UTF-8."
