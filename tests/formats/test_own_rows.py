import datetime as dt

import pytest

from steadymatch.core.stop import Stop
from steadymatch.formats.own_rows import own_rows, require_rows
from steadymatch.formats.shared.options import CSV, XLSX, FileOptions
from steadymatch.planning.inputs import Stage1Input, Stage2Input
from steadymatch.planning.problems import Problem
from steadymatch.planning.stage1 import stage1
from steadymatch.planning.stage2 import stage2
from tests.formats.reading import as_bytes, opened
from tests.formats.test_xlsx import book, sheet_of


def written(points, arrivals=None, kind=CSV, **changes):
    lenient = {"allow_unpaired": True, "skip_invalid": True}
    session = stage1(Stage1Input(**opened(points), k=0, **lenient), Stop())
    result, files = session.outcome(), [as_bytes(points)]
    if arrivals:
        request = Stage2Input(**opened(arrivals, stage=Stage2Input), **changes, **lenient)
        result, files = stage2(session, request, Stop())[0], [*files, as_bytes(arrivals)]
    return own_rows(files, FileOptions(), None, result, kind)


def test_rows_come_back_in_their_own_manner():
    text = "Depots\nid;name;x;cost\n007;Zürich;-1,5;=1\na;;far;\na;Quay;1;\nc;;90;\n"
    assert written(text.encode("cp1252")).decode().splitlines() == [
        "\ufeffid;name;x;cost;partner;partner_name;new_cost;status",
        "007;Zürich;-1,5;'=1;a;Quay;2,5;paired",
        "a;;far;;;;;skipped",
        "a;Quay;1;;007;Zürich;2,5;paired",
        "c;;90;;;;;unpaired",
    ]


def test_arrivals_line_up_by_name_and_count_on_from_the_points():
    data = written("x,note\n0,a\n1,b\n\nbad,c\n8,d\n9,e\n", "late,X\nyes,10\n", departures=[3])
    assert data.decode().splitlines() == [
        "x,note,late,point,partner,cost,status",
        "0,a,,0,1,1.0,kept",
        "1,b,,1,0,1.0,kept",
        "bad,c,,2,,,skipped",
        "8,d,,3,,,departed",
        "9,e,,4,5,1.0,added",
        "10,,yes,5,4,1.0,added",
    ]


def test_a_workbook_keeps_the_types_of_its_cells():
    first, second = ["007", dt.datetime(2026, 3, 1, 8), 1.5], [8, dt.datetime(2026, 3, 1, 9), True]
    data = written(book(["id", "time", "load"], first, second), kind=XLSX)
    assert list(sheet_of(data, "Points").values)[1:] == [
        (*first, "8", 3600, "paired"),
        (*second, "007", 3600, "paired"),
    ]


@pytest.mark.parametrize(("data", "metric"), [(b"[1, 2]", None), (b",a\na,0\n", "matrix")])
def test_a_file_without_rows_of_points_is_refused(data, metric):
    with pytest.raises(Problem, match="write the pairs as CSV"):
        require_rows(data, metric)
