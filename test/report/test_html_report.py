import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright
from scenes import car, scene

from ccssp_planner.planning import Planner, Status
from ccssp_planner.planning.decision import as_json
from ccssp_planner.planning.explain.wording import Mention
from ccssp_planner.report.html_report import Report
from ccssp_planner.world import Road

HOSTILE = '</script><img src=x onerror="window.hit=1">{0}'
SHOWN = 15  # a cycle whose policy branches


@pytest.fixture(scope="module")
def frames():
    planner, frames = Planner(Road.straight()), []
    for tick in range(20):
        others = car(HOSTILE, 45 - tick, 0.8, 20, -0.4), car("slow", 70 - tick, 0, 20)
        situation = scene(*others, car("sizeless", 90, 2, 25, length=0), time=tick / 10)
        frames.append((situation, planner.plan(situation)))
    frames.append((None, planner.fall_back(2.0, Status.STALE_INPUT, HOSTILE)))
    return [(*frame, 5.0, planner.carriageway, planner.config) for frame in frames]


@pytest.fixture(scope="module")
def browser():
    if not (chromium := shutil.which("chromium")) and not os.environ.get("CI"):
        pytest.skip("needs chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def opened(browser, frames, tmp_path):
    """Whatever a test does, the page must stay offline, within its width, and free of errors."""

    @contextmanager
    def open_page(width=1280, link="", expected=None):
        report, file = Report(), tmp_path / "report.html"
        for frame in frames:
            report.add(*frame)
        if expected is not None:
            report.compare([as_json(frame[1]) for frame in frames], expected, HOSTILE)
        report.save(HOSTILE, [[HOSTILE], ["a mistake by ", Mention("slow")]], file)
        page = browser.new_page(offline=True, viewport={"width": width, "height": 800})
        faults, requests = [], []
        page.on("console", lambda message: faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(file.as_uri() + link)
        assert faults == []
        yield page
        assert page.evaluate("[window.hit, document.images.length]") == [None, 0]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        page.close()
        assert (faults, requests) == ([], [file.as_uri()])

    return open_page


def picture(page, canvas):
    return page.evaluate(f"document.getElementById('{canvas}').toDataURL()")


@pytest.mark.parametrize("width", [1280, 390])
def test_works_offline_in_chromium_and_keeps_text_as_text(opened, width):
    with opened(width) as page:
        before = picture(page, "scene")
        page.fill("#slider", "15")
        assert picture(page, "scene") != before
        assert "cycle 15" in page.inner_text("#clock")
        assert " an hour, " in page.inner_text("#targets")
        page.click("#events button:has-text('STALE_INPUT')")
        assert page.inner_text("#why") == page.inner_text("h1") == HOSTILE
        assert "fallback" in page.inner_text("#sentence")


def test_a_vehicle_has_one_name_everywhere_and_its_id_on_hover(opened):
    with opened(link=f"#cycle={SHOWN}") as page:
        tags = page.eval_on_selector_all(".name", "all => all.map(t => [t.textContent, t.title])")
        assert set(map(tuple, tags)) == {("A", HOSTILE), ("B", "slow"), ("C", "sizeless")}
        for part in ("summary", "sentence", "why", "sources", "branches", "vehicles"):
            assert page.locator(f"#{part} .name").count(), part
        x, y = page.evaluate("carsOnScreen.find(one => one.car.vehicle === 0).corners[0]")
        page.hover("#scene", position={"x": x - 5, "y": y + 5})
        assert f"A is {HOSTILE}" in page.inner_text("#tip")


def test_the_page_holds_the_planners_paths_and_draws_its_policy_as_a_tree(opened, frames):
    decision = frames[SHOWN][1]
    with opened(link=f"#cycle={SHOWN}") as page:
        held = page.evaluate("view.picture")
        for branch, shown in zip(decision.plan, held["plan"], strict=True):
            assert [p["ahead"] for p in shown["path"]] == pytest.approx(branch.x, abs=0.051)
            assert [p["lateral"] for p in shown["path"]] == pytest.approx(branch.y, abs=0.051)
        forecast = [point["ahead"] for point in held["others"][0]["forecast"]]
        assert forecast == pytest.approx(decision.predictions[0].x, abs=0.11)
        assert held["trajectory"][-1]["ahead"] == pytest.approx(decision.plan[0].x[-1], abs=15)
        conditions = page.locator("#branches .condition").all_inner_texts()
        assert len(set(conditions)) == len(decision.plan) > 1
        before = picture(page, "scene"), picture(page, "gaps")
        page.click("#branches button >> nth=-1")
        assert picture(page, "scene") != before[0]
        assert picture(page, "gaps") != before[1]


def test_keys_and_links_move_through_the_drive(opened):
    with opened(link="#cycle=3") as page:
        for key, cycle in ("ArrowRight", 4), ("Shift+ArrowRight", 14), ("End", 20), ("Home", 0):
            page.keyboard.press(key)
            assert page.inner_text("#clock").endswith(f"cycle {cycle}")
        page.wait_for_function("location.hash === '#cycle=0'")
        for key, canvas in (".", "scene"), ("+", "timelines"):
            before = picture(page, canvas)
            page.keyboard.press(key)
            assert picture(page, canvas) != before
        page.evaluate("location.hash = '#cycle=999'")
        page.wait_for_function("view.index === 20")


def test_opens_two_runs_where_they_first_differ_though_the_file_is_cut_down(opened, frames):
    expected = [as_json(frame[1]) for frame in frames[:18]]
    expected[5] |= {"target_speed": 3.0}
    numbers = ("time", "target_speed", "acceleration", "risk", "risk_bound")
    expected[6] = {key: expected[6][key] for key in numbers} | {"maneuver": HOSTILE}
    with opened(390, expected=expected) as page:
        assert page.inner_text("#clock").endswith("cycle 5")
        assert page.inner_text("#verdict").startswith(f"2 of 18 cycles differ from {HOSTILE}")
        assert "target_speed 3" in page.inner_text("#expected-run")
        assert " wins" in page.inner_text("#expected-run")
        page.keyboard.press("ArrowRight")
        assert f"maneuver {HOSTILE}" in page.inner_text("#expected-run")
        assert "does not say why" in page.inner_text("#expected-run")
        page.keyboard.press("End")
        assert "ends before" in page.inner_text("#expected-run")
