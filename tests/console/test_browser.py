"""A newcomer's journey through the console, in Chromium.

Every wait is for a state and none for a time, so a busy machine only makes it slower.
"""

import re

import pytest
from pypdf import PdfReader

from benchmarks.harness.benches import calibrate
from benchmarks.harness.consoles import (
    CHROMIUM,
    PATIENCE_S,
    chromium,
    controller_here,
    eventually,
    is_a_dose,
    served,
    slow_down_at,
)
from benchmarks.harness.plans import SHORT_STATIC
from labctl.framework.setup import Job
from labctl.journal.events import Prompted

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs a browser: `chromium` is not on PATH")
expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=PATIENCE_S * 1000)

CUSTOMER = "Águas <b>do</b> Norte"


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def has_touch():
    return False


@pytest.fixture
def page(browser, controller, has_touch):
    """Fails the test on any script error, and on any request that leaves the server."""
    with (
        served(controller) as address,
        browser.new_context(base_url=address, has_touch=has_touch) as context,
    ):
        context.set_default_timeout(PATIENCE_S * 1000)
        errors, requests = [], []

        def hear(message):
            is_provoked = re.search("ERR_INTERNET_DISCONNECTED|status of 422", message.text)
            if message.type == "error" and not is_provoked:
                errors.append(message.text)

        context.on("console", hear)
        context.on("weberror", lambda failure: errors.append(failure.error))
        context.on("request", lambda request: requests.append(request.url))
        yield context.new_page()
        assert errors == []
        assert [url for url in requests if not url.startswith((f"{address}/", "data:"))] == []


@pytest.fixture
def result_path(controller):
    return f"/sessions/{calibrate(plan=SHORT_STATIC, records=controller.workspace.records).name}"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def headline(page):
    return page.locator("#instruction h1")


def start(page, procedure, plan):
    page.goto("/")
    expect(page.locator("#instruments")).to_contain_text("serial number SIM001")
    page.check(f"[name=procedure][value={procedure}]")
    page.select_option(f"#plan-{procedure}", f"{procedure}-{plan}.toml")
    expect(page.locator("#outline")).to_contain_text("About")
    page.get_by_label("Customer", exact=True).fill(CUSTOMER)
    page.get_by_label("Customer's address").fill("1 River Road")
    page.get_by_label("Operator").fill("A newcomer")
    page.get_by_label("Speed").fill("99,5")
    button(page, "Start").click()
    page.wait_for_url("/run")


def confirm_chores(page):
    """By keyboard, up to the first weight."""
    while True:
        page.wait_for_selector("#instruction:not(.fresh) :is(.question, h1:has-text('Put on 1'))")
        text = headline(page).inner_text()
        if not page.locator(".question").count():
            return
        page.keyboard.press("Enter")
        expect(headline(page)).not_to_have_text(text)


def asks_for_a_weight(event):
    return isinstance(event, Prompted) and event.prompt.load and event.prompt.load.weights


def test_a_static_calibration_from_the_start_page_to_the_certificate(page, controller, here):
    start(page, "static", "short")
    slow_down_at(controller, asks_for_a_weight)
    expect(page.locator(".simulated")).to_have_text("SIMULATED")
    confirm_chores(page)

    page.reload()
    expect(headline(page)).to_have_text("Put on 1 kg, centre")
    button(page, "2 kg").click()
    expect(button(page, "2 kg")).to_have_attribute("aria-pressed", "true")
    button(page, "1000×").click()
    expect(headline(page)).to_contain_text("Wrong load? The gauge shows 2 kg")

    second_tab = page.context.new_page()
    second_tab.goto("/")
    expect(headline(second_tab)).to_contain_text("Wrong load?")
    second_tab.close()

    button(page, "Simulated").click()
    page.get_by_role("link", name="See the result").click()
    expect(page.locator("dl")).to_contain_text(CUSTOMER)
    points = controller.workspace.records.load("last").result.points
    assert [point.values["error_g"] for point in points] == pytest.approx([0, 0], abs=1)

    page.locator(".plot .point").nth(1).click(force=True)
    page.wait_for_url("**/points/2")
    expect(page.locator(".plot .bars").first).to_be_visible()
    page.locator("tr.leads").last.click()
    expect(page.locator(".wire")).to_contain_text("0MC!")

    page.get_by_role("link", name="Certificate", exact=True).click()
    button(page, "Preview").click()
    expect(page.get_by_alt_text("Page 1 of the draft")).to_be_visible()
    page.get_by_label("Issued by").fill("A metrologist")
    button(page, "Issue").click()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download PDF").click()
    download.value.save_as(here / "certificate.pdf")
    text = PdfReader(here / "certificate.pdf").pages[0].extract_text()
    assert CUSTOMER in text and "SIMULATED" in text

    page.get_by_role("link", name="Replay").click()
    expect(page.get_by_text("It replays identically")).to_be_visible()
    button(page, "Next reading").click()
    expect(page.locator("#taken")).to_contain_text("✓")
    page.get_by_role("slider").press("End")
    expect(headline(page)).to_contain_text("Calibration complete")
    expect(page.locator("#errors .point")).to_have_count(4)


@pytest.mark.parametrize("has_touch", [False, True])
def test_a_marker_on_the_fitted_line_opens_by_click_and_by_tap(page, result_path, has_touch):
    markers = page.locator(".plot").first.locator(".point")

    for index in (0, 1):
        page.goto(result_path)
        marker = markers.nth(index)
        (marker.tap if has_touch else marker.click)(force=True)
        page.wait_for_url(f"**/points/{index + 1}")


def test_a_drag_from_a_marker_zooms_and_opens_nothing(page, result_path):
    page.goto(result_path)
    plot = page.locator(".plot").first
    marker = plot.locator(".point").nth(1)
    marker.hover(force=True)
    ticks, box = plot.locator(".xtick").all_text_contents(), marker.bounding_box()

    page.mouse.down()
    page.mouse.move(box["x"] - 100, box["y"], steps=5)
    page.mouse.up()

    expect(plot.locator(".xtick")).not_to_have_text(ticks)
    assert page.url.endswith(result_path)


def test_a_replay_offers_its_controls_only_once_they_work(page, result_path):
    page.goto(result_path)
    held = []

    def hold(route):
        held.append(route)

    page.route("**/replay.js", hold)
    page.get_by_role("link", name="Replay").click()
    expect(page.get_by_role("slider")).to_be_visible()
    assert page.locator(".dock :is(button, input):enabled").count() == 0

    # Playwright hands over a route only during a call to the page.
    eventually(lambda: page.title() and held)[0].continue_()
    expect(page.get_by_role("slider")).to_be_focused()
    button(page, "Next reading").click()
    expect(page.locator("#taken")).to_contain_text("✓")


def test_a_pumped_run_survives_a_lost_line_and_is_stopped(page, controller):
    start(page, "intensity", "long")
    slow_down_at(controller, is_a_dose)
    button(page, "1000×").click()
    expect(button(page, "1000×")).to_have_attribute("aria-pressed", "true")
    button(page, "Simulated").click()
    expect(headline(page)).to_contain_text("Pumping")
    expect(page.locator(".pump")).to_contain_text("Pump running")

    page.context.set_offline(True)
    expect(page.get_by_text("No connection.")).to_be_visible()
    page.context.set_offline(False)
    expect(page.get_by_text("No connection.")).to_be_hidden()

    bench = controller.run.trainer.bench
    page.get_by_role("link", name="Sessions").click()
    assert bench.pump_is_turning
    button(page, "Stop").click()
    expect(headline(page)).to_contain_text("Stopped")
    expect(page.locator(".pump")).to_contain_text("Pump standing")
    assert not bench.pump_is_turning


def test_a_double_click_answers_one_question_and_escape_stops(page, controller):
    start(page, "static", "short")
    page.wait_for_selector("#instruction:not(.fresh) .question")
    text = headline(page).inner_text()
    button(page, "Done").click()
    expect(headline(page)).not_to_have_text(text)
    page.wait_for_selector("#instruction:not(.fresh) .question")

    # The slowest of double clicks: its second half comes down on the next question's button.
    posted = []
    page.on("request", lambda request: request.method == "POST" and posted.append(request.url))
    button(page, "Done").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)

    # Stop is pressed while the line is down, and arrives when it is back.
    page.context.set_offline(True)
    with page.expect_event("requestfailed", lambda request: request.url.endswith("/stop")):
        page.keyboard.press("Escape")
    page.context.set_offline(False)
    expect(headline(page)).to_contain_text("Stopped")
    assert {url.rpartition("/")[2] for url in posted} == {"stop"}


def test_a_known_customer_brings_the_address_and_a_typed_one_stays(page, controller):
    job = Job(customer=CUSTOMER, customer_address="1 River Road\nPorto")
    calibrate(plan=SHORT_STATIC | {"trials": 0}, records=controller.records, job=job)
    page.goto("/")
    customer, address = page.locator("#customer"), page.locator("#customer_address")
    customer.fill(CUSTOMER)
    expect(address).to_have_value(job.customer_address)
    customer.fill("Another")
    expect(address).to_have_value("")
    address.fill("Elsewhere")
    customer.fill(CUSTOMER)
    expect(address).to_have_value("Elsewhere")


def test_another_driver_brings_its_own_fields_and_a_dropped_file_its_columns(browser, here):
    with (
        controller_here(simulate=False) as controller,
        served(controller) as address,
        browser.new_context(base_url=address) as context,
    ):
        page, gauge = context.new_page(), "[name='stations.0.gauge.{}']".format
        page.goto("/")
        page.select_option(gauge("driver"), "pluvio2")
        page.fill(gauge("port"), "COM7")
        page.fill(gauge("address"), "a")
        page.select_option(gauge("driver"), "modbus")
        expect(page.locator(gauge("area_cm2"))).to_be_visible()
        expect(page.locator(gauge("port"))).to_have_value("COM7")
        expect(page.locator(gauge("address"))).to_have_value("")

        page.goto("/field")
        page.evaluate(
            """text => {
              const dataTransfer = new DataTransfer();
              dataTransfer.items.add(new File([text], "rain.csv"));
              dispatchEvent(new DragEvent("drop", { dataTransfer }));
            }""",
            "time,level\n2026-01-01 00:00,1.5\n2026-01-01 00:01,2.5\n",
        )
        expect(page.get_by_role("radio", name="level")).to_be_visible()
