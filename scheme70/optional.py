"""The one table of the parts that are loaded only when they are first used.

Each package imports only those beneath it, and this table is the only way round that order. Any of
the extras may be deleted. The rest then works as before, and asking for that one is an error.
"""

from functools import cache
from importlib import import_module
from typing import Any

from scheme70.errors import SchemeError

#: A library in stdlib/ gets the built-ins of one of these from `(scheme70 primitives NAME)`.
MODULES = {
    "builtins": "builtins",
    "bits": "builtins.bits",
    "charsets": "builtins.charsets",
    "macros": "builtins.macros",
    "objects": "embedding.objects",
    "python": "embedding.python_library",
    "check": "extras.check.checker",
    "folding": "extras.check.folding",
    "debugger": "extras.debugger.debugger",
    "saving": "extras.saving.tasks",
    "compiler": "extras.compiler.optimizer",
    "hints": "extras.hints.explanations",
    "pretty": "extras.pretty",
    "diagrams": "extras.pictures.diagrams",
    "painting": "extras.pictures.canvas",
    "processes": "extras.sicp.processes",
    "modules": "extras.sicp.modules",
    "command": "frontends.command_line",
    "kernel": "frontends.notebook.launcher",
    "magic": "frontends.notebook.magic",
}
#: The module that loads the rest of a program, from a `#lang` line or a top-level form like these.
DIALECTS = {
    "#lang r5rs": "modules",
    "#lang r7rs": "modules",
    "#lang sicp": "modules",
    "#%require": "modules",
    "#%provide": "modules",
}


@cache
def find(name: str) -> Any:
    """Return one of the modules, or None if it has been deleted."""
    path = f"scheme70.{MODULES[name]}"
    try:
        return import_module(path)
    except ModuleNotFoundError as missing:
        if (missing.name or "").startswith(("scheme70.extras", "scheme70.frontends")):
            return None
        raise


def require(name: str) -> Any:
    """Return one of the modules, or raise the error which says that it has been deleted."""
    if module := find(name):
        return module
    part = "/".join(MODULES[name].split(".")[:2])
    raise SchemeError(f"that needs scheme70/{part}, which this installation does not have")


def dialect(language: str | None, keyword: str | None) -> Any:
    """Return the loader for a program with this `#lang` and a form that starts so, or None."""
    if language in ("r5rs", "r7rs") and keyword not in DIALECTS:
        # These are the core's own languages, to which the loader only adds.
        return find(DIALECTS[f"#lang {language}"])
    name = DIALECTS.get(f"#lang {language}" if language else keyword or "")
    return name and require(name)
