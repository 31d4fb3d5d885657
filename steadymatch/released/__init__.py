"""Keeps the names of version 1.0 working, when all of this package was called `app`.

Most back ends call their own package that too. So ours answers to `app` only if nothing else does.
"""

import os
import sys
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import module_from_spec
from pathlib import Path

_ours: set[Path] = set()  # entries of `sys.path` that turned out to hold an `app` of ours


def become_app(init_file: str) -> None:
    """Called by an `app/__init__.py` of ours: make way for the user's, or offer the old names."""
    place = Path(init_file).parent.parent
    _ours.add(place)
    if _is_installed(place) and (spec := _users_own()):
        module = sys.modules["app"] = module_from_spec(spec)
        assert spec.loader is not None
        spec.loader.exec_module(module)
    else:
        import_module("steadymatch.released.aliases").install()


def _places() -> list[Path]:
    return [Path(entry).absolute() for entry in sys.path]


def _is_installed(place: Path) -> bool:
    """The working folder and PYTHONPATH come before the standard library, and installs after it."""
    places, standard = _places(), Path(os.__file__).parent
    return standard not in places or place not in places[: places.index(standard)]


def _users_own() -> ModuleSpec | None:
    """What `import app` would find if Steadymatch were not installed."""
    spec = PathFinder.find_spec("app", [str(place) for place in _places() if place not in _ours])
    if spec is not None and (spec.loader is not None or _holds_python(spec)):
        return spec
    for finder in sys.meta_path[sys.meta_path.index(PathFinder) + 1 :]:  # some editable installs
        if spec := finder.find_spec("app", None):
            return spec
    return None


def _holds_python(namespace: ModuleSpec) -> bool:
    """To Python any folder named `app` is a package, even one of pictures or JavaScript."""
    folders = namespace.submodule_search_locations or ()
    return any(any(Path(folder).rglob("*.py")) for folder in folders)
