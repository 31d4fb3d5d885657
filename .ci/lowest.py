"""Print each dependency pinned to the lowest version that pyproject.toml allows, for pip's -r."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"]:
    assert ">=" in requirement.partition(";")[0], f"{requirement} states no lowest version"
    print(requirement.replace(">=", "==", 1))
