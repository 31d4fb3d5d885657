"""A script written against release 1.0.0 still gets the output, flags and settings that it had."""

import json
import re

import pytest

from tests.release.compare import VOIDING, csv_holds, json_holds, summary_holds
from tests.release.replay import command, recorded, run_match

COMMANDS, NAMES = recorded("commands"), recorded("names")


def output_holds(kind, now, then):
    if kind == "csv":
        csv_holds(now, then)
    elif kind == "svg":
        assert now == then  # only that it is a picture
    else:
        json_holds(json.loads(now), json.loads(then))


@pytest.mark.parametrize("case", COMMANDS)
def test_match_gives_what_it_gave(tmp_path, case):
    then = COMMANDS[case]
    now = run_match(tmp_path, then["line"], then["inputs"])
    assert now["status"] == then["status"]
    assert set(then["codes"]) - VOIDING <= set(now["codes"])
    assert now["summary_on_stderr"] >= then["summary_on_stderr"]
    if piped := re.search(r"--format (\w+)", then["line"]):
        output_holds(piped[1], now["stdout"], then["stdout"])
    else:
        summary_holds(now["stdout"], then["stdout"])
    assert now["files"].keys() == then["files"].keys()
    for name, text in then["files"].items():
        output_holds(name.split(".")[-1], now["files"][name], text)


@pytest.mark.parametrize("subcommand", NAMES["flags"])
def test_every_released_flag_exists(subcommand):
    listed = re.findall(r"(?<![\w-])--?[a-z][a-z-]*", command(subcommand, "--help").stdout)
    assert set(NAMES["flags"][subcommand]) <= set(listed)


def test_a_flag_that_was_cut_short_keeps_its_meaning():
    words = ["--k", "0", "--dep", "1", "2", "--max=0", "--s", "--al"]
    assert command("match", "-", *words, stdin="[0, 1, 5, 6]").returncode == 2  # as it was: --s
    done = command("match", "-", *words[:-2], "--al", stdin="[0, 1, 5, 6]")
    assert "0 pairs of 0 allowed" in done.stdout


def test_every_released_setting_is_read():
    """A lone comma suits no setting but the cache's folder, so the refusal names each."""
    names = set(NAMES["settings"]) - {"STEADYMATCH_CACHE_DIR"}
    wrong = {name.removeprefix("STEADYMATCH_"): "," for name in names}
    done = command("serve", "--port", "0", **wrong)
    assert done.returncode == 2
    assert names <= set(re.findall(r"STEADYMATCH_\w+", done.stderr))


def test_kernels_go_where_the_cache_setting_says(tmp_path):
    cache = tmp_path / "kernels"
    command("match", "-", "--k", "0", stdin="[1, 2]", cache_dir=cache)
    assert any(cache.iterdir())
