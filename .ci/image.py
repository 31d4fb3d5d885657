"""Replay the Dockerfile where no Docker engine runs. Needs root, to change user as the image does.

Each instruction runs in a temporary folder that stands for /opt/steadymatch, with the system's
Python standing for the base image. So this checks the steps, but not the base image itself.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from smoke import check, free_port

CHECKOUT = Path(__file__).resolve().parent.parent
PREFIX = "/opt/steadymatch"
BASE_PYTHON = "/usr/bin/python3"


class Replay:
    def __init__(self, scratch: Path) -> None:
        self.scratch, self.root = scratch, scratch / "root"
        self.stage = ""
        self.commands: dict[str, list[str]] = {}
        scratch.chmod(0o755)
        (scratch / "bin").mkdir()
        (scratch / "bin/python").symlink_to(BASE_PYTHON)

    def step(self, instruction: str, text: str) -> None:
        text = text.replace(PREFIX, str(self.root))
        match instruction:
            case "FROM":
                if self.stage:
                    self.root.rename(self.scratch / self.stage)
                self.root.mkdir()
                self.stage, self.cwd, self.user = text.split()[-1], self.root, 0
                self.env = {"PATH": f"{self.scratch}/bin:/usr/bin:/bin"}
            case "WORKDIR":
                self.cwd = Path(text)
                self.cwd.mkdir(exist_ok=True)
            case "ENV":
                for word in shlex.split(text.replace("$PATH", self.env["PATH"])):
                    name, _, self.env[name] = word.partition("=")
            case "USER":
                self.user = int(text.partition(":")[0])
            case "COPY":
                self._copy(*text.split())
            case "RUN":
                # This machine's environment is kept, for pip's settings.
                subprocess.run(text, shell=True, check=True, **self.process(os.environ | self.env))
            case "CMD" | "HEALTHCHECK":
                self.commands[instruction] = json.loads(text[text.index("[") :])
            case "EXPOSE":
                pass
            case _:
                raise NotImplementedError(instruction)

    def process(self, env: dict[str, str]) -> dict[str, Any]:
        return {
            "cwd": self.cwd,
            "env": env,
            "user": self.user,
            "group": self.user,
            "extra_groups": [],
        }

    def _copy(self, *words: str) -> None:
        *sources, target = words
        if sources[0].startswith("--from="):
            stage = self.scratch / sources.pop(0).partition("=")[2]
            sources = [source.replace(str(self.root), str(stage)) for source in sources]
        for source in (CHECKOUT / name for name in sources):
            if source.is_dir():
                shutil.copytree(source, self.cwd / target, symlinks=True)
            else:
                shutil.copy2(source, self.cwd / target)


def stamps(folder: Path) -> dict[Path, float]:
    return {path: path.lstat().st_mtime for path in folder.rglob("*") if path.is_file()}


def main() -> None:
    text = (CHECKOUT / "Dockerfile").read_text().replace("\\\n", " ")
    with tempfile.TemporaryDirectory() as scratch:
        image = Replay(Path(scratch))
        for instruction, rest in re.findall(r"^([A-Z]+) (.*)$", text, re.MULTILINE):
            print(instruction, rest[:70], flush=True)
            image.step(instruction, rest)
        for path, seconds in stamps(image.root).items():  # a layer keeps whole seconds
            os.utime(path, (int(seconds), int(seconds)), follow_symlinks=False)
        built, port = stamps(image.root), free_port()
        assert any(path.suffix == ".kernel" for path in built), "no kernel was compiled in"
        # A kernel that the image lacks would be saved in the user's cache, which we put in sight.
        place = {"HOST": "127.0.0.1", "PORT": str(port), "XDG_CACHE_HOME": f"{image.root}/data"}
        options = image.process(image.env | place)
        code = [f"{image.root}/venv", image.env["STEADYMATCH_CACHE_DIR"]]
        writable = ["find", *code, "!", "-type", "l", "-writable"]
        assert not subprocess.check_output(writable, **options), "its user can change the code"
        with subprocess.Popen(image.commands["CMD"], **options) as server:
            try:
                check(server, port)
                subprocess.run(image.commands["HEALTHCHECK"], check=True, **options)
            finally:
                server.terminate()
        assert server.returncode == 0, "SIGTERM did not end it cleanly"
        assert stamps(image.root) == built, "the server compiled kernels again"
    print("The image serves as a non-root user, from a read-only install, and compiles nothing.")


if __name__ == "__main__":
    main()
