import json
import os
import re
import subprocess

from tests.servers import ROOT


def test_the_example_prints_what_the_readme_shows(server, tmp_path):
    example = (ROOT / "README.md").read_text(encoding="utf-8").split("## Example")[1]
    script = re.search(r"```sh\n(.*?)```", example, re.DOTALL)[1].replace("localhost:8000", server)
    environment = os.environ | {"no_proxy": "127.0.0.1"}
    printed = subprocess.check_output(["sh", "-ec", script], cwd=tmp_path, env=environment)
    answers = json.loads(b"[" + printed.replace(b'}{"session_id"', b'},{"session_id"') + b"]")
    shown = [json.loads(block) for block in re.findall(r"```json\n(.*?)```", example, re.DOTALL)]
    varying = {"session_id": None, "expires_at": None}
    assert [answer | varying for answer in answers] == [answer | varying for answer in shown]
