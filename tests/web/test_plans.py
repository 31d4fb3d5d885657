"""Plans: saving one, opening one by its address, and working on one with others."""

import re

from playwright.sync_api import expect

from tests.web.driving import CORNERS, between, find, open_file, press, rows, shows

POINTS = [
    {"id": name, "x": x, "y": y}
    for name, x, y in zip("abcd", [0, 0, 30, 30], [0, 10] * 2, strict=True)
]


def create(installed, name):
    installed.http.put(f"/plans/{name}", json={"points": POINTS}).raise_for_status()
    return lambda **body: installed.http.post(
        f"/plans/{name}/changes", json=body
    ).raise_for_status()


def test_saved_work_keeps_its_commits_and_draft_and_has_an_address(page, new_tab, installed):
    create(installed, "taken")
    open_file(page, "corners.csv", CORNERS)
    find(page, "a")
    press(page, "Refuse pair")
    press(page, "Commit")
    shows(page, status="2 pairs")
    press(page, "Lock pair")
    shows(page, status="After 1 lock")
    for name in ("taken", "depot-7"):
        press(page, "Save as a plan")
        page.get_by_role("dialog").get_by_label("Name").fill(name)
        press(page, "Save these pairs")
        if name == "taken":
            expect(page.get_by_role("alert")).to_contain_text("Choose another name")
    shows(page, title="depot-7", status="After 1 lock", history=re.compile("Version 2"))
    assert page.url.endswith("/#plan=depot-7")
    page.reload()
    press(page, "Commit")
    shows(page, about=re.compile("Version 3"))
    plan = installed.http.get("/plans/depot-7").json()
    assert (plan["pinned"], plan["forbidden"], plan["cost"]) == ([["a", "c"]], [["a", "b"]], 60)

    other = new_tab()
    shows(other, status="30 pairs")
    press(other, "Plans")
    other.get_by_role("link", name="depot-7").click()
    shows(other, title="depot-7", cost="60")
    assert ["a", "c", "locked", "30"] in rows(other)
    other.go_back()
    shows(other, title="Drivers and orders")


def test_changes_by_others_appear_and_the_draft_stays(new_tab, installed):
    change = create(installed, "shared")
    page = new_tab("#plan=shared")
    shows(page, cost="20")
    page.mouse.click(*between(page, "a", "d"))
    press(page, "Add a point here")
    find(page, "a")
    press(page, "Remove")
    shows(page, status="After 1 arrival and 1 departure")
    change(departures=["a"], arrivals=[{"id": "new 1", "x": 0, "y": 9}])
    shows(page, note=re.compile("Someone else"), status="After 1 arrival", cost="11")
    assert ["new 2", "", "waiting", ""] in rows(page)
    page.get_by_text("Version 2: 1 arrival and 1 departure").click()
    expect(page.locator("#history")).to_contain_text("broken: a ↔ b")
    installed.http.delete("/plans/shared")
    shows(page, trouble=re.compile("deleted"))


def test_a_commit_never_lands_on_a_version_that_was_not_seen(new_tab, installed):
    change = create(installed, "raced")
    page = new_tab("#plan=raced")
    shows(page, cost="20")
    find(page, "a")
    press(page, "Remove")
    shows(page, status="After 1 departure")

    def get_in_first(route):
        change(departures=["c"], allow_unpaired=True)
        route.continue_()

    page.route("**/raced/changes", get_in_first, times=1)
    press(page, "Commit")
    shows(page, note=re.compile("commit again"), status="After 1 departure", cost="30")
    assert installed.http.get("/plans/raced").json()["version"] == 2
    press(page, "Commit")
    shows(page, status="1 pair", about=re.compile("Version 3"))


def test_a_long_history_is_shown_in_parts(new_tab, installed):
    change = create(installed, "long")
    for step in range(24):
        change(moves=[{"id": "a", "x": 0, "y": -step}])
    page = new_tab("#plan=long")
    expect(page.locator("#history > li")).to_have_count(20)
    press(page, "Show earlier versions")
    expect(page.locator("#history > li")).to_have_count(25)


def test_an_unknown_plan_is_told_in_words(new_tab):
    expect(new_tab("#plan=nowhere").get_by_role("alert")).to_contain_text("no plan of this name")
