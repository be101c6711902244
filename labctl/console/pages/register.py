"""The pages that show the equipment register, what is due, its uses, and each gauge's history."""

import datetime
import time

from starlette.responses import Response

from labctl.certificates.searching import uses_back_from
from labctl.console.routing import Visit, page
from labctl.journal.recorder import local_now
from labctl.records.searching import find_gauges
from labctl.register import listing
from labctl.register.control_charts import control_charts
from labctl.register.store import items, revisions
from labctl.reports.gauge_history import gauge_history

_A_PAGE = 50
_A_PART_S = 0.15


def register(visit: Visit) -> Response:
    if name := visit.form["id"]:
        found = revisions(visit.records, name)
        return visit.show(
            "item.html",
            item=found[-1].item,
            calibrations=listing.calibrations_table(found[-1].item),
            changes=listing.changes_table(found),
        )
    registered, today = items(visit.records), local_now().date()
    due = [item.id for item in registered if listing.needs_attention(item, today)]
    return visit.show("register.html", table=listing.register_table(registered, today), due=due)


def charts(visit: Visit) -> Response:
    """One item's, or else the warnings of all. They take longer, so a page asks for them later."""
    name, found = visit.form["id"], control_charts(visit.records)
    in_use = {item.id for item in items(visit.records) if not item.retired}
    wanted = [chart for chart in found if (chart.id == name if name else chart.id in in_use)]
    return visit.show("parts/charts.html", charts=wanted)


def uses(visit: Visit) -> Response:
    """Each session's journal must be read, so the page asks for its rows a part at a time."""
    form = visit.form
    item = revisions(visit.records, form["id"])[-1].item
    first, last = form.date("from") or datetime.date.min, form.date("to") or datetime.date.max
    if first > last:
        form.faults["to"] = "This is before the first day."
    if "before" not in form.typed:
        return visit.show("uses.html", item=item)
    found, end = [], time.monotonic() + _A_PART_S
    for session, use in uses_back_from(visit.records, item.id, first, last, form["before"]):
        found += [use] if use else []
        if time.monotonic() > end:
            return visit.show("parts/uses.html", uses=found, reached=session)
    return visit.show("parts/uses.html", uses=found, reached="")


def gauges(visit: Visit) -> Response:
    form = visit.form
    if serial := form["serial"]:
        histories = gauge_history(visit.records, serial)
        return visit.show("gauge.html", serial=serial, histories=histories)
    found = find_gauges(visit.records, form["search"], page=form.page(), size=_A_PAGE)
    return visit.show("gauges.html", page=found)


ROUTES = (
    page("/register", register),
    page("/register/charts", charts),
    page("/register/uses", uses),
    page("/gauges", gauges),
)
