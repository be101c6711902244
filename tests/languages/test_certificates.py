"""Whole certificates in each language, read back out of their files."""

import re
import shutil
from dataclasses import replace
from datetime import UTC, date, datetime
from functools import cache
from itertools import cycle
from pathlib import Path

import pytest

from benchmarks.harness.benches import calibrate
from benchmarks.harness.plans import EVERY_KIND_OF_STEP, SHORT_INTENSITY, SHORT_STATIC
from labctl.certificates import Particulars, Tolerance, draft, review
from labctl.certificates.content.gathering import Amendment, gather
from labctl.certificates.content.translating import translated, translated_figure, translator_for
from labctl.certificates.dcc.document import digital_certificate
from labctl.certificates.pdf import artwork, layout
from labctl.languages import languages
from labctl.records import Records
from labctl.results import Figure, Series
from labctl.settings.bench_file import Laboratory
from tests.certificates.conftest import blank_plots, schema  # noqa: F401
from tests.certificates.reading import JOB, Dcc, Pdf
from tests.commands import labctl

FOREIGN = languages()[1:]
TRIALS = {"trials": 10_000}
BUCKET = {"driver": "modbus", "tip_s": 0.45, "tip_imbalance": 0.07}
TIPS = {"intensities_mm_h": [50, 100], "tips": 16, "least_s": 60, "blank_s": 30}
CLASSES = {"classes": [{"name": "Error 1.5", "limit_percent": 9}]}
KEEPS = {"answers": ["keep", "go on"]}
RUNS = {
    **{name: (name, plan | TRIALS, {}) for name, plan in EVERY_KIND_OF_STEP.items()},
    "wrong load": ("static", SHORT_STATIC, {"operator": KEEPS | {"mistakes": [{"load": 2}]}}),
    "wrong weight": (
        "increments",
        EVERY_KIND_OF_STEP["increments"],
        {"weights": {"errors_g": {"no. 2": 8}}, "operator": KEEPS},
    ),
    "curve": (
        "intensity",
        SHORT_INTENSITY | CLASSES | {"intensities_mm_h": [3, 20, 50], "least_s": 200},
        {},
    ),
    "leak": (
        "intensity",
        SHORT_INTENSITY,
        {
            "water": {"above_room_k": -6, "faults": [{"kind": "weeping", "size": 60}]},
            "operator": KEEPS,
        },
    ),
    "bucket": ("intensity", TIPS | CLASSES | TRIALS, {"gauge": BUCKET}),
    "miscounts": ("intensity", TIPS, {"gauge": BUCKET | {"bounce": 0.3, "missed_tips": [14]}}),
    "tip-volume": (
        "tip-volume",
        {"tips": 16, "intensity_mm_h": 20, "blank_s": 30},
        {"gauge": BUCKET},
    ),
}
# The catalogues have the same messages, so the runs can take the languages in turn.
CASES = list(zip(RUNS, cycle(FOREIGN), cycle(("simple", "guard-band", "four-outcomes"))))
ENGLISH_WORDS = re.compile(
    r"(?<!\[)\b(the|and|of|is|with|from|gauge|tipping|weight|not)\b", re.IGNORECASE
)


@pytest.fixture(scope="module")
def run_of():
    return cache(lambda name: calibrate(*RUNS[name], job=JOB))


def content_of(records, session, **particulars):
    content = gather(records, session, Particulars(**particulars), datetime.now(UTC))
    return replace(content, missing=tuple(review.missing(records, content)))


def strings(data):
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict):
        yield from strings([v for key, v in data.items() if key not in ("kind", "metadata")])
    elif isinstance(data, list):
        for each in data:
            yield from strings(each)


def figures_in(text):
    """Dates are left out, as their parts change places."""
    undated = re.sub(r"\d{4}-\d\d-\d\d|\d\d[./]\d\d[./]\d{4}", "", text)
    return sorted(re.findall(r"[-−+]?\d+(?:\.\d+)*", re.sub(r"(?<=\d),(?=\d)", ".", undated)))


def assert_whole(content):
    """Returns the DCC."""
    translate, english = translator_for(content), layout.document(content)
    foreign = translated(english, translate)
    for plot in layout.plots(content).values():
        translated_figure(plot.figure, translate)
    dcc = Dcc(digital_certificate(content, translate))
    assert translate.untranslated == []
    for before, after in zip(strings(english), strings(foreign), strict=True):
        assert figures_in(after.replace(",", ".", after.startswith(","))) == figures_in(before)
        assert not ENGLISH_WORDS.search(after.replace("Calibration of Precipitation", "")), after
    return dcc


@pytest.mark.parametrize(("name", "language", "rule"), CASES)
def test_nothing_is_left_in_english_and_no_figure_changes(run_of, name, language, rule):
    run = run_of(name)
    assert run.result
    tolerance = Tolerance(limit=0.5, rule=rule)
    assert_whole(content_of(run.records, run.session, language=language, tolerance=tolerance))


def test_the_faulty_runs_do_fail_their_checks(run_of):
    faulty = ("wrong load", "wrong weight", "leak", "miscounts")
    assert [name for name in faulty if not run_of(name).result.failed_checks] == []


def test_sessions_of_the_first_release_are_whole_too(here):
    archive = Path(__file__).parents[1] / "releases/0.1.0/laboratory.tar.xz"
    shutil.unpack_archive(archive, here, filter="data")
    with Records("labctl.db") as records:
        sessions = records.sessions()
        assert len(sessions) == 6
        for session in sessions:
            assert_whole(content_of(records, session, language="de"))


def test_an_amended_signed_certificate_with_an_adjustment_and_a_cmc(run_of):
    first = run_of("wrong load")
    second = calibrate("static", SHORT_STATIC | TRIALS, job=JOB, records=first.records)
    cmc = [
        {"procedure": "static", "unit": "g", "absolute": 2.5, "relative": 1e-4},
        {"procedure": "static", "unit": "mm", "absolute": 0.5},
    ]
    content = content_of(
        second.records,
        second.session,
        language="es",
        before=first.name,
        laboratory=Laboratory(cmc=cmc),
        tolerance=Tolerance(limit=3, rule="guard-band", specification="Norma 4.2"),
        received=date(2020, 1, 2),
    )
    amendment = Amendment("A-1.5", date(2020, 3, 4), "Error. 1.5 g.", ("the language", "the order"))
    dcc = assert_whole(replace(content, number="A-1.6", key_holder="Lab", amendment=amendment))
    for text in ("A-1.5 del 04/03/2020", "Motivo: Error. 1.5 g.", "«Norma 4.2»", "2,5 g + 0,01 %"):
        assert text in dcc.text


@pytest.mark.parametrize("name", ["static", "curve"])
def test_the_dcc_holds_english_too_with_the_same_numbers_and_is_valid(run_of, name, schema):  # noqa: F811
    run = run_of(name)
    english, german = (
        Dcc(digital_certificate(content_of(run.records, run.session, language=language)))
        for language in ("en", "de")
    )
    schema.assertValid(german.root)
    assert german.all("//dcc:usedLangCodeISO639_1") == ["de", "en"]
    assert set(english.all("//dcc:content")) <= set(german.all("//dcc:content[not(@lang='de')]"))
    assert german.all("//si:*[not(*)]") == english.all("//si:*[not(*)]")
    for dcc, codes in ((english, ["en"]), (german, ["de", "en"])):
        for text in dcc.root.xpath("//*[*[@lang]]"):
            assert [each.get("lang") for each in text] == codes


def test_a_class_keeps_the_name_that_the_plan_gave_it(run_of):
    run = run_of("curve")
    content = content_of(run.records, run.session, language="de")
    texts = list(strings(translated(layout.document(content), translator_for(content))))
    assert "Error 1.5" in texts
    assert any("Klasse ist Error 1.5 (± 9 %)" in text for text in texts)


def test_a_plots_ticks_have_the_decimal_mark():
    line = Series(label="", kind="line", x=(0, 1), y=(0, 1))
    svg = artwork.plot(
        Figure(key="", title="", x_label="", y_label="", series=(line,)), ",", narrow=True
    )
    assert svg.count(b"<!-- 0,4 -->") == 2


@pytest.mark.usefixtures("blank_plots")
def test_the_command_issues_a_german_certificate_that_verifies(session):
    given = ("--customer", "Error 1.5", "--customer-address", "Weg 1.2", "--language")
    assert (
        "en, de, es, pt" in labctl("certificate", session, *given, "tlh", "--issue", "A").refusal()
    )
    made = labctl("certificate", session, *given, "de", "--issue", "A", "--json").json
    assert made["number"].endswith("-0001")
    assert made["warnings"] == []
    pdf = Pdf(Path(made["pdf"]).read_bytes())
    for text in ("Kalibrierschein", "Seite 1 von", "SIMULIERT", "95,45 %", "Error 1.5", "Weg 1.2"):
        assert text in pdf.text
    assert ENGLISH_WORDS.findall(pdf.text) == []
    assert labctl("verify", "--pdf", made["pdf"], "--json").json["intact"]


@pytest.mark.usefixtures("blank_plots")
def test_the_signatory_is_told_what_is_printed_in_english(run_of, mocker):
    mocker.patch("labctl.certificates.content.wording.remarks", return_value=["A cat ate 1.5 g."])
    run = run_of("increments")
    files = draft(run.records, run.name, Particulars(language="pt", annex=False))
    assert (
        files.warnings[-1] == "This has no translation, and is printed in English: A cat ate 1.5 g."
    )
    assert "A cat ate 1.5 g." in Pdf(files.pdf).text
