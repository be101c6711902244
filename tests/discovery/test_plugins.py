"""The search asks a laboratory's own drivers too, and a broken one does not stop it."""

import os
import re
import select
import sys
import threading
import tomllib

import pytest

from benchmarks.harness.consoles import client_of, controller_here, form_in
from benchmarks.harness.served import served
from drivers.errors import PortError
from drivers.ports.opening import open_port
from labctl.discovery import search_line
from labctl.discovery.search import identify
from labctl.discovery.search_questions import collect_questions
from labctl.settings import plugins
from tests.commands import labctl
from tests.drivers.test_manual import PAGE

MANUALS_DRIVER = re.search(r"```python\n(.*?)```", PAGE, re.DOTALL)[1]


def variant(body):
    return f"{MANUALS_DRIVER}\nclass Th20(Th20):\n    {body}\n"


def asking(ask, settings="[LineSettings()]"):
    return variant(f"search_questions = [Question({ask}, {settings}, order=1)]")


BROKEN = {
    "syntax": "def (",
    "raises": "raise RuntimeError('no licence')",
    "no_driver": "Th20 = 3",
    "no_list": variant("search_questions = 5"),
    "no_settings": asking("find", "[]"),
    "crashes": asking("lambda line: 1 / 0"),
    "wrong_answer": asking("lambda line: [Found('TH-20')]"),
    "odd_baud": asking("find", "[LineSettings(7)]"),
}


@pytest.fixture
def install(here, monkeypatch):
    """Installs each source as a module and a driver of that name."""
    names = []

    def install(**sources):
        metadata = here / "my_lab-1.0.dist-info"
        metadata.mkdir()
        (metadata / "METADATA").write_text("Name: my-lab\nVersion: 1.0\n", encoding="utf-8")
        points = "".join(f"{name} = my_lab_{name}:Th20\n" for name in sources)
        (metadata / "entry_points.txt").write_text(f"[labctl.drivers]\n{points}", encoding="utf-8")
        for name, source in sources.items():
            (here / f"my_lab_{name}.py").write_text(source, encoding="utf-8")
        names.extend(sources)
        monkeypatch.syspath_prepend(here)
        plugins._entry_points.cache_clear()

    yield install
    plugins._entry_points.cache_clear()
    for name in names:
        sys.modules.pop(f"my_lab_{name}", None)


@pytest.fixture
def quick(monkeypatch):
    for name in ("_REPLY_S", "_SLOW_REPLY_S", "_QUIET_S"):
        monkeypatch.setattr(search_line, name, 0.05 if name == "_REPLY_S" else 0.01)
    monkeypatch.setattr(search_line.PortSearchLine, "wait_until_open_for", lambda *_: None)


@pytest.fixture
def thermometer():
    """The port of a pseudo-terminal on which the manual's thermometer answers."""
    if sys.platform == "win32":
        pytest.skip("Windows has no pseudo-terminals.")
    ours, theirs = os.openpty()
    is_over = threading.Event()

    def answer():
        heard = b""
        while not is_over.is_set():
            if select.select([ours], [], [], 0.05)[0]:
                *commands, heard = (heard + os.read(ours, 1024)).split(b"\r")
                os.write(ours, b"TH-20 4711\r" * commands.count(b"ID?"))

    thread = threading.Thread(target=answer)
    thread.start()
    yield os.ttyname(theirs)
    is_over.set()
    thread.join()
    os.close(ours)
    os.close(theirs)


def refusing_odd_baud(role, address, line):
    if line.baud == 7:
        raise PortError("cannot open the port")
    return open_port(role, address, line)


def test_the_command_and_the_console_find_the_manuals_driver(install, quick, thermometer):
    install(th20=MANUALS_DRIVER, syntax=BROKEN["syntax"], raises=BROKEN["raises"])
    outcome = labctl("ports", "--identify", thermometer)
    table = {"driver": "th20", "port": thermometer}
    assert (outcome.code, tomllib.loads(outcome.out)) == (0, {"water": table})
    assert "4711" in outcome.out and "2400 8N1. Choose its channel." in outcome.out

    with controller_here(simulate=False) as controller:
        client = client_of(controller)
        form = form_in(client.get("/setup")) | {"action": "search", "others": thermometer}
        form = form_in(client.post("/setup", data=form))
    assert (form["water.driver"], form["water.port"]) == ("th20", thermometer)


def test_broken_drivers_and_subclasses_do_not_hide_a_built_in_one(install):
    subclass = "from drivers.balances.mt_sics import MtSics\nclass Th20(MtSics): pass"
    install(a_subclass=subclass, **BROKEN)
    with served() as bench:
        (found,) = identify([bench.ports["balance"]], opener=refusing_odd_baud)
    assert found.table["driver"] == "mt-sics"


def test_a_port_without_a_finding_names_each_broken_driver(install, quick, thermometer):
    install(**BROKEN)
    (silent,) = identify([thermometer], opener=refusing_odd_baud)
    assert silent.table is None
    assert [name for name in BROKEN if repr(name) not in silent.note] == []
    assert all(words in silent.note for words in ("no licence", "USB cable", "Modbus"))


def test_pumps_come_first_and_a_shared_question_is_asked_once(install):
    pump = variant("role = 'pump'; search_questions = [Question(find, [LineSettings()])]")
    install(th20=MANUALS_DRIVER, early=asking("find"), pump=pump)
    questions, failures = collect_questions(plugins.installed_drivers()[0])
    sdi12 = "pluvio2 rain-e sdi12"
    assert not failures
    assert [" ".join(each.drivers) for each in questions] == [
        *("reglo-icc", "new-era-peristaltic new-era-syringe", "pump", "early", "mt-sics", sdi12),
        *("ptb330 ptu300", "scpi-pt100", "hygroclip2", "sbi", "pluvio2-ascii", sdi12, sdi12),
        "th20",
    ]
