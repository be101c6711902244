"""Translates finished English text into another language, with gettext catalogues."""

from labctl.languages.catalogue import ENGLISH, languages
from labctl.languages.translator import Translator

__all__ = ["ENGLISH", "Translator", "languages"]
