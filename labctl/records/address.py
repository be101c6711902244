"""Parses a database's address: a file, or a PostgreSQL URL whose password is never shown."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import unquote

from labctl.errors import InputError

EXAMPLE = "postgresql://USER@HOST/DATABASE"
_SCHEME = re.compile(r"postgres(?:ql)?(?:\+psycopg2?)?://", re.IGNORECASE)
# Also what becomes of a URL in a `Path`, and libpq's other way of writing one.
_NO_FILE = re.compile(r"^\s*(?:[a-z][\w+.-]+:[/\\]|postgres(?:ql)?:)|://|password\s*=", re.I)
_PASSWORD_PARAMETER = re.compile(r"(?<=[?&])password=([^&]*)&?", re.IGNORECASE)
_HOST = r"(?:\[[\w:.%]+\]|[\w.%-]*)(?::[0-9]{1,5})?"
_PLACE = re.compile(rf"{_HOST}(?:,{_HOST})*(?:/[^/?:]*)?(?:\?\w+=[^&]*(?:&\w+=[^&]*)*)?")


@dataclass(frozen=True)
class Server:
    """The address of a PostgreSQL database.

    `url` has no password. Without one here, libpq looks in PGPASSWORD and its password file.
    """

    url: str
    password: str = field(default="", repr=False, compare=False)

    def __str__(self) -> str:
        return self.url


Location = Path | Server


def locate(given: Location | str) -> Location:
    """What is neither a file's name nor a sound URL is not quoted, as it may hold a password."""
    if isinstance(given, Server):
        return given
    return parse_url(str(given)) if _NO_FILE.search(str(given)) else Path(given)


def without_password(url: str) -> str:
    """For a setting that is stored and shown. Raises `ValueError`, as a model's checks do."""
    try:
        server = parse_url(url)
    except InputError:
        raise ValueError(f"write it as {EXAMPLE}") from None
    if server.password:
        raise ValueError(
            "leave the password out, since every journal keeps a copy of this file. "
            "It belongs in libpq's password file, or in PGPASSWORD"
        )
    return server.url


def parse_url(text: str) -> Server:
    """A password may hold @, / or ? as they are: it runs up to the last @."""
    scheme = _SCHEME.match(text := text.strip())
    rest = text[scheme.end() :] if scheme else ""
    passwords = _PASSWORD_PARAMETER.findall(rest)
    login, _, place = _PASSWORD_PARAMETER.sub("", rest).rstrip("?&").rpartition("@")
    user, _, password = login.partition(":")
    if not scheme or not _PLACE.fullmatch(place) or re.search(r"password\s*=", place + user, re.I):
        raise InputError(f"That is no URL of a laboratory's database. Write it as {EXAMPLE}")
    user = user.replace("@", "%40") + "@" if user else ""
    return Server(f"postgresql://{user}{place}", unquote(passwords[-1] if passwords else password))
