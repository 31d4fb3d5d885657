import pytest

from steadymatch.formats.shared.times import format_time, parse_time
from tests.formats.reading import csv, refusal, values

MORNING = 1772352900  # 2026-03-01 08:15 UTC, from `date -u -d ... +%s`
DAY = 86400


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-01T08:15:00Z",
        "2026-03-01T08:15:00.000Z",
        "2026-03-01 08:15",
        "2026-03-01T09:15:00+01:00",
        "2026-03-01 03:15 -0500",
        "2026-03-01 08:15:00+00",
        "2026-03-01 08:15:00 UTC",
        "20260301T081500Z",
        "2026/3/1 8:15",
        "1 Mar 2026 8:15 AM",
        "01-Mar-26 08:15",
        "March 1st, 2026 at 8:15\u202fa.m.",
        "Sun, 01 Mar 2026 08:15:00 GMT",
    ],
)
def test_spellings_of_one_instant(text):
    assert parse_time(text) == ("instant", MORNING)


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("25:10:00", 90600), ("8:15", 29700), ("12:05 AM", 300), ("12 pm", 43200), ("0:00:01,5", 1.5)],
)
def test_clock_times(text, seconds):
    assert parse_time(text) == ("clock", seconds)


@pytest.mark.parametrize(
    "text", ["", "8", "8:60", "13:00 pm", "2026-02-30", "2026-03-01 25:00", "1 Mar 2026 8:15 EST"]
)
def test_what_is_no_time_is_refused(text):
    with pytest.raises(ValueError, match="not a date or a time"):
        parse_time(text)


def test_a_lone_date_with_two_readings_names_both():
    with pytest.raises(ValueError, match="2026-01-02 or 2026-02-01"):
        parse_time("01/02/2026")


@pytest.mark.parametrize("time", [("instant", MORNING + 0.25), ("instant", -1.5), ("clock", 90600)])
def test_written_times_read_back(time):
    assert parse_time(format_time(*time)) == time


@pytest.mark.parametrize("dates", [("01/03/2026", "13/03/2026"), ("3/1/26", "3/13/26")])
def test_one_row_settles_the_order_of_the_others(dates):
    points = csv("time\n" + "".join(f"{date} 08:15\n" for date in dates))
    assert values(points) == [[MORNING], [MORNING + 12 * DAY]]


def test_an_open_order_needs_the_option():
    text = "time\n01/03/2026 08:15\n02/03/2026 08:15\n"
    assert "2026-03-01 (dmy) or 2026-01-03 (mdy). Set date_order" in refusal(csv, text).detail
    assert values(csv(text, date_order="dmy")) == [[MORNING], [MORNING + DAY]]


def test_a_short_year_may_come_first():
    assert "2026-03-01 (ymd)" in refusal(csv, "date\n26-03-01\n26-03-02\n").detail


def test_rows_that_disagree_on_the_order_are_named():
    assert "'13/01/2026' and '01/13/2026'" in refusal(csv, "date\n13/01/2026\n01/13/2026").detail


def test_date_and_time_columns_are_joined():
    text = "Date,Time\n2026-03-01,08:15\n2026-03-02,08:15\n"
    assert values(csv(text)) == [[MORNING], [MORNING + DAY]]
    assert values(csv(text, time_column="time")) == [[29700], [29700]]
    assert values(csv("d,t\n2026-03-01,08:15", time_column="d+t")) == [[MORNING]]


@pytest.mark.parametrize("zone", ["Europe/Paris", "+01:00", " 01:00"])
def test_times_with_and_without_a_zone_need_the_option(zone):
    text = "time\n2026-03-01T08:15Z\n2026-03-01 09:15\n"
    assert "Set timezone" in refusal(csv, text).detail
    assert values(csv(text, timezone=zone)) == [[MORNING], [MORNING]]


def test_a_local_time_that_happens_twice_is_a_fault():
    points = csv("time\n2026-10-25 02:30\n2026-10-25 04:30\n", timezone="Europe/Paris")
    assert list(points.faults) == [0]
    assert "clocks change" in points.faults[0].message


def test_the_odd_one_out_is_the_fault():
    points = csv("time\n2026-03-01\n08:00\n09:00\n46082.5\n")
    assert points.form == "clock"
    assert "has a date" in points.faults[0].message
    assert "x_column" in points.faults[3].message
