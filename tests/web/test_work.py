"""Editing, the three limits, committing, and what survives a reload."""

import json
import os
import re
import subprocess

import pytest
from playwright.sync_api import expect

from tests.servers import program
from tests.web.conftest import KEY
from tests.web.driving import (
    CORNERS,
    PLACES,
    between,
    drag,
    example,
    find,
    give_file,
    open_file,
    position,
    press,
    rows,
    shows,
)

FIGURE_1 = "Two arrivals upset every pair"


def set_rules(page, strategy):
    page.get_by_text("Rules and strategy").click()
    page.get_by_label("Strategy").select_option(label=strategy)
    press(page, "Pair again")


def type_into(page, label, value):
    page.get_by_label(label).fill(value)
    page.keyboard.press("Enter")


def test_a_wrong_key_is_asked_for_again(new_tab):
    page = new_tab(key="wrong")
    expect(page.get_by_role("alert")).to_contain_text("needs a valid API key")
    type_into(page, "API key", KEY)
    shows(page, title="Drivers and orders", waiting="4")
    assert all(van.startswith("Van") and "Van" not in order for van, order, *_ in rows(page))


def test_figure_1_beside_the_cheapest_pairs(page):
    example(page, FIGURE_1)
    shows(page, cost="604", optimal_cost="594", excess="1.7%", guarantee=re.compile("10 times"))
    press(page, "Add sample arrivals")
    shows(page, cost="7", recourse="1", optimal_recourse="1")
    set_rules(page, "Cheapest now")
    shows(page, status="After 2 arrivals", optimal_cost="7", optimal_recourse="6")


@pytest.mark.parametrize(
    ("name", "cost"), [("Gaps of three sizes", "3,028,036"), ("Pairs nested inside pairs", "3,630")]
)
def test_the_other_figures(page, name, cost):
    example(page, name)
    shows(page, cost=cost)


def test_a_cap_a_price_and_a_ratio(page):
    """Keeping all six pairs costs 1,195, and breaking them all 7."""
    example(page, FIGURE_1)
    set_rules(page, "Cheapest now")
    shows(page, cost="594")
    press(page, "Add sample arrivals")
    type_into(page, "Break at most", "0")
    shows(page, recourse="0", cost="1,195")
    before = float(page.locator("#chart .chosen").get_attribute("cy"))
    page.get_by_role("slider").press("End")
    shows(page, recourse="6", cost="7")
    assert float(page.locator("#chart .chosen").get_attribute("cy")) > before
    page.get_by_label("Price").check()
    type_into(page, "Each break must save", "199")
    shows(page, recourse="0", cost="1,195")
    page.get_by_label("Ratio").check()
    shows(page, recourse="6", cost="7")
    page.get_by_label("Price").check()
    shows(page, recourse="0")
    type_into(page, "Each break must save", "197")
    shows(page, recourse="6")


def test_a_refusal_and_a_lock_last_through_commits_until_they_are_lifted(page):
    open_file(page, "corners.csv", CORNERS)
    find(page, "a")
    press(page, "Refuse pair")
    shows(page, status="After 1 refusal", cost="60", changes=re.compile("a was with b"))
    press(page, "Commit")
    shows(page, status="2 pairs", cost="60", optimal_cost="60")
    press(page, "Lock pair")
    press(page, "Allow b again")
    type_into(page, "Break at most", "2")
    shows(page, status="After 1 lock and 1 lifted refusal", cost="60")
    press(page, "Commit")
    shows(page, status="2 pairs")
    assert rows(page)[0] == ["a", "c", "locked", "30"]
    press(page, "Unlock pair")
    shows(page, status="After 1 lifted lock", cost="20")
    press(page, "Pair with…")
    page.mouse.click(*position(page, "d"))
    shows(page, cost="63.246")


def test_undo_and_discard(page):
    open_file(page, "corners.csv", CORNERS)
    find(page, "a")
    press(page, "Remove")
    shows(page, status="After 1 departure", waiting="1", changes=re.compile("b now waits"))
    press(page, "Show all")
    page.mouse.click(*between(page, "b", "d", 0.2))
    page.get_by_label("Name of the arrival").fill("Late one")
    press(page, "Add a point here")
    shows(page, status="After 1 arrival and 1 departure", changes=re.compile("Late one"))
    press(page, "Discard")
    shows(page, status="2 pairs", cost="20")
    press(page, "Undo")
    shows(page, status="After 1 arrival and 1 departure")
    press(page, "Undo")
    press(page, "Undo")
    shows(page, status="2 pairs")


@pytest.mark.parametrize("session_is_lost", [False, True])
def test_a_reload_loses_nothing(page, installed, session_is_lost):
    open_file(page, "corners.csv", CORNERS)
    find(page, "a")
    press(page, "Refuse pair")
    with page.expect_response("**/sessions/*?*") as reading:
        press(page, "Commit")
    shows(page, status="2 pairs")
    give_file(page, "late.csv", "id,x,y\ne,10,4\nf,10,6\n", to="Load arrivals")
    page.get_by_label("Ratio").check()
    shows(page, status="After 2 arrivals")
    press(page, "Show all")
    drag(page, position(page, "e"), between(page, "e", "a"))
    expect(page.locator("#card")).to_contain_text("Paired with a")
    shows(page, status="After 2 arrivals")
    drag(page, between(page, "c", "f"), between(page, "c", "f", 0.6))
    page.wait_for_timeout(600)  # for the map to come to rest
    seen = rows(page), page.locator("#history").inner_text(), position(page, "a")
    if session_is_lost:
        session = reading.value.json()["session_id"]
        assert installed.http.delete(f"/sessions/{session}").status_code == 204

    page.reload()
    shows(page, title="corners.csv", status="After 2 arrivals", note="")
    expect(page.get_by_label("Ratio")).to_be_checked()
    assert (rows(page), page.locator("#history").inner_text()) == seen[:2]
    assert position(page, "a") == pytest.approx(seen[2], abs=1.5)
    press(page, "Undo")
    press(page, "Undo")
    shows(page, status="2 pairs", cost="60")


def test_commits_are_not_dropped_unasked(page):
    press(page, "Add sample arrivals")
    press(page, "Commit")
    shows(page, status="34 pairs")
    with page.expect_event("dialog") as asked:
        page.get_by_label("Examples").select_option(label=FIGURE_1)
    asked.value.dismiss()
    page.reload()
    shows(page, status="34 pairs")


def test_a_lost_connection_is_told_in_words_and_loses_nothing(page):
    page.context.set_offline(True)
    press(page, "Add sample arrivals")
    expect(page.get_by_role("alert")).to_contain_text("did not answer")
    expect(page.get_by_role("button", name="Commit")).to_be_disabled()
    page.context.set_offline(False)
    press(page, "Try again")
    shows(page, status="After 4 arrivals", waiting="0")


def test_the_curl_commands_give_what_the_page_shows(page, tmp_path):
    program("curl")
    (tmp_path / "it's $HOME.csv").write_text(PLACES)
    page.locator("#file").set_input_files(tmp_path / "it's $HOME.csv")
    shows(page, cost="3,336 m")
    find(page, "007")
    press(page, "Remove")
    page.get_by_text("The same with curl").click()
    shows(page, cost="2,224 m", curl=re.compile("departures"))
    commands = page.locator("#curl").inner_text()
    assert KEY not in commands
    environment = {"PATH": os.environ["PATH"], "STEADYMATCH_KEY": KEY}
    costs = [
        json.loads(subprocess.check_output(["sh", "-c", c], cwd=tmp_path, env=environment))["cost"]
        for c in commands.split("\n\n")
    ]
    assert costs == pytest.approx([3336, 2224], abs=0.5)


def test_an_edit_is_answered_although_a_file_came_between(page):
    page.route("**/stage2", lambda route: None, times=1)  # this answer never comes
    press(page, "Add sample arrivals")
    give_file(page, "unclear.csv", "a,b\n1,2\n")
    press(page, "Cancel")
    shows(page, status="After 4 arrivals", waiting="0")
