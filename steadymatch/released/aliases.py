"""Importing `app.…` as a view of the module that holds those names today.

No source file is ever run under the name `app`, so there is one copy of each class and kernel.
"""

import sys
from collections.abc import Callable, Sequence
from functools import wraps
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from inspect import signature
from operator import attrgetter
from pkgutil import resolve_name
from types import CodeType, ModuleType
from typing import Any

from steadymatch.released.names import MEMBERS, MODULES, NAMES, SCRIPTS


def install() -> None:
    """Called by our `app`, once it knows that the user has none."""
    if not any(isinstance(finder, _Importer) for finder in sys.meta_path):
        sys.meta_path.insert(0, _Importer())


def module_today(old: str) -> str:
    """The nearest listed module or package decides, and the rest of the name follows it."""
    if old in MODULES:
        return MODULES[old]
    package, _, last = old.rpartition(".")
    return f"{module_today(package)}.{last}"


class _View(ModuleType):
    """Reading, setting and deleting a name all reach the real module, so patches take effect."""

    def _home(self, name: str) -> tuple[ModuleType, str]:
        moved = NAMES.get(self.__name__, {}).get(name, name)
        module, _, name = moved.rpartition(":")
        return import_module(module or module_today(self.__name__)), name

    def __getattr__(self, name: str) -> Any:
        if name == "__all__":  # today's may leave out names that `import *` used to give
            raise AttributeError(name)
        value, child = getattr(*self._home(name)), f"{self.__name__}.{name}"
        if isinstance(value, ModuleType) and "__path__" in super().__dict__ and find_spec(child):
            return import_module(child)
        return value

    def __setattr__(self, name: str, value: Any) -> None:
        if name.startswith("__") or isinstance(value, _View):  # the import system's own entries
            super().__setattr__(name, value)
        else:
            setattr(*self._home(name), value)

    def __delattr__(self, name: str) -> None:
        delattr(*self._home(name))

    @property
    def __dict__(self) -> dict[str, Any]:  # type: ignore[override]
        """For `dir`, `import *`, and patches, which delete a name afterwards unless it is here."""
        today = import_module(module_today(self.__name__))
        moved = {name: getattr(self, name) for name in NAMES.get(self.__name__, ())}
        return vars(today) | moved | super().__dict__


class _Importer(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith("app."):
            return None
        today = find_spec(module_today(name))
        if today is None:
            return None
        is_package = today.submodule_search_locations is not None
        return ModuleSpec(name, self, origin=today.origin, is_package=is_package)

    def create_module(self, spec: ModuleSpec) -> ModuleType:
        return _View(spec.name)

    def exec_module(self, module: ModuleType) -> None:
        module.__doc__ = import_module(module_today(module.__name__)).__doc__
        for owner, members in MEMBERS.items():
            if owner.partition(":")[0] in sys.modules:
                _restore(resolve_name(owner), members)

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        script = SCRIPTS.get(name) or module_today(name)
        source = f"import runpy; runpy.run_module({script!r}, run_name='__main__')"
        return compile(source, name, "exec")


def _restore(cls: Any, members: dict[str, str]) -> None:
    """Let a class take its members' old names, as attributes and as its constructor's keywords."""
    if members.keys() <= vars(cls).keys():
        return
    for old, new in members.items():
        setattr(cls, old, resolve_name(new) if ":" in new else property(attrgetter(new)))
    constructor = "__new__" if issubclass(cls, tuple) else "__init__"
    construct = getattr(cls, constructor)
    keywords = {old: new for old, new in members.items() if new in signature(construct).parameters}
    if keywords:
        setattr(cls, constructor, _with_keywords(construct, keywords))


def _with_keywords(function: Callable[..., Any], new_names: dict[str, str]) -> Callable[..., Any]:
    @wraps(function)
    def call(*args: Any, **keywords: Any) -> Any:
        renamed = {new_names.get(name, name): value for name, value in keywords.items()}
        return function(*args, **renamed)

    return call
