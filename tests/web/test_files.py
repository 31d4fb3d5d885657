"""Opening files, settling unclear ones, loading arrivals, and downloads."""

import io
import json
import re

import openpyxl
from playwright.sync_api import expect

from tests.web.driving import (
    PLACES,
    between,
    download,
    find,
    give_file,
    open_file,
    press,
    rows,
    shows,
)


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
    find(page, "<img")
    press(page, "Remove")
    press(page, "Show all")
    page.mouse.click(*between(page, "007", "c"))
    press(page, "Add a point here")
    shows(page, status="After 1 arrival and 1 departure", changes=re.compile("<img src=x>"))
    features = json.loads(download(page, "GeoJSON"))["features"]
    [arrival] = [f["geometry"] for f in features if f["properties"]["status"] == "arrival"]
    assert 11.599 < arrival["coordinates"][0] < 11.601
    press(page, "Commit")
    page.get_by_text("Version 2").click()
    expect(page.locator("#history")).to_contain_text("<img src=x>")
    assert page.locator("main img, main b").count() == 0
    assert b"new 1" in download(page, "CSV")
    assert b"<svg" in download(page, "SVG")


def test_an_unclear_file_leads_to_the_column_that_settles_it(page):
    give_file(page, "trips.txt", "in_time,out_time\n8:00,8:01\n9:00,25:01\n")
    column = page.locator("[name=time_column]")
    expect(column).to_be_focused()
    shows(page, title="Drivers and orders")
    column.select_option("out_time")
    shows(page, sample=re.compile("2 points.*08:01"))
    press(page, "Read the file")
    shows(page, cost="61,200 s", about=re.compile("time from “out_time”"))
    press(page, "Add sample arrivals")
    shows(page, status="After 4 arrivals")


def test_bad_rows_are_named_and_can_be_skipped(page):
    give_file(page, "a.csv", "x,y\n0,0\nfar,1\n3,4\n")
    expect(page.get_by_role("alert")).to_contain_text("row 3, column x")
    page.get_by_label("Skip unusable rows").check()
    press(page, "Read the file")
    shows(page, cost="5", warnings=re.compile("1 point skipped"))


def test_a_workbook_gets_its_sides_from_a_chosen_column(page):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["stop_id", "type", "x", "y"])
    for row in (["v", "van", 0, 0], ["w", "van", 0, 1], ["j", "job", 400, 0], ["k", "job", 400, 1]):
        book.active.append(row)
    book.save(data)
    open_file(page, "day.xlsx", data.getvalue())
    shows(page, cost="2", warnings=re.compile("type"))
    press(page, "Columns")
    page.locator("[name=side_column]").select_option("type")
    press(page, "Read the file")
    shows(page, cost="800")
    give_file(page, "late.csv", "stop_id,type,x,y\nx,van,9,9\nl,job,9,12\n", to="Load arrivals")
    shows(page, status="After 2 arrivals", cost="803")
    sheet = openpyxl.load_workbook(io.BytesIO(download(page, "Excel"))).active
    assert {frozenset(row[:2]) for row in sheet.values} > {frozenset("xl"), frozenset("vj")}


def test_arrivals_with_no_side_are_asked_about(page):
    give_file(page, "late.csv", "id,lat,lon\nA101,40.42,-3.7\nz,40.43,-3.7\n", to="Load arrivals")
    expect(page.get_by_label("Side of all rows")).to_be_focused()
    page.get_by_label("Side of all rows").select_option("order")
    press(page, "Read the file")
    expect(page.get_by_role("alert")).to_contain_text("The id A101 is in use")
    page.locator("[name=id_column]").select_option("none")
    press(page, "Read the file")
    shows(page, status="After 2 arrivals", waiting="2", changes=re.compile("new order 2"))


def test_a_matrix_is_worked_on_in_the_list(page):
    give_file(page, "m.csv", ",a,b,c,d\na,0,7,9,20\nb,7,0,20,9\nc,9,20,0,1\nd,20,9,1,0\n")
    page.get_by_label("The file holds").select_option("matrix")
    press(page, "Read the file")
    shows(page, cost="8")
    expect(page.locator("#map")).to_be_hidden()
    press(page, "a")
    press(page, "Refuse pair")
    shows(page, cost="18")


def test_integer_ids_beyond_a_float_name_the_right_point(page):
    features = [
        {"id": 2**60 + at, "geometry": {"type": "Point", "coordinates": [at, 0]}} for at in (1, 2)
    ]
    open_file(page, "a.geojson", json.dumps({"features": features}))
    find(page, str(2**60 + 1))
    press(page, "Remove")
    shows(page, status="After 1 departure")
    page.reload()
    shows(page, status="After 1 departure")
    assert rows(page)[-1] == [f"#{2**60 + 2}", "", "waiting", ""]
