"""The page that corrects field data: upload a logger's file, choose a column, download the copy."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args

from starlette.exceptions import HTTPException
from starlette.responses import FileResponse, Response

from labctl import calculations
from labctl.console.editing import fields
from labctl.console.editing.keys import Key
from labctl.console.routing import Visit, page
from labctl.console.uploads import as_sent
from labctl.errors import InputError
from labctl.field.readings import EMPTYING_MM
from labctl.field.report import field_summary
from labctl.field.series import Kind
from labctl.files.tables.body import blocks
from labctl.files.tables.header_search import find_header
from labctl.files.tables.sheets import read_sheets
from labctl.records.address import Server
from labctl.records.searching import calibrations
from labctl.reports.summary import Summary

_ROWS_SHOWN = 6
_CALIBRATIONS_OFFERED = 100
_OPTIONS = (
    Key("unit", "text", help="of the column, where the file does not say"),
    Key("missing", "numbers", help="further numbers that mean no reading"),
    Key("emptying_mm", "number", default=EMPTYING_MM, help="a greater fall is an emptying"),
    Key("interval_s", "number", help="from row to row, where no column has the time"),
    Key("resolution", "number", help="of the readings, if the logger kept fewer digits"),
)


@dataclass(frozen=True)
class _Preview:
    """The first rows of an uploaded file.

    `columns` gives each heading by the name with which `correct` finds that column.
    """

    columns: dict[str, str]
    rows: list[list[str]]


def show(visit: Visit) -> Response:
    form, preview, summary = visit.form, None, None
    path = visit.uploaded() if visit.request.method == "POST" else None
    if visit.upload:
        form.typed.pop("column", None)
    if path:
        try:
            preview = _preview(path)
        except InputError as error:
            form.faults["file"] = as_sent(error, path)
    if path and preview and form["action"] == "correct" and not visit.upload:
        summary = _correct(visit, path, preview)
    offered = calibrations(visit.records, form["search"], _CALIBRATIONS_OFFERED)
    return visit.show(
        "field.html",
        kept=path,
        preview=preview,
        summary=summary,
        warnings=[as_sent(text, path) for text in summary.warnings] if summary and path else (),
        offered=offered,
        options=_OPTIONS,
    )


def download(visit: Visit) -> Response:
    path = visit.controller.uploads.find(visit.form["upload"])
    if path is None or not _copy_of(path).exists():
        raise HTTPException(404, "That copy is no longer kept. Correct the file again.")
    return FileResponse(_copy_of(path), filename=_copy_of(path).name)


def _preview(path: Path) -> _Preview:
    try:
        header = find_header(read_sheets(path), ("1",), str(path))
    except InputError:
        header = find_header(read_sheets(path), (), str(path))
    columns = {}
    for index, heading in enumerate(header.headings):
        # A number finds this very table again, unless it is another column's heading.
        name = next((n for n in (str(index + 1), heading.text) if header.matches(n) == [index]), "")
        columns[name or f"?{index}"] = heading.text or f"Column {index + 1}"
    first = next(blocks(header)).rows[:_ROWS_SHOWN]
    return _Preview(columns, [[str(cell)[:40] for cell in row[: len(columns)]] for row in first])


def _correct(visit: Visit, path: Path, preview: _Preview) -> Summary | None:
    form, copy = visit.form, _copy_of(path)
    kind: Any = form.choice("kind", get_args(Kind))
    column, session = form.choice("column", preview.columns), form.text("session", needed=True)
    options = fields.read(form, _OPTIONS)
    with suppress(OSError):
        copy.unlink()
    if form.faults:
        return None
    try:
        series = calculations.correct(
            path,
            session=session,
            column=column,
            kind=kind,
            out=copy,
            db=_address(visit),
            decimal=form["decimal"] or None,
            **options,
        )
    except InputError as error:
        form.refusal = as_sent(error, path)
        return None
    return field_summary(series)


def _address(visit: Visit) -> Path | str:
    location = visit.records.database.location
    return location.url if isinstance(location, Server) else location or ""


def _copy_of(path: Path) -> Path:
    return path.with_stem(f"{path.stem}-corrected")


ROUTES = (
    page("/field", show),
    page("/field", show, "POST", takes_file=True),
    page("/field/copy", download),
)
