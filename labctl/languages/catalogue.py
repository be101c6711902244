"""Reads a language's gettext catalogue, and refuses one that would change a figure."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from labctl.errors import InputError

ENGLISH = "en"
FOLDER = Path(__file__).with_name("catalogues")
PLACEHOLDER = re.compile(r"\{([a-z]+\d*)\}")

# Punctuation joins phrases alike in every language.
_JOINS = ("{text}; {text2}", "{text}, {text2}", "{text} / {text2}", "{text} ({text2})", "{text}.")


@dataclass(frozen=True)
class Pattern:
    """A message with placeholders. `literals` are the texts before, between and after them."""

    literals: tuple[str, ...]
    placeholders: tuple[str, ...]
    translation: str

    @classmethod
    def of(cls, english: str, translation: str) -> "Pattern":
        parts = PLACEHOLDER.split(english)
        return cls(tuple(parts[::2]), tuple(parts[1::2]), translation)


class Catalogue:
    def __init__(self, messages: Mapping[str, str], decimal_mark: str) -> None:
        self.messages, self.decimal_mark = messages, decimal_mark
        worded = [Pattern.of(*each) for each in messages.items() if PLACEHOLDER.search(each[0])]
        worded.sort(key=lambda pattern: -sum(map(len, pattern.literals)))
        self._by_initial: dict[str, list[Pattern]] = {}
        for pattern in (*worded, *(Pattern.of(join, join) for join in _JOINS)):
            self._by_initial.setdefault(pattern.literals[0][:1], []).append(pattern)

    def candidates(self, text: str) -> Iterable[Pattern]:
        """The patterns that begin and end as the text does, the most specific first."""
        return (
            pattern
            for initial in (text[:1], "")
            for pattern in self._by_initial.get(initial, ())
            if text.startswith(pattern.literals[0]) and text.endswith(pattern.literals[-1])
        )


def languages() -> list[str]:
    return [ENGLISH, *sorted(path.stem for path in FOLDER.glob("*.po"))]


def catalogue(language: str) -> Catalogue:
    if language not in languages():
        raise InputError(
            f"There is no language {language!r}. Choose from {', '.join(languages())}."
        )
    return read_catalogue(FOLDER / f"{language}.po")


@cache
def read_catalogue(path: Path) -> Catalogue:
    """A message that is empty or marked fuzzy counts as not translated."""
    from babel import UnknownLocaleError
    from babel.messages.pofile import PoFileError, read_po
    from babel.numbers import get_decimal_symbol

    try:
        lines = path.read_text(encoding="utf-8-sig").splitlines()
        entries = read_po(lines, abort_invalid=True)
        decimal_mark = get_decimal_symbol(path.stem)
    except (OSError, ValueError, PoFileError, UnknownLocaleError) as error:
        raise InputError(f"{path}: not a language's catalogue in UTF-8: {error}") from error
    messages = {}
    for entry in entries:
        if entry.id and entry.string and not entry.fuzzy:
            english, translation = str(entry.id), str(entry.string)
            if _fixed_parts(english) != _fixed_parts(translation):
                raise InputError(
                    f"{path}, line {entry.lineno}: the translation must have the same placeholders "
                    f"and figures as {english!r}."
                )
            messages[english] = translation
    return Catalogue(messages, decimal_mark)


def _fixed_parts(message: str) -> list[str]:
    found = re.findall(r"\{[^{}]*\}|\d+(?:[.,]\d+)*", message)
    return sorted(part.replace(",", ".") for part in found)
