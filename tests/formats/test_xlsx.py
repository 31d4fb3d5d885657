import datetime as dt
import io
import random
import tempfile
import zipfile

import openpyxl
import pytest

from steadymatch.core.stop import Stop, Stopped
from steadymatch.formats.render import render
from steadymatch.formats.shared.options import XLSX
from steadymatch.formats.xlsx.writer import workbook
from steadymatch.planning.problems import Problem
from tests.formats.outcomes import outcome, with_traits
from tests.formats.reading import refusal, sent, values, warned


def book(*rows, change=lambda book: None):
    made, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        made.active.append(row)
    change(made)
    made.save(saved)
    return saved.getvalue()


def rezipped(data, change):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(saved, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(name, old.read(name)))
    return saved.getvalue()


def read(data, metric=None, **options):
    return sent(data, metric, XLSX, **options)["points"]


def sheet_of(data, title="Pairs"):
    return openpyxl.load_workbook(io.BytesIO(data))[title]


def test_numbers_are_numbers_whatever_the_text_beside_them_shows():
    def zeros(made):
        made.active["A4"].number_format = "000"

    rows = ["Depots"], [], ["id", "x", "y"], [7, 1.234, "2,5"], [8.0, "1.234", 1e-7, "a remark"]
    points = read(book(*rows, change=zeros))
    assert (points.ids, values(points)) == (["007", "8"], [[1.234, 2.5], [1234, 1e-7]])
    assert (points.locate(1), points.read_as["sheet"]) == ("row 5", "Sheet")


@pytest.mark.parametrize(
    ("header", "cells", "seconds"),
    [
        (["time"], [dt.datetime(1970, 2, 1, 1, 0, 30)], 31 * 86400 + 30),
        (["date"], [dt.date(1970, 1, 2)], 86400 - 3600),
        (["day", "time"], [dt.datetime(1970, 1, 2), dt.time(1, 1)], 86460),
        (["time"], [dt.time(8, 15)], 29700),
        (["time"], [dt.timedelta(hours=25)], 90000),
    ],
)
def test_date_cells(header, cells, seconds):
    assert values(read(book(header, cells), timezone="+01:00")) == [[seconds]]


def test_several_sheets_need_the_option_but_empty_and_hidden_ones_do_not_count():
    def more(made, state="visible"):
        made.create_sheet("Empty")
        late = made.create_sheet("Late")
        late.sheet_state = state
        for row in ["x"], [2]:
            late.append(row)

    data = book(["x"], [1], change=more)
    assert "'Sheet', 'Late'. Set sheet" in refusal(read, data).detail
    assert values(read(data, sheet="late")) == values(read(data, sheet="3")) == [[2]]
    assert "no sheet '4'" in refusal(read, data, sheet="4").detail
    assert values(read(book(["x"], [1], change=lambda made: more(made, "hidden")))) == [[1]]


def test_a_sheet_of_notes_is_passed_over_with_a_warning():
    data = book(["x"], [1], change=lambda made: made.create_sheet("Notes", 0).append(["Of 2026"]))
    assert values(read(data)) == [[1]]
    assert "'Notes'" in warned(read(data))["assumed_sheet"]
    assert not read(data, sheet="Sheet").warnings


def test_costs_in_a_workbook_whose_rows_end_where_their_cells_do():
    data = book([None, "j1", "j2"], ["v1", 1.234], ["v2", None, -2])
    costs = sent(data, "table", XLSX)["table"].costs
    assert costs.tolist() == [[1.234, float("inf")], [float("inf"), -2]]
    data = book([None, 1, 2], [1, 0], [2, 5, 0])
    assert sent(data, "matrix", XLSX)["matrix"].tolist() == [[0, float("inf")], [5, 0]]


def test_a_formula_counts_by_its_saved_value_and_is_never_a_blank():
    data = book([None, "a", "b"], ["a", 0, "=1+1"], ["b", 2, 0])
    assert "no saved value" in refusal(read, data, metric="matrix").detail
    saved = rezipped(data, lambda _, part: part.replace(b"</f><v />", b"</f><v>2</v>"))
    assert sent(saved, "matrix", XLSX)["matrix"].tolist() == [[0, 2], [2, 0]]


def test_wrong_dimensions_cut_nothing_off():
    data = rezipped(book(["x"], [1], [2]), lambda _, part: part.replace(b'"A1:A3"', b'"A1:A2"'))
    assert values(read(data)) == [[1], [2]]


@pytest.mark.parametrize(("part", "size"), [("sheet1.xml", 129 << 20), ("styles.xml", 9 << 20)])
def test_a_small_file_that_unpacks_to_much_is_refused(part, size):
    data = rezipped(book(["x"]), lambda name, old: old + b" " * size * name.endswith(part))
    assert refusal(read, data).code == "too_large"


def test_damage_raises_only_problems():
    rng, whole, refused = random.Random(1), book(["id", "time"], ["a", dt.date(2026, 3, 1)]), 0

    def damage(_, part):
        at = rng.randrange(len(part))
        return part if rng.random() < 0.85 else part[:at] + b"9" + part[at + 1 :]

    for data in [whole[:900], b"x\n1\n", *(rezipped(whole, damage) for _ in range(60))]:
        try:
            read(data)
        except Problem:
            refused += 1
    assert 10 < refused < 60


def test_text_stays_text():
    ids = ["=1+1", "007", "#N/A", "1e5", "a\0b", 2**60, 7, "2026-03-01"]
    sheet = sheet_of(render(outcome(range(8), [(0, 1), (2, 3), (4, 5), (6, 7)], ids=ids), XLSX))
    cells = [cell for row in sheet["A2:B5"] for cell in row]
    assert [cell.value for cell in cells] == [*ids[:4], "a\ufffdb", str(2**60), *ids[6:]]
    assert "".join(cell.data_type for cell in cells) == "ssssssns"


def test_dates_are_dates_in_the_zone_unless_the_clocks_repeat_them():
    twice = dt.datetime(2026, 10, 25, 0, 30, tzinfo=dt.UTC).timestamp()
    result = outcome([twice - 86400, twice], [(0, 1)], "instant")
    data = render(with_traits(result, "Europe/Paris"), XLSX)
    header, row = sheet_of(data).values
    assert header[4:] == ("a_time", "b_time")
    assert row[4:] == (dt.datetime(2026, 10, 24, 2, 30), "2026-10-25T02:30:00+02:00")
    assert dict(sheet_of(data, "Summary").values)["timezone"] == "Europe/Paris"


@pytest.mark.parametrize("rest", [[[2]], []], ids=["between rows", "while packing"])
def test_a_stopped_workbook_leaves_no_file_behind(tmp_path, monkeypatch, rest):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    stop = Stop()

    def rows():
        yield from [["a"], [1]]
        assert list(tmp_path.iterdir())
        stop.cancel()
        yield from rest

    with pytest.raises(Stopped):
        workbook({"First": [["a"]], "Second": rows()}, stop)
    assert not list(tmp_path.iterdir())
