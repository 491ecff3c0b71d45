"""The command's report, in a real browser."""

import os
import shutil
import subprocess

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest
from conftest import BINARY
from playwright.sync_api import sync_playwright

import rowave

ODD_ID = '<img src=x onerror="window.hacked=1">, =1+1'


@pytest.fixture
def page():
    chromium = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("needs Chromium")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        yield browser.new_page()
        browser.close()


def test_candidates_are_filtered_marked_and_saved_for_training(page, tmp_path):
    curves, _ = rowave.simulate(
        events=40, event_kinds=["microlensing", "flare"], magnitudes=(16, 18), filters=2
    )
    best = rowave.detect(curves).sort_by([("p_event", "descending")])["id"][0]
    ids = pa.compute.if_else(pa.compute.equal(curves["id"], best), ODD_ID, curves["id"].cast(pa.string()))
    pq.write_table(curves.set_column(0, "id", ids), tmp_path / "curves.parquet")

    def run(*arguments):
        return subprocess.run([BINARY, *arguments], cwd=tmp_path, check=True, capture_output=True, text=True)

    run("detect", "curves.parquet", "--report", "report.html")
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.startswith(("file:", "blob:")) or faults.append(request))
    page.goto((tmp_path / "report.html").as_uri())

    def shown():
        return page.locator("figure:visible").evaluate_all("all => all.map(figure => figure.id)")

    assert shown() == ["curve-1"]
    for key in "ynyyjjnnk":
        page.keyboard.press(key)
    assert shown() == ["curve-8"]
    page.keyboard.press("u")
    page.reload()
    assert "5 marked in all" in page.inner_text("#status")

    page.select_option("#class", "flare")
    classes = page.locator(".sortable tbody tr:visible td:nth-child(4)").all_inner_texts()
    assert set(classes) == {"flare"}
    assert page.inner_text("#status").startswith(f"1 of {len(classes)}")
    page.select_option("#phase", "over")
    assert set(page.locator(".sortable tbody tr:visible td:nth-child(5)").all_inner_texts()) == {"over"}

    with page.expect_download() as download:
        page.click("#save")
    download.value.save_as(tmp_path / "labels.csv")
    labels = pa.csv.read_csv(tmp_path / "labels.csv").to_pylist()
    assert [row["label"] for row in labels] == ["yes", "no", "yes", "yes", "no"]
    assert labels[0]["id"] == ODD_ID
    said = run("train", "curves.parquet", "--labels", "labels.csv", "--out", "model.json").stderr
    assert "on 3 events and 2 others" in said
    assert page.evaluate("window.hacked") is None
    assert not faults


def test_the_report_works_within_a_notebook(page, survey):
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.set_content(rowave.report(survey[0].slice(120 * 300, 3000))._repr_html_())
    inner = page.frame_locator("iframe")
    inner.get_by_role("button", name="Yes").click()
    assert "1 marked in all" in inner.locator("#status").inner_text()
    assert inner.locator("figure:visible").get_attribute("id") == "curve-2"
    assert not faults
