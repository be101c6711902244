"""Translates finished English text by matching it against a catalogue's messages.

Results are stored as sentences with their figures in them, so there is no call to gettext at the
place where they are worded. A placeholder's name says what it may stand for (docs/languages.md),
and a message applies only if every one of its placeholders is accounted for.
"""

import datetime
import re
from collections.abc import Iterable
from typing import NamedTuple

from labctl.languages.catalogue import ENGLISH, PLACEHOLDER, Pattern, catalogue

# Bounds on the work for one text. What lies beyond them stays in English.
_MOST_TRIES = 20_000
_DEEPEST = 60
_MOST_SENTENCES_IN_A_MESSAGE = 6

_DATE_FORMAT = "yyyy-MM-dd"
_SYMBOLS = re.compile(
    r"[mk]?g|[cdmµ]?m|m?L|m?s|min|h|K|C|h?Pa|[EIPRUdektuyντχδ]|exp|GUM|CMC|Monte|Carlo"
)
_LETTERS = re.compile(r"[^\W\d_²³¹⁰⁴-⁹]+")
_NO_FIGURE = re.compile(r"\.(?!\d)|\d\.\d+\.\d|\d{4}-\d\d-\d\d")
_DATE = re.compile(r"(\d{4}-\d\d-\d\d)( \d\d:\d\d)?")
_SENTENCE_BREAK = re.compile(r"(?<=\.)(?<!\b[Nn][or]\.) ")
_PROSE = re.compile(r"(?<!\S)[A-Za-z][a-z]{2,}(?![^\s,.])|\. [A-Z]")


class _Found(NamedTuple):
    """A translated text.

    `english` holds the sentences that `text` has untranslated.
    """

    text: str
    english: tuple[str, ...] = ()


class Translator:
    """Translates a text when called with it.

    `untranslated` gathers the sentences that it left in English. `names` are users' words that may
    stand inside a sentence, such as the markings of weights.
    """

    def __init__(self, language: str, names: Iterable[str] = ()) -> None:
        self.language = language
        self.untranslated: list[str] = []
        self.decimal_mark = "."
        if language == ENGLISH:
            return
        self._catalogue = catalogue(language)
        self.decimal_mark = self._catalogue.decimal_mark
        known = [re.escape(name) for name in sorted(set(names), key=len, reverse=True) if name]
        self._in_names = re.compile(
            rf"(?<!\w)(?:{'|'.join(known) or '(?!)'})(?!\w)|(?<= )(and|or)(?= )"
        )
        self._phrases: dict[str, _Found | None] = {}
        self._tries = self._depth = 0

    def __call__(self, text: str) -> str:
        if self.language == ENGLISH:
            return text
        self._tries, self._phrases = 0, {}
        found = self._figure(text) or self._message(text)
        self.untranslated += [each for each in found.english if each not in self.untranslated]
        return found.text

    def _message(self, text: str) -> _Found:
        """Sentence by sentence, taking as many together as one message covers."""
        sentences, done, start = _SENTENCE_BREAK.split(text), [], 0
        while start < len(sentences):
            furthest = min(len(sentences), start + _MOST_SENTENCES_IN_A_MESSAGE)
            # A quotation may run to the very end.
            last = [len(sentences)] if self._tries < _MOST_TRIES else []
            for end in (*last, *range(furthest, start, -1)):
                if found := self._phrase(" ".join(sentences[start:end])):
                    break
            else:
                found = _Found(sentences[start], (sentences[start],))
            done.append(found)
            start = end
        english = tuple(sentence for each in done for sentence in each.english)
        return _Found(" ".join(each.text for each in done), english)

    def _phrase(self, text: str) -> _Found | None:
        """All of the text, or nothing. A capital at its start is kept."""
        if text not in self._phrases:
            self._phrases[text] = None
            found = self._figure(text) or self._date(text) or self._look_up(text)
            lowered = text[:1].lower() + text[1:]
            if not found and lowered != text and (found := self._look_up(lowered)):
                found = found._replace(text=found.text[:1].upper() + found.text[1:])
            self._phrases[text] = found
        return self._phrases[text]

    def _look_up(self, text: str) -> _Found | None:
        if translation := self._catalogue.messages.get(text):
            return _Found(translation)
        if self._depth >= _DEEPEST or self._tries >= _MOST_TRIES:
            return None
        self._depth += 1
        try:
            for pattern in self._catalogue.candidates(text):
                if parts := self._match(pattern, 0, text[len(pattern.literals[0]) :]):
                    return _filled(pattern, parts)
            return None
        finally:
            self._depth -= 1

    def _match(self, pattern: Pattern, index: int, text: str) -> list[_Found] | None:
        """The translations of the placeholders from `index` on, with which `text` begins."""
        kind, after = pattern.placeholders[index].rstrip("0123456789"), pattern.literals[index + 1]
        if index == len(pattern.placeholders) - 1:
            found = text.endswith(after) and self._fill(kind, text.removesuffix(after))
            return [found] if found else None
        end = 0
        while (end := text.find(after, end + 1)) > 0 and self._tries < _MOST_TRIES:
            if (found := self._fill(kind, text[:end])) and (
                rest := self._match(pattern, index + 1, text[end + len(after) :])
            ):
                return [found, *rest]
        return None

    def _fill(self, kind: str, text: str) -> _Found | None:
        self._tries += 1 + len(text) // 100
        if not text:
            return None
        match kind:
            case "x":
                return self._figure(text)
            case "date":
                return self._date(text)
            case "text":
                return self._phrase(text)
            case "message":
                return self._message(text)
            case "channel" if text in self._catalogue.messages:
                return _Found(self._catalogue.messages[text])
            case "quote":
                return _Found(text)
        return self._name(text)

    def _figure(self, text: str) -> _Found | None:
        """Numbers, units and symbols, of which only the decimal marks change."""
        words = (word[0] for word in _LETTERS.finditer(text))
        if not all(map(_SYMBOLS.fullmatch, words)) or _NO_FIGURE.search(text):
            return None
        return _Found(text.replace(".", self.decimal_mark))

    def _date(self, text: str) -> _Found | None:
        from babel.dates import format_date

        if not (found := _DATE.fullmatch(text)):
            return None
        try:
            day = datetime.date.fromisoformat(found[1])
        except ValueError:
            return None
        form = self._catalogue.messages.get(_DATE_FORMAT, _DATE_FORMAT)
        return _Found(format_date(day, form, self.language) + (found[2] or ""))

    def _name(self, text: str) -> _Found | None:
        """One name or a list of them. English that is no known name must not pass for one."""
        if _PROSE.search(self._in_names.sub("", text)):
            return None
        words = self._catalogue.messages
        return _Found(self._in_names.sub(lambda each: words.get(each[1], each[0]), text))


def _filled(pattern: Pattern, parts: list[_Found]) -> _Found:
    texts = dict(zip(pattern.placeholders, (part.text for part in parts), strict=True))
    english = tuple(sentence for part in parts for sentence in part.english)
    return _Found(PLACEHOLDER.sub(lambda found: texts[found[1]], pattern.translation), english)
