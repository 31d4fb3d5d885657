import csv
import json
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from steadymatch.cli import progress
from steadymatch.cli.main import main
from steadymatch.core.stop import Stop
from steadymatch.planning.problems import Problem
from tests.servers import ROOT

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
