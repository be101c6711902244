"""The two SQL constructs that differ between SQLite and PostgreSQL: text, and sorting by time."""

import re
from typing import Any

from sqlalchemy import Dialect, Text, TypeDecorator
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement

# A noncharacter, which Unicode sets aside for such use.
_ESCAPE = "\uffff"
_ESCAPED = re.compile(f"{_ESCAPE}([01])")


class _TextWithZeros(TypeDecorator[str]):
    """A text column that can hold U+0000.

    PostgreSQL's text cannot hold it, but an instrument's serial number may contain it.
    """

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: str | None, dialect: Dialect) -> str | None:
        return value and value.replace(_ESCAPE, f"{_ESCAPE}1").replace("\0", f"{_ESCAPE}0")

    def process_result_value(self, value: str | None, dialect: Dialect) -> str | None:
        if value and _ESCAPE in value:
            return _ESCAPED.sub(lambda found: _ESCAPE if found[1] == "1" else "\0", value)
        return value


AnyText = Text().with_variant(_TextWithZeros(), "postgresql")


class Instant(FunctionElement[Any]):
    """Sorts ISO 8601 times as times. As text they are out of order when the clocks go back."""

    inherit_cache = True


@compiles(Instant, "sqlite")
def _julian_day(element: Instant, compiler: SQLCompiler, **options: Any) -> str:
    return f"julianday({compiler.process(element.clauses, **options)})"


@compiles(Instant, "postgresql")
def _timestamp(element: Instant, compiler: SQLCompiler, **options: Any) -> str:
    return f"CAST({compiler.process(element.clauses, **options)} AS timestamptz)"
