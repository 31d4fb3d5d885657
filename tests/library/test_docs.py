"""The examples on the pages of the library and of the command print what the pages show."""

import os
import re
import subprocess
import sys

import steadymatch
from tests.servers import ROOT


def examples(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    found = re.findall(rf"```{language}\n(.*?)```\n```text\n(.*?)```", text, re.DOTALL)
    assert len(found) == text.count(f"```{language}\n") > 0
    return found


def test_the_library_page(server, monkeypatch, capsys):
    monkeypatch.setenv("STEADYMATCH_URL", server)
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    names = {}
    for source, shown in examples("library.md", "python"):
        exec(source, names)
        assert capsys.readouterr().out == shown
    text = (ROOT / "docs/library.md").read_text(encoding="utf-8")
    assert [name for name in steadymatch.__all__ if not re.search(rf"[`.]{name}\b", text)] == []


def test_the_command_page(tmp_path):
    command = f'steadymatch() {{ "{sys.executable}" -m steadymatch "$@"; }}\n'
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    for script, shown in examples("command.md", "sh"):
        run = ["sh", "-ec", command + script]
        printed = subprocess.check_output(run, cwd=tmp_path, env=environment, encoding="utf-8-sig")
        assert printed == shown
