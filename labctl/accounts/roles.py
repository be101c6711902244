"""The three roles. This module imports nothing slow, since the command line's help needs it."""

from enum import StrEnum


class Role(StrEnum):
    """A user's role. Each role may do all that the roles before it may."""

    technician = "technician"
    signatory = "signatory"
    administrator = "administrator"

    def includes(self, other: "Role") -> bool:
        return list(Role).index(self) >= list(Role).index(other)
