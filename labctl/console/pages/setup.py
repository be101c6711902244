"""The set-up page: finds the instruments on the ports, and writes the bench file."""

from collections.abc import Sequence

from starlette.responses import Response

from drivers.ports.opening import PortInfo, PortsUnlisted, list_ports
from labctl.console.editing import fields
from labctl.console.editing.bench import BenchForm
from labctl.console.editing.placing import place
from labctl.console.editing.saving import save
from labctl.console.routing import Visit, go_to, page
from labctl.discovery.search import Finding, identify
from labctl.errors import InputError
from labctl.metrology.weights import mass_text
from labctl.register.store import items
from labctl.settings.editing import Document

_NEW_FILE = """\
# The bench: which instrument is on which port. Change it here, or in the console's Set-up.
# The manual's page "Instruments" gives each driver's keys.

"""


def show(visit: Visit) -> Response:
    if visit.workspace.has_own_bench:
        return visit.show("setup.html", bench=None)
    document = Document.read(visit.workspace.bench_path, _NEW_FILE)
    bench = BenchForm(visit.form, document.data())
    bench.fill()
    visit.form.typed["version"] = document.version
    if document.version:
        bench.read()
    return _show(visit, bench)


def submit(visit: Visit) -> Response:
    if visit.workspace.has_own_bench:
        return show(visit)
    form, document = visit.form, Document.read(visit.workspace.bench_path, _NEW_FILE)
    bench = BenchForm(form, document.data())
    for rows in ("weights", "laboratory.cmc"):
        fields.close_up_rows(form, rows)
    match form["action"].split():
        case ["search"]:
            return _search(visit, bench)
        case ["add"]:
            bench.add_station()
        case ["remove", index] if index in map(str, bench.stations):
            bench.remove_station(int(index))
        case ["weights"]:
            _take_registered_weights(visit)
        case ["save"]:
            data = bench.read()
            if not form.is_refused and save(form, document, data):
                return go_to("/setup", saved="yes")
    return _show(visit, bench)


def _search(visit: Visit, bench: BenchForm) -> Response:
    form, controller = visit.form, visit.controller
    typed = filter(None, map(str.strip, form.text("others", 4000).splitlines()))
    try:
        if visit.workspace.simulation:
            raise InputError("A trainer opens no port. Start the console without --simulate.")
        ports = [*form.ticked("port"), *typed]
        if not ports:
            raise InputError("Tick the ports to search, or name them here.")
        with controller.lending_ports():
            findings = identify(ports, lambda: not controller.is_closed)
    except InputError as error:
        form.faults["others"] = str(error)
        return _show(visit, bench)
    listed, why_unlisted = _ports_or_why_not()
    present = {name for port in listed for name in (port.device, port.usb or "")}
    return _show(visit, bench, findings, place(bench, findings, None if why_unlisted else present))


def _ports_or_why_not() -> tuple[list[PortInfo], str]:
    try:
        return list_ports(), ""
    except PortsUnlisted as error:
        return [], str(error)


def _take_registered_weights(visit: Visit) -> None:
    """One with a nominal mass that is there already is marked with a star, as is the custom."""
    form = visit.form
    for item in items(visit.records):
        rows = [f"weights.{index}." for index in range(form.rows("weights"))]
        if item.nominal_g and not item.retired and item.id not in (form[f"{r}id"] for r in rows):
            marking = mass_text(item.nominal_g)
            while marking in (form[f"{row}marking"] for row in rows):
                marking += "*"
            cells = {"marking": marking, "nominal_g": f"{item.nominal_g:.10g}", "id": item.id}
            cells["class"] = item.oiml_class or ""
            form.typed |= {f"weights.{len(rows)}.{name}": text for name, text in cells.items()}


def _show(
    visit: Visit, bench: BenchForm, findings: Sequence[Finding] = (), left: Sequence[Finding] = ()
) -> Response:
    registered = [item for item in items(visit.records) if not item.retired]
    ports, why_unlisted = _ports_or_why_not()
    return visit.show(
        "setup.html",
        bench=bench,
        ports=ports,
        why_unlisted=why_unlisted,
        findings=findings,
        left=left,
        weight_ids=[item.id for item in registered if item.kind == "weight"],
        instrument_ids=[item.id for item in registered if item.kind != "weight"],
    )


ROUTES = (page("/setup", show), page("/setup", submit, "POST"))
