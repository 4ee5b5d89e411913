"""Opens reports in headless Chromium, with no network."""

import os
import shutil

import pytest
import worked_system as worked
from helpers import dieter, run_in_this_process
from playwright.sync_api import sync_playwright
from pytest import approx

from dieter_dsl import compare, pathway, solve, sweep, write_report

pytestmark = pytest.mark.slow
MODEL = worked.model_with()
SETTINGS = {"hours_in_year": 100, "interest": 0}
# For each chart, by its title: the name, colour and values of each trace, as they were drawn.
CHARTS = """() => Object.fromEntries([...document.querySelectorAll(".chart")].map((chart) => [
    chart.parentElement.querySelector("h3").textContent,
    chart._fullData.map((trace) => ({
        name: trace.name,
        colour: trace.type == "bar" ? trace.marker.color : trace.line.color,
        labels: trace.orientation == "h" ? trace.y : null,
        values: Array.from(trace.orientation == "h" ? trace.x : trace.y)
            .map((value) => isNaN(value) ? null : value),
    })),
]))"""


@pytest.fixture(scope="module")
def browser():
    program = next(filter(None, map(shutil.which, ["chromium", "google-chrome"])), None)
    if program is None:
        give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        give_up("Chromium is not installed; .ci/install-browser installs it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


@pytest.fixture
def opened(browser, tmp_path):
    """Any script error, or request for another file, fails the test."""
    page, problems = browser.new_page(offline=True, viewport={"width": 1280, "height": 900}), []
    page.set_default_timeout(120_000)
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda line: line.type == "error" and problems.append(line.text))
    page.on("request", lambda r: r.url.endswith("report.html") or problems.append(r.url))

    def opened(source):
        page.goto(write_report(source, tmp_path / "report.html").as_uri())
        if page.locator(".chart").count():
            page.wait_for_selector("body[data-drawn]")
        return page

    yield opened
    page.close()
    assert problems == []


def values(traces):
    return {trace["name"]: trace["values"] for trace in traces}


def test_a_power_system_is_charted_with_one_colour_for_each_technology(opened, folders):
    page = opened(folders["base"])
    cost, load, _, emissions, price, capacity = page.locator(".tile b").all_inner_texts()
    assert [cost, load, emissions, price, capacity] == ["27,330", "1,400", "260", "26.81", "32"]
    charts = page.evaluate(CHARTS)
    stack = charts["Dispatch, step by step"]
    assert values(stack)["gas"] == [1, 1, 12, 12] and values(stack)["battery level"] == [2, 4, 2, 0]
    assert values(charts["Prices"])["B"][:2] == [40, 40]
    assert values(charts["Price duration"])["A"][2:] == [0, 0]
    new, old = charts["Capacity"]
    assert dict(zip(old["labels"], old["values"], strict=True)) == {
        "electrolyser": 0, "battery": 0.5, "wind": 20, "gas": 0,
    }  # fmt: skip
    colours = dict(zip(new["labels"], new["colour"], strict=True))
    for title in "Dispatch, step by step", "Capacity by region":
        assert {t["name"]: t["colour"] for t in charts[title] if t["name"] in colours} == colours
    assert "Transfer capacity\tA, B\t50 % of the time\t2,000" in page.inner_text("#limits")
    page.click("#formulation summary")
    assert page.locator("#eq-EnergyBalance math").first.bounding_box()["width"] > 50
    assert page.evaluate("document.documentElement.scrollWidth") <= 1280


def test_the_reader_chooses_a_weather_year(opened):
    case = worked.tables()
    series = case["load"]
    low = series.with_columns(series["Load"] / 2, Weather=1).vstack(series.with_columns(Weather=2))
    case |= {"weather": [1, 2], "load": low}
    page = opened(worked.solved(case=case, variants=["weather_years"]))
    for member, load in ("Weather 1", "700"), ("Weather 2", "1,400"):
        page.select_option("#member", member)
        page.wait_for_selector("body[data-drawn]")
        assert page.locator(".tile b:visible").all_inner_texts()[1] == load
        assert page.locator("#dispatch-steps:visible .main-svg").first.bounding_box()["width"] > 500


def test_a_long_run_opens_at_one_week_and_can_be_steered_and_zoomed(opened):
    page = opened(solve("example", MODEL, hours=960, resolution="24h", time_limit=60))
    window = "document.getElementById('dispatch-steps').layout.xaxis.range"
    start, end = page.evaluate(window)
    assert end - start == 168

    def point(card, share):
        area = page.locator(f".card:has-text('{card}') .nsewdrag").first
        area.scroll_into_view_if_needed()
        box = area.bounding_box()
        return box["x"] + share * box["width"], box["y"] + box["height"] / 2

    page.mouse.move(*point("day by day", 0.75), steps=3)
    page.wait_for_selector(".hoverlayer .legend")
    page.mouse.click(*point("day by day", 0.75))
    assert page.evaluate(window) == approx([30 * 24 - 84, 30 * 24 + 84])
    page.mouse.move(*point("step by step", 0.25))
    page.mouse.down()
    page.mouse.move(*point("step by step", 0.5), steps=3)
    page.mouse.up()
    start, end = page.evaluate(window)
    assert end - start == approx(42, abs=1)


def test_labels_stay_text(opened, folders, odd_labels):
    page = opened(folders["odd"])
    legends = page.locator(".legendtext").all_text_contents()
    assert set(odd_labels.values()) <= set(legends) & set(page.locator("td").all_text_contents())
    assert odd_labels["wind"] in page.locator(".ytick").all_text_contents()


def test_an_integer_model_says_that_it_has_no_prices(opened, folders):
    page = opened(folders["integer"])
    assert "n/a" in page.inner_text(".tile:has-text('price')")
    for place in "#prices", "#limits", ".alert >> nth=1":
        assert "integer variables" in page.inner_text(place)
    assert "Prices" not in page.evaluate(CHARTS) and "MinUp" in page.inner_text("#formulation")


def test_another_model_gets_plain_tables(opened, folders, tmp_path):
    page = opened(folders["transport"])
    assert page.inner_text(".tile b") == "153.7" and "\t275" in page.inner_text("#tables")
    assert "MeetDemand" in page.inner_text("#limits")
    assert (tmp_path / "report.html").stat().st_size < 100_000


def test_a_result_without_an_optimum_has_its_reason_and_no_figures(opened, folders):
    page = opened(folders["infeasible"])
    assert "no optimum (infeasible)" in page.locator(".alert").first.inner_text()
    assert "MaxCapacityBound" in page.inner_text("#why")
    assert page.locator(".tile, .chart").count() == 0


def test_a_comparison_has_the_diff_and_charts(opened, folders):
    page = opened(compare(folders["base"], folders["lost"]))
    assert values(page.evaluate(CHARTS)["Capacity, by Tech"])["gas"] == [12, 1]
    assert "Shortfall" in page.inner_text("#changes") and "-91.7" in page.inner_text("#tables")


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    for name, table in worked.tables().items():
        table.write_csv(folder / f"{name}.csv")
    return folder


@pytest.fixture(scope="module")
def swept(case, tmp_path_factory):
    """No plant can meet a renewable share of 100 %."""
    grid = {"co2_price": [10, 0], "MinimumRenewShare": [0, 100]}
    out = tmp_path_factory.mktemp("sweep")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dieter_dsl.studies.sweeps.run_locally", run_in_this_process)
        return sweep(case, MODEL, grid=grid, settings=SETTINGS, out=out, time_limit=30).folder


def test_a_sweep_is_charted_over_its_first_number_with_gaps_for_failed_runs(opened, swept):
    page = opened(swept)
    charts = page.evaluate(CHARTS)
    assert values(charts["Total cost of the year"]) == {
        "MinimumRenewShare 0": approx([27330.5, 27330.5 + 2600]),
        "MinimumRenewShare 100": [None, None],
    }
    assert values(charts["Capacity, by Tech"])["gas"] == [12, None, 12, None]
    assert "10 / 100 (infeasible)" in page.inner_text(".alert")


def test_a_pathway_shows_the_cost_of_earlier_builds(opened, case, tmp_path):
    lasting = worked.with_column(worked.tables(), "technologies", Lifetime=[1, 20])
    shutil.copytree(case, tmp_path / "case")
    lasting["technologies"].write_csv(tmp_path / "case/technologies.csv")
    years = {2030: tmp_path / "case", 2040: tmp_path / "case"}
    study = pathway(years, MODEL, settings=SETTINGS, out=tmp_path / "out", time_limit=30)
    charts = opened(study.folder).evaluate(CHARTS)
    earlier = values(charts["Total cost of the year, by part"])["Earlier builds"]
    assert earlier == [None, 12 * (100 / 20 + 10)]
    assert values(charts["New build, by Tech"])["gas"] == [12, 0]
    html = write_report(study.folder, tmp_path / "page.html").read_text("utf-8")
    assert "nothing for what earlier years built" in html


def test_a_study_whose_summary_is_damaged_or_stale_is_refused(swept, tmp_path):
    study = shutil.copytree(swept, tmp_path / "study")
    summary = (study / "summary.csv").read_text()
    for text, message in [
        (summary.replace("27330.5", "1"), "not the one that summary.csv lists"),
        (summary.replace("objective", "cost"), "missing or damaged"),
    ]:
        (study / "summary.csv").write_text(text)
        done = dieter("report", study)
        assert done.exit_code == 2 and message in done.stderr
    (study / "summary.csv").write_text(summary)
    shutil.rmtree(study / "co2_price=0,MinimumRenewShare=0")
    assert "run the study again" in dieter("report", study).stderr


def test_the_command_refuses_what_is_no_result_and_no_html_file(folders, tmp_path):
    for arguments, message in [
        ([tmp_path], "neither a result nor a study"),
        ([tmp_path / "nothing"], "no such folder"),
        ([folders["base"], "--out", tmp_path / "manifest.json"], "end its name in .html"),
    ]:
        done = dieter("report", *arguments)
        assert done.exit_code == 2 and message in done.stderr
    assert [*tmp_path.iterdir()] == []
    assert dieter("report", folders["base"], "--out", tmp_path / "new/r.html").exit_code == 0
    assert "Dispatch" in (tmp_path / "new/r.html").read_text("utf-8")
