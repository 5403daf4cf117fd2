"""Finds definitions in stdlib/ without reading them as Scheme, so each can wait until it is used.

This relies on the layout of those files: every top-level form starts a line and defines one name,
and a comment of three semicolons just above it is its help text.
"""

import os
import re
from functools import cache
from typing import NamedTuple

from scheme70.resources import STDLIB_FOLDER

_DEFINITION = re.compile(r"^(?:;;; (.*)\n)?(\(define(?:-syntax)? \(?([^\s()]+).*(?:\n .*)*)", re.M)
_LIBRARY = re.compile(r"^\(define-library \((.*)\)\s+\(export([^()]*)\)\)", re.M)
_COMMENT = re.compile(";.*")

#: The libraries whose names a program sees with no import.
_UNASKED = ("scheme ", "srfi 69", "srfi 70", "scheme70 everyday")


class Definition(NamedTuple):
    file: str
    text: str
    doc: str


def _read(name: str) -> str:
    with open(os.path.join(STDLIB_FOLDER, name), encoding="utf-8") as file:
        return file.read()


@cache
def definitions() -> dict[str, Definition]:
    return {
        name: Definition(file, text, doc)
        for file in sorted(os.listdir(STDLIB_FOLDER))
        if file.endswith(".scm")
        for doc, text, name in _DEFINITION.findall(_read(file))
    }


@cache
def bundled_libraries() -> dict[tuple[str, ...], tuple[str, ...]]:
    """Return the names that each bundled library exports."""
    found = _LIBRARY.findall(_COMMENT.sub("", _read("libraries.sld")))
    return {tuple(name.split()): tuple(exports.split()) for name, exports in found}


def library_exporting(name: str) -> str | None:
    """Return the written name of the first bundled library that exports the name."""
    found = (library for library, exports in bundled_libraries().items() if name in exports)
    return next((f"({' '.join(library)})" for library in found), None)


@cache
def default_names() -> frozenset[str]:
    return frozenset(
        name
        for library, exports in bundled_libraries().items()
        if " ".join(library).startswith(_UNASKED)
        for name in exports
    )
