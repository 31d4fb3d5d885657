import inspect
import pickle
import signal
import subprocess
import sys
import threading
import time
from dataclasses import fields
from xml.etree import ElementTree

import numpy as np
import pytest
from numba.core import event

import steadymatch
from steadymatch import Problem
from steadymatch.formats.shared.options import FileOptions
from steadymatch.library import keywords, running
from steadymatch.planning.inputs import PlanChangeInput, Stage1Input, Stage2Input
from steadymatch.planning.options import options_of
from tests.servers import ROOT, wait_until

FIGURE_1 = [0, 99, 100, 199, 200, 299, 300, 399, 400, 499, 500, 599]
SLOW = "numpy.random.default_rng(1).integers(0, 99, (40_000, 64))"  # far more than a test awaits


def python(source):
    command = [sys.executable, "-c", source]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stdout


def test_results_hold_every_field_of_the_services_responses(http):
    session = steadymatch.match(FIGURE_1, k=1)
    reply = session.reply([-1, 600], frontier=True)
    first = http.post("/stage1", json={"points": FIGURE_1, "k": 1}).json()
    question = {"session_id": first["session_id"], "arrivals": [-1, 600], "frontier": True}
    for result, response in ((session, first), (reply, http.post("/stage2", json=question).json())):
        del response["session_id"], response["expires_at"]
        assert result.to_dict() == response
        declared = {name for kind in type(result).__mro__ for name in inspect.get_annotations(kind)}
        assert response.keys() - {"matching"} <= declared & vars(result).keys()
        assert [pair._asdict() for pair in result.matching] == response["matching"]
    assert (session.cost, reply.cost, reply.recourse) == (604, 7, 1)
    assert (reply.frontier[0].cost, session.guarantee.stage2_factor) == (1205, 3)


def test_a_commit_holds_the_reply_and_leaves_the_session():
    session = steadymatch.match(FIGURE_1, k=1)
    before = session.reply([7, 8]).to_dict()
    reply = session.reply([-1, 600])
    after = reply.commit()
    assert (after.matching, after.strategy) == (reply.matching, "adopted")
    assert session.reply([7, 8]).to_dict() == before
    assert after.reply(departures=np.array([12, 13]), max_recourse=0).cost == 604


def test_a_saved_session_gives_the_same_replies(tmp_path):
    (tmp_path / "a.csv").write_text("who,far\n" + "".join(f"p{x},{x}\n" for x in FIGURE_1))
    (tmp_path / "b.csv").write_text("who,far\nlow,-1\nhigh,600\n")
    session = steadymatch.match(tmp_path / "a.csv", k=1, id_column="who", x_column="far")
    session.save(tmp_path / "saved")
    wanted = session.reply(tmp_path / "b.csv")
    for again in (steadymatch.load(tmp_path / "saved"), pickle.loads(pickle.dumps(session))):
        assert again.reply(tmp_path / "b.csv").to_dict() == wanted.to_dict()
    copied = pickle.loads(pickle.dumps(wanted))
    assert (copied.to_dict(), copied.commit().pairs) == (wanted.to_dict(), wanted.pairs)
    wanted.save(tmp_path / "saved")
    assert steadymatch.Session.load(tmp_path / "saved").pairs == wanted.pairs
    (tmp_path / "saved").write_bytes((tmp_path / "saved").read_bytes()[:-1])
    with pytest.raises(Problem, match=r"saved: .*checksum") as caught:
        steadymatch.load(tmp_path / "saved")
    assert caught.value.code == "session_unreadable"


def test_a_session_that_the_released_service_stored_loads():
    assert steadymatch.load(ROOT / "tests/store/sessions/known_k.session").strategy == "known_k"


def test_results_show_themselves():
    session = steadymatch.match(np.arange(20_001), k=0, allow_unpaired=True)
    assert repr(session) == "<Session: 10,000 pairs, 1 unpaired, cost 10,000, ratio 1>"
    reply = steadymatch.match(FIGURE_1, k=1).reply([-1, 600])
    assert repr(reply) == "<Reply: 1 broken, 7 pairs, cost 7, ratio 1>"
    assert "1 pair broken" in "".join(ElementTree.fromstring(reply._repr_svg_()).itertext())
    assert steadymatch.match(matrix=[[0, 1], [1, 0]])._repr_svg_() is None
    frame = reply.to_frame()
    assert list(frame[["a", "b", "cost"]].itertuples(index=False)) == reply.matching
    assert reply.to_frame("polars")["status"].to_list().count("added") == len(reply.added) == 2


@pytest.mark.parametrize(
    ("typed", "stage_input", "apart"),
    [
        (keywords.MatchKeywords, Stage1Input, {"points"}),
        (keywords.ReplyKeywords, Stage2Input, {"arrivals"}),
        (keywords.ChangeKeywords, PlanChangeInput, {"arrivals", "commit"}),
    ],
)
def test_the_typed_keywords_are_the_declared_options(typed, stage_input, apart):
    declared, hints = options_of(stage_input), typed.__annotations__
    assert hints.keys() == declared.keys() - apart | {item.name for item in fields(FileOptions)}
    for name in hints.keys() & declared.keys():
        assert declared[name].structure or hints[name] == declared[name].type, name


def test_help_lists_every_option():
    for name, option in options_of(Stage1Input).items():
        assert name in inspect.signature(steadymatch.match).parameters
        assert f"{name}: {option.help[:20]}" in steadymatch.match.__doc__


def test_a_type_checker_sees_the_public_names():
    source = (ROOT / "steadymatch/__init__.py").read_text()
    for name in steadymatch.__all__:
        assert f"from {getattr(steadymatch, name).__module__} import {name} as {name}" in source


def test_each_part_loads_only_what_it_needs(server):
    loaded = python(
        "import sys, steadymatch\n"
        "def show(): print(sorted({'numpy', 'numba', 'fastapi', 'pandas'} & sys.modules.keys()))\n"
        "show()\n"
        f"steadymatch.Client({server!r}, trust_env=False).match([1, 2]).reply([3, 4]).commit()\n"
        "show()\n"
        "steadymatch.match([1, 2]).reply([3, 4]).commit()._repr_svg_()\n"
        "show()\n"
    )
    assert loaded.splitlines() == ["[]", "['numpy']", "['numba', 'numpy']"]


def test_ctrl_c_stops_a_solve_and_the_next_one_works():
    source = (
        "import numpy, signal, threading, steadymatch\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def solving(): return [t for t in threading.enumerate() if t.name == 'steadymatch']\n"
        "def tell():\n"
        "    while not solving(): threading.Event().wait(0.01)\n"
        "    threading.Event().wait(0.5)\n"
        "    print('solving', flush=True)\n"
        "threading.Thread(target=tell).start()\n"
        f"try: steadymatch.match({SLOW})\n"
        "except KeyboardInterrupt: [thread.join() for thread in solving()]\n"
        "else: raise SystemExit('it ran to the end')\n"
        "print(steadymatch.match([1, 3]).cost)\n"
    )
    command = [sys.executable, "-c", source]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "solving\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[0] == "2.0\n"
        finally:
            process.kill()


def test_a_time_limit_stops_a_solve():
    with pytest.raises(Problem, match="raise `time_limit`") as caught:
        steadymatch.match(eval(SLOW, {"numpy": np}), time_limit=0.05)
    assert caught.value.code == "time_limit_exceeded"
    wait_until(lambda: "steadymatch" not in [thread.name for thread in threading.enumerate()])


def test_compiling_is_announced_and_does_not_count_against_the_limit(caplog):
    def work(stop):
        with event.trigger_event("numba:compile", {"dispatcher": None}):
            time.sleep(1.5)
        stop.check()
        return "done"

    running._log_once.cache_clear()
    assert running.run(work, 1) == "done"
    assert [record.message for record in caplog.records] == [f"Steadymatch is {running.COMPILING}."]
