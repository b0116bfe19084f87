import os
import shutil

import pytest
from playwright.sync_api import sync_playwright
from scenes import car, scene

from ccssp_planner.planning import Planner, Status
from ccssp_planner.report.html_report import Report
from ccssp_planner.world import Road

HOSTILE = '</script><img src=x onerror="window.hit=1">{0}'


@pytest.fixture(scope="module")
def page_file(tmp_path_factory):
    planner, report = Planner(Road.straight()), Report()
    for tick in range(20):
        situation = scene(
            car(HOSTILE, 45 - tick, 0.8, 20, -0.4), car("slow", 70 - tick, 0, 20), time=tick / 10
        )
        report.add(situation, planner.plan(situation), 5.0, planner.carriageway)
    report.add(None, planner.fall_back(2.0, Status.STALE_INPUT, HOSTILE), 0.1, planner.carriageway)
    report.save(HOSTILE, [HOSTILE], file := tmp_path_factory.mktemp("report") / "report.html")
    return file


@pytest.mark.parametrize("width", [1280, 390])
def test_works_offline_in_chromium_and_keeps_text_as_text(page_file, width):
    if not (chromium := shutil.which("chromium")) and not os.environ.get("CI"):
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page, faults, requests = (
            browser.new_page(offline=True, viewport={"width": width, "height": 800}),
            [],
            [],
        )
        page.on("console", faults.append)
        page.on("pageerror", faults.append)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(page_file.as_uri())
        before = page.evaluate("document.getElementById('scene').toDataURL()")
        page.fill("#slider", "15")
        assert page.evaluate("document.getElementById('scene').toDataURL()") != before
        assert "cycle 15" in page.inner_text("#clock")
        assert " an hour, " in page.inner_text("#targets")
        page.click("#events button:has-text('STALE_INPUT')")
        assert page.inner_text("#why") == page.inner_text("h1") == HOSTILE
        assert page.evaluate("[window.hit, document.images.length]") == [None, 0]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert faults == []
    assert requests == [page_file.as_uri()]
