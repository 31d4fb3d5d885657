import json
import os
import re
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.servers import program
from tests.web.conftest import KEY

PLACES = "id;lat;lon\n007;48,1;11,5\n<img src=x>;48,11;11,5\nc;48,1;11,7\nit's;48,12;11,7\n"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def shows(page, **texts):
    for name, text in texts.items():
        expect(page.locator(f"#{name.replace('_', '-')}")).to_have_text(text)


def drawn(page, kind):
    """Where each mark of a kind starts."""
    found = re.findall(r"M([-\d.]+)[ ,]([-\d.]+)", page.locator(f"#map .{kind}").get_attribute("d"))
    return [{"x": float(x), "y": float(y)} for x, y in found]


def open_file(page, name, text):
    page.locator("#file").set_input_files({"name": name, "mimeType": "", "buffer": text.encode()})


def test_a_missing_key_is_asked_for_in_words(locked_page):
    expect(locked_page.get_by_role("alert")).to_contain_text("needs a valid API key")


def test_figure_1_beside_the_plain_optimum(page):
    press(page, "Figure 1")
    shows(page, cost="604", optimal_cost="594", ratio="1.017", guarantee=re.compile("10 times"))
    assert (len(drawn(page, "heavy")), len(drawn(page, "light"))) == (1, 5)
    press(page, "Add arrivals")
    shows(page, cost="7", recourse="1", optimal_recourse="1")
    assert [len(drawn(page, kind)) for kind in ("removed", "added", "arrival")] == [1, 2, 2]
    page.get_by_label("Strategy").select_option("optimum")
    shows(page, optimal_cost="7", optimal_recourse="6")


@pytest.mark.parametrize(("name", "cost"), [("Figure 2", "3,028,036"), ("Figure 4", "3,630")])
def test_the_other_figures(page, name, cost):
    press(page, name)
    shows(page, cost=cost)


def test_clicks_add_and_remove_points(page):
    picture, first = page.locator("#map"), drawn(page, "points")[0]
    picture.click(position={"x": 15, "y": 20})
    shows(page, status="After 1 arrival")
    assert drawn(page, "arrival") == [pytest.approx({"x": 15, "y": 20}, abs=1.5)]
    assert len(drawn(page, "unpaired")) == 1
    picture.click(position=first)
    shows(page, status="After 1 arrival and 1 departure")
    assert drawn(page, "departure") == [pytest.approx(first, abs=1.5)]
    picture.click(position={"x": 15, "y": 20})
    shows(page, status="After 1 departure")
    press(page, "Undo")
    shows(page, status="After 1 arrival and 1 departure")
    press(page, "Reset")
    shows(page, status=re.compile("110 pairs"), recourse="\N{EN DASH}")


def test_the_keyboard_edits_and_moves_along_the_frontier(page):
    press(page, "Figure 1")
    shows(page, cost="604")
    page.get_by_role("button", name="Add arrivals").press("Tab")
    expect(page.locator("#map")).to_be_focused()
    for key in ("n", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    shows(page, status="After 1 arrival")
    for key in ("Shift+N", "ArrowRight", "Enter"):
        page.keyboard.press(key)
    shows(page, status="After 2 arrivals", recourse="1", budget_value="2 of 2")
    dot = page.locator("#chart .chosen")
    before = float(dot.get_attribute("cx")), float(dot.get_attribute("cy"))
    page.keyboard.press("Tab")
    page.keyboard.press("Home")
    shows(page, recourse="0", budget_value="0 of 2", cost=re.compile(r"1,20\d"))
    assert float(dot.get_attribute("cx")) < before[0]
    assert float(dot.get_attribute("cy")) < before[1]
    for key in ("Shift+Tab", "n", "n", "n", "Enter"):
        page.keyboard.press(key)
    shows(page, status="After 2 arrivals and 1 departure")


def test_a_dropped_file_is_drawn_and_its_ids_stay_text(page):
    page.evaluate(
        """text => {
            const dataTransfer = new DataTransfer();
            dataTransfer.items.add(new File([text], "<b>depots.csv"));
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
        }""",
        PLACES,
    )
    shows(page, title="<b>depots.csv", cost="3,336 m")
    expect(page.locator("#pairs")).to_contain_text("<img src=x>")
    assert page.locator("main img, main b").count() == 0
    west, east = sorted(drawn(page, "paired"), key=lambda spot: spot["x"])
    page.locator("#map").click(position=west)
    shows(page, status="After 1 departure", cost="2,224 m")
    page.locator("#map").click(position={"x": east["x"] - 60, "y": east["y"]})
    shows(page, status="After 1 arrival and 1 departure")
    with page.expect_download() as download:
        press(page, "GeoJSON")
    features = json.loads(Path(download.value.path()).read_text())["features"]
    [arrival] = [f["geometry"] for f in features if f["properties"]["status"] == "arrival"]
    assert 11.65 < arrival["coordinates"][0] < 11.7


def test_an_ambiguous_file_leads_to_the_option_that_settles_it(page):
    open_file(page, "trips.txt", "in_time,out_time\n8:00,8:01\n9:00,25:01\n")
    expect(page.get_by_role("alert")).to_contain_text("out_time (column 2)")
    expect(page.get_by_label("Time column")).to_be_focused()
    page.keyboard.type("out_time\n")
    shows(page, cost="61,200 s")
    expect(page.get_by_role("alert")).to_be_hidden()
    press(page, "Add arrivals")
    shows(page, status="After 6 arrivals")


def test_bad_rows_are_named_and_can_be_skipped(page):
    open_file(page, "a.csv", "x,y\n0,0\nfar,1\n3,4\n")
    expect(page.get_by_role("alert")).to_contain_text("row 3, column x")
    press(page, "Skip the unusable points")
    shows(page, cost="5", warnings=re.compile("1 point skipped"))


def test_a_matrix_gets_a_list_in_place_of_a_picture(page):
    page.get_by_text("File options and API key").click()
    page.get_by_label("cost matrix").check()
    open_file(page, "m.csv", ",a,b\na,0,7\nb,7,0\n")
    shows(page, cost="7", pairs="abpaired7", map="A matrix has no places to draw.")


def test_integer_ids_beyond_a_float_name_the_right_point(page):
    features = [
        {"id": 2**60 + at, "geometry": {"type": "Point", "coordinates": [at, 0]}} for at in (1, 2)
    ]
    open_file(page, "a.geojson", json.dumps({"features": features}))
    shows(page, title="a.geojson")
    page.locator("#map").click(position=min(drawn(page, "points"), key=lambda spot: spot["x"]))
    expect(page.locator("#pairs [data-status=unpaired]")).to_contain_text(str(2**60 + 2))


def test_the_curl_commands_give_what_the_page_shows(page, tmp_path):
    program("curl")
    (tmp_path / "it's $HOME.csv").write_text(PLACES)
    page.locator("#file").set_input_files(tmp_path / "it's $HOME.csv")
    shows(page, cost="3,336 m")
    page.locator("#map").click(position=min(drawn(page, "points"), key=lambda spot: spot["x"]))
    shows(page, cost="2,224 m")
    commands = page.locator("#curl").inner_text()
    assert KEY not in commands
    environment = {"PATH": os.environ["PATH"], "STEADYMATCH_KEY": KEY}
    costs = [
        json.loads(subprocess.check_output(["sh", "-c", c], cwd=tmp_path, env=environment))["cost"]
        for c in commands.split("\n\n")
    ]
    assert costs == pytest.approx([3336, 2224], abs=0.5)


def test_a_lost_connection_is_told_in_words_and_loses_nothing(page):
    press(page, "Add arrivals")
    shows(page, status="After 6 arrivals")
    page.context.set_offline(True)
    press(page, "Add arrivals")
    expect(page.get_by_role("alert")).to_contain_text("did not answer")
    page.context.set_offline(False)
    press(page, "Add arrivals")
    shows(page, status="After 8 arrivals")


def test_a_narrow_screen_needs_no_sideways_scrolling(page):
    page.set_viewport_size({"width": 320, "height": 640})
    page.get_by_text("File options and API key").click()
    press(page, "Add arrivals")
    shows(page, status="After 6 arrivals")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert (
        max(spot["x"] for spot in drawn(page, "points"))
        < page.locator("#map").bounding_box()["width"]
    )
