import csv
import json
import re
import signal
import subprocess
import sys
import time
from importlib.metadata import version
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import numpy as np
import openpyxl
import pytest

from steadymatch.cli import progress
from steadymatch.cli.main import main
from steadymatch.core.stop import Stop
from steadymatch.formats.shared.options import FileOptions
from steadymatch.planning.inputs import Stage1Input, Stage2Input
from steadymatch.planning.options import options_of
from steadymatch.planning.problems import Problem
from tests.servers import ROOT, environment

COMMAND = [sys.executable, "-m", "steadymatch", "match"]
FIGURE_1 = [0, 99, 100, 199, 200, 299, 300, 399, 400, 499, 500, 599]


@pytest.fixture
def match(tmp_path, monkeypatch, capsys):
    """Runs the command in a folder that holds the paper's Figure 1."""
    monkeypatch.chdir(tmp_path)
    Path("points.csv").write_text("id,x\n" + "".join(f"{x:03},{x}\n" for x in FIGURE_1))
    Path("late.json").write_text("[-1, 600]")

    def run(words):
        return main(["match", *words.split()]), *capsys.readouterr()

    return run


def pairs(answer):
    return {frozenset((pair["a"], pair["b"])) for pair in answer["matching"]}


def test_both_stages_are_summarised_and_the_reply_is_written(match):
    code, out, _ = match(
        "points.csv --k 1 --arrivals late.json --frontier -o a.json -o a.csv -o a.svg"
    )
    assert code == 0
    for words in ("604, 1.68% above", "7, the optimum", "1 pair of 1 allowed", "would break"):
        assert words in out
    assert "0 broken: 1,205" in out
    answer = json.loads(Path("a.json").read_text())
    assert (answer["cost"], answer["recourse"]) == (7, 1)
    assert {frozenset((12, "000")), frozenset(("099", "100"))} <= pairs(answer)
    assert (
        sum(float(row["cost"]) for row in csv.DictReader(Path("a.csv").read_text().splitlines()))
        == 7
    )
    assert "2 arrivals, 1 pair broken" in "".join(ElementTree.parse("a.svg").getroot().itertext())


def test_ids_on_the_command_line_may_be_text_or_numbers(match):
    _, out, _ = match("points.csv --pin 000 100 --departures 500 599 --format json")
    assert frozenset(("000", "100")) in pairs(json.loads(out))
    assert not {"500", "599"} & frozenset().union(*pairs(json.loads(out)))
    _, out, _ = match("points.csv --id-column none --k 0 --forbid 0 1 --format json")
    assert frozenset((0, 1)) not in pairs(json.loads(out))


def test_a_matrix(match):
    Path("m.csv").write_text(",c,b,a\na,9,2,0\nb,9,0,4\nc,0,9,9\n")
    _, out, _ = match("m.csv --metric matrix --symmetrize max --allow-unpaired --format json")
    assert (json.loads(out)["cost"], json.loads(out)["unpaired"]) == (4, ["c"])


def test_an_assumed_encoding_is_a_warning(match):
    Path("a.csv").write_bytes("id,x\nZürich,1\nBern,2\n".encode("cp1252"))
    code, _, err = match("a.csv")
    assert code == 0
    assert "assumed_encoding" in err


def test_a_pipe_carries_only_the_result():
    done = subprocess.run(
        [*COMMAND, "-", "--format", "geojson"],
        input="lat;lon\r\n0;0\r\n0;0,5\r\n".encode("utf-16"),
        capture_output=True,
        cwd=ROOT,
        check=True,
    )
    [feature] = json.loads(done.stdout)["features"]
    assert feature["properties"]["cost"] == pytest.approx(6_371_008.8 * np.pi / 360)
    assert b"Stage 1: 1 pair " in done.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("missing.csv", "missing.csv: No such file"),
        ("odd.csv", "odd_count"),
        ("points.csv --arrivals bad.csv", "bad.csv, row 3, column x"),
        ("two.csv", "--lat-column"),
        ("points.csv --departures 000 nobody", "unknown_id"),
        ("points.csv --frontier", "add --arrivals"),
        ("points.csv -o points.csv", "would replace an input"),
        ("points.csv -o a.png", "End the name in"),
        ("points.csv -o nowhere/a.csv", "folder that exists"),
        ("points.csv -o a.geojson", "needs points with a latitude"),
    ],
)
def test_bad_input_exits_with_the_message_and_changes_no_file(match, words, message):
    Path("odd.csv").write_text("x\n1\n")
    Path("bad.csv").write_text("x\n1\nfar\n")
    Path("two.csv").write_text("lat,latitude,lon\n1,2,3\n")
    Path("old.csv").write_text("earlier work")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    code, out, err = match(f"{words} -o old.csv")
    assert (code, out) == (1, "")
    assert message in err
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_a_file_cannot_drive_the_terminal(match):
    Path("a.csv").write_text("\x1b[2J x,y\nfar,1\n1,1\n")
    code, _, err = match("a.csv --x-column 1")
    assert code == 1
    assert "\\x1b[2J" in err
    assert "\x1b" not in err


@pytest.fixture(scope="module")
def slow_file(tmp_path_factory):
    """Far more work than any test waits for."""
    path = tmp_path_factory.mktemp("slow") / "points.json"
    path.write_text(json.dumps(np.random.default_rng(1).integers(0, 99, (40_000, 64)).tolist()))
    return path


def test_long_work_shows_progress_and_stops_on_ctrl_c(slow_file, tmp_path):
    with subprocess.Popen(
        [*COMMAND, slow_file, "-o", tmp_path / "a.csv"],
        stderr=subprocess.PIPE,
        text=True,
        cwd=ROOT,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stderr.readline().startswith("Stage 1: ")
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == 130
            assert process.stderr.read() == "Stopped.\n"
        finally:
            process.kill()
    assert not list(tmp_path.iterdir())


def test_the_time_limit_raises_the_stop():
    def work(stop: Stop):
        for _ in range(6000):
            stop.check()
            time.sleep(0.01)

    with pytest.raises(Problem) as caught:
        progress.watch("Stage 1", work, 0.05)
    assert caught.value.code == "time_limit_exceeded"


BOARD = "id,type,x,note\nd1,driver,0,van\nd2,driver,10,bike\no1,order,1,=1+1\no2,order,12,\n"


def test_every_option_is_a_flag_under_its_own_name(capsys):
    with pytest.raises(SystemExit):
        main(["match", "--help"])
    text = capsys.readouterr().out
    names = {*options_of(Stage1Input), *options_of(Stage2Input), *vars(FileOptions())}
    flags = set(re.findall(r"^  --([\w-]+)", text, re.MULTILINE))
    assert {name.replace("_", "-") for name in names - {"points", "commit"}} <= flags


def test_the_version(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"steadymatch {version('steadymatch')}\n"


@pytest.mark.parametrize(
    "words", ["", "a.csv --max-ratio 0.5", "a.csv --k 1.5", "a.csv --max-cost nan", "a.csv --k -1"]
)
def test_a_wrong_command_line_exits_with_2(match, words):
    with pytest.raises(SystemExit, match="2"):
        match(words)


def test_only_a_small_result_is_printed(match):
    Path("named.csv").write_text("id,name,x\n1,Depot,0\n2,Quay,2.5\n")
    assert match("named.csv")[1].endswith("Pairs\n  1 (Depot)  2 (Quay)  2.5\n")
    assert "Quay" not in match("named.csv -o a.csv")[1]
    Path("many.json").write_text(json.dumps(list(range(2000))))
    assert len(match("many.json")[1].splitlines()) < 8


def test_moves_and_prices(match):
    Path("board.csv").write_text(BOARD)
    Path("moves.csv").write_text("id,x\nd1,13\nd2,0\n")
    words = "board.csv --side-column type --moves moves.csv --format json --change-cost"
    kept, swapped = (json.loads(match(f"{words} {price}")[1]) for price in (12, 10))
    assert (kept["cost"], kept["recourse"], swapped["cost"], swapped["recourse"]) == (24, 0, 2, 2)
    assert "solving again" not in match(f"{words} 12 --no-include-optimum")[2]


def test_costs_and_tables(match):
    Path("list.csv").write_text("from,to,cost\na,x,1\na,y,2\nb,x,2\nb,y,9\n")
    Path("table.csv").write_text(",x,y\na,1,2\nb,2,9\n")
    Path("cheaper.csv").write_text("from,to,cost\nb,y,-5\n")
    for source in ("--costs list.csv", "list.csv --metric costs", "--table table.csv"):
        assert json.loads(match(f"{source} --format json")[1])["cost"] == 4
        assert json.loads(match(f"{source} --pin a x --format json")[1])["cost"] == 10
    words = "--costs list.csv --arrivals cheaper.csv --max-recourse 2 --format json"
    assert json.loads(match(words)[1])["cost"] == -4


def test_a_json_matrix_is_never_read_as_points(match):
    Path("m.json").write_text("[[0,1,5,5],[1,0,5,5],[5,5,0,2],[5,5,2,0]]")
    Path("rows.json").write_text("[[4,4,4,4,0,1],[4,4,4,4,1,0]]")
    Path("new.json").write_text('[{"location": 4}, {"location": 5}]')
    assert match("m.json")[0] == 1
    assert json.loads(match("m.json --metric matrix --format json")[1])["cost"] == 3
    words = "--matrix m.json --matrix-rows rows.json --arrivals new.json --format json"
    assert json.loads(match(words)[1])["cost"] == 4


def test_graphml(match):
    streets = nx.path_graph(6)
    nx.set_edge_attributes(streets, 10, "length")
    nx.write_graphml(streets, "streets.graphml")
    Path("stops.csv").write_text("id,node\na,0\nb,5\n")
    Path("more.csv").write_text("id,node\nc,1\nd,3\n")
    for words, cost in (
        ("streets.graphml", 30),
        ("stops.csv --graph streets.graphml", 50),
        ("stops.csv --graph streets.graphml --arrivals more.csv", 30),
    ):
        assert json.loads(match(f"{words} --weight length --format json")[1])["cost"] == cost


def test_own_rows_go_out_and_come_back_as_a_workbook(match):
    Path("board.csv").write_text(BOARD)
    assert match("board.csv --side-column type --own-rows mine.xlsx -o pairs.xlsx")[0] == 0
    header, *rows = openpyxl.load_workbook("mine.xlsx").active.values
    found = [dict(zip(header, row, strict=True)) for row in rows]
    assert [(row["partner"], row["cost"]) for row in found[:2]] == [("o1", 1), ("o2", 2)]
    assert found[1]["note"] == "bike"
    _, out, _ = match("mine.xlsx --side-column type --matching pairs.xlsx")
    assert "2 of 2 pairs still possible" in out


@pytest.mark.parametrize("saved", ["pairs.csv", "pairs.json"])
def test_going_on_from_yesterdays_pairs(match, saved):
    Path("monday.csv").write_text("id,x\n007,0\n=b,10\nc,11\nd,21\ne,50\nf,51\ng,90\n")
    match(f"monday.csv --pin 007 d --allow-unpaired -o {saved}")
    same = json.loads(match(f"monday.csv --matching {saved} --allow-unpaired --format json")[1])
    assert (same["strategy"], same["cost"], same["unpaired"]) == ("adopted", 23, ["g"])

    Path("tuesday.csv").write_text("id,x\nh,52\ng,90\ne,50\nd,21\nc,11\n=b,10\n007,0\ni,91\n")
    words = f"tuesday.csv --matching {saved} --format json"
    _, out, err = match(f"{words} --max-recourse 0")
    assert "2 of 3 pairs still possible, 3 points new or newly single" in err
    kept = {frozenset(("007", "d")), frozenset(("=b", "c"))}
    assert pairs(json.loads(out)) == kept | {frozenset("eh"), frozenset("gi")}
    assert json.loads(match(f"{words} --forbid 007 d")[1])["recourse"] == 2
    reply = json.loads(match(f"{words} --arrivals late.json --departures h i --max-recourse 0")[1])
    assert pairs(reply) == kept | {frozenset((8, "e")), frozenset((9, "g"))}
    assert match(f"{words} -o {saved}")[0] == 0


def test_yesterdays_pair_that_is_no_longer_allowed_is_dissolved(match):
    Path("pairs.json").write_text('[["d1", "o2"], ["d2", "o1"]]')
    Path("board.csv").write_text(BOARD)
    Path("list.csv").write_text("from,to,cost\nd1,o1,1\nd2,o1,9\nd2,o2,2\n")
    for source in ("board.csv --side-column type --max-cost 10", "--costs list.csv"):
        _, out, err = match(f"{source} --matching pairs.json --format json")
        assert "1 of 2 pairs still possible" in err
        assert (json.loads(out)["cost"], json.loads(out)["recourse"]) == (3, 1)


def test_points_that_waited_bring_no_budget_and_pair_once_they_may(match):
    Path("pairs.json").write_text('{"matching": [["d1", "o2"]], "unpaired": ["d2", "o1"]}')
    Path("board.csv").write_text(BOARD)
    reply = json.loads(match("board.csv --side-column type --matching pairs.json --format json")[1])
    assert (reply["cost"], reply["unpaired"], reply["recourse"]) == (21, [], 0)
    assert json.loads(match("board.csv --matching pairs.json --format json")[1])["unpaired"] == []


@pytest.mark.parametrize(
    ("saved", "message"),
    [
        ('[["x", "y"]]', "None of its ids"),
        ("a,b\n0,1\n2,3\n", "no ids and some have gone"),
        ("id,x\n1,2\n", "holds no pairs"),
    ],
)
def test_a_matching_that_does_not_fit_is_refused(match, saved, message):
    Path("saved").write_text(saved)
    code, _, err = match("late.json --matching saved")
    assert (code, message in err) == (1, True)


def test_a_first_run_says_that_it_compiles(tmp_path):
    def run():
        command, settings = [*COMMAND, "-", "--k", "0"], environment(cache_dir=tmp_path)
        return subprocess.run(command, input=b"[1, 2]", capture_output=True, cwd=ROOT, env=settings)

    assert b"compiling" in run().stderr
    assert b"compiling" not in run().stderr
