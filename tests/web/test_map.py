"""The map, the search and the list: by mouse, finger and keyboard, wide and narrow."""

import math
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect

from tests.servers import ROOT, Service
from tests.web.driving import (
    CORNERS,
    PLACES,
    between,
    drag,
    example,
    find,
    is_painted,
    open_file,
    position,
    press,
    rows,
    shows,
)

PHONE = {"viewport": {"width": 390, "height": 760}, "has_touch": True, "is_mobile": True}


def test_hovering_names_the_partner_and_the_cost(page):
    open_file(page, "places.csv", PLACES)
    assert is_painted(page, position(page, "c"), "ink")
    assert is_painted(page, between(page, "c", "it's"), "pair")
    page.mouse.move(*position(page, "007"))
    shows(page, tip="007Paired with <img src=x>, 1,112 m")


def test_a_drag_moves_a_point_and_elsewhere_pans(new_tab):
    page = new_tab(reduced_motion="reduce")
    shows(page, status="30 pairs")
    open_file(page, "corners.csv", CORNERS)
    drag(page, position(page, "a"), between(page, "a", "b"))
    shows(page, status="After 1 move", cost=re.compile(r"^1(5|5\.0\d|4\.9\d)$"))
    (x, y), start = position(page, "a"), between(page, "b", "c")
    drag(page, start, (start[0] + 60, start[1] + 20))
    assert position(page, "a") == pytest.approx((x + 60, y + 20), abs=1)
    assert is_painted(page, position(page, "a"), "ink")
    width = math.dist(position(page, "b"), position(page, "d"))
    press(page, "Zoom out")
    assert math.dist(position(page, "b"), position(page, "d")) == pytest.approx(width / 2, abs=2)
    shows(page, status="After 1 move")


def test_the_keyboard_adds_moves_and_removes(page):
    def keys(*names):
        for name in names:
            page.keyboard.press(name)

    open_file(page, "corners.csv", CORNERS)
    page.get_by_label("Find by id or name").press("Tab")
    expect(page.locator("#map")).to_be_focused()
    shows(page, cursor_says=re.compile("Empty"))
    keys("Enter", "Enter")
    shows(page, status="After 1 arrival")
    expect(page.locator("#map")).to_be_focused()
    keys("n")
    shows(page, cursor_says="d. Paired with c, 10")
    keys("Enter", "Tab", "Tab", "Tab", "Enter", "ArrowDown", "ArrowDown", "Enter")
    shows(page, status="After 1 arrival and 1 move")
    keys("Shift+N", "Enter")
    page.get_by_role("button", name="Remove").press("Enter")
    shows(page, status="After 1 move")


def test_the_search_finds_names_without_their_accents(page):
    page.get_by_label("Find by id or name").fill("CAFE")
    assert len(rows(page)) == 4
    assert all("Café" in order for _, order, *_ in rows(page))
    find(page, "van 3")
    expect(page.locator("#card h2")).to_have_text("Van 3 (D3)")
    box = page.locator("#map").bounding_box()
    middle = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    assert position(page, "D3") == pytest.approx(middle, abs=3)
    find(page, "nobody")
    shows(page, found="No point has this id or name.")


def test_the_list_reaches_the_last_of_many_pairs(page):
    lines = (f"p{at},{at // 2 * 10 + at % 2}\n" for at in range(10_000))
    open_file(page, "many.csv", "id,x\n" + "".join(lines))
    shows(page, rows_shown="5,000 rows")
    page.get_by_label("List of pairs").press("End")
    expect(page.locator("#pairs tr").last).to_have_text("p9998p9999paired1")
    press(page, "p9999")
    expect(page.locator("#card")).to_contain_text("Paired with p9998")


def test_a_pair_across_the_date_line_is_drawn_the_short_way(page):
    open_file(page, "fiji.csv", "id,lat,lon\na,-17,179.5\nb,-17,-179.5\n")
    assert position(page, "a")[0] < position(page, "b")[0]
    page.mouse.click(*between(page, "a", "b", 0.75))
    expect(page.locator("#card h2")).to_have_text(re.compile(r", -179\.7[45]"))


def test_the_dark_theme_repaints_the_map(page):
    example(page, "Two arrivals upset every pair")
    light = page.evaluate("getComputedStyle(document.body).backgroundColor")
    page.emulate_media(color_scheme="dark")
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") != light
    assert is_painted(page, position(page, "0"), "ink")


def test_a_phone_shows_a_change_without_sideways_scrolling(new_tab):
    page = new_tab(**PHONE)
    shows(page, status="30 pairs")
    open_file(page, "corners.csv", CORNERS)
    page.touchscreen.tap(*position(page, "a"))
    press(page, "Refuse pair")
    shows(page, changes=re.compile("a ↔ c"))
    assert is_painted(page, between(page, "a", "c"), "accent")
    for width in (390, 320):
        page.set_viewport_size({"width": width, "height": 760})
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_tiles_come_from_the_setting_and_lie_under_their_points(browser, tmp_path):
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "image/svg+xml")
            self.end_headers()
            self.wfile.write((ROOT / "app/web/icon.svg").read_bytes())

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}"
        with (
            Service(tmp_path, tile_url=url, tile_attribution="<b>Ours") as service,
            browser.new_page() as page,
        ):
            page.goto(service.url)
            shows(page, status="30 pairs", remark="<b>Ours")
            open_file(page, "places.csv", PLACES)
            x, y = position(page, "007")
            for tile in page.locator(".leaflet-tile").all():
                expect(tile).to_have_class(re.compile("loaded"))
                box = tile.bounding_box()
                across, down = (x - box["x"]) / box["width"], (y - box["y"]) / box["height"]
                if 0 <= across < 1 and 0 <= down < 1:
                    zoom, column, row = map(int, tile.get_attribute("src").split("/")[-3:])
                    break
            example(page, "Shared rides across a town")
            expect(page.locator(".leaflet-tile")).to_have_count(0)
        tiles.shutdown()
    lon = (column + across) / 2**zoom * 360 - 180
    lat = math.degrees(math.atan(math.sinh(math.pi * (1 - 2 * (row + down) / 2**zoom))))
    assert (lat, lon) == pytest.approx((48.1, 11.5), abs=0.001)


def test_an_order_that_waits_is_listed_under_orders(page):
    page.get_by_text("Rules and strategy").click()
    page.get_by_label("Longest pair").fill("1")
    press(page, "Pair again")
    shows(page, status="0 pairs", waiting="64", second_side="order")
    page.get_by_label("Find by id or name").fill("A101")
    assert rows(page) == [["", "Station Hotel (A101)", "waiting", ""]]
