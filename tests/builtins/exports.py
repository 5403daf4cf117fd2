"""All that the libraries in stdlib/ give to programs, for the tests that try every name."""

import re
from importlib import import_module
from typing import NamedTuple

from scheme70.core.loading.bundled import Library, library, public_libraries
from scheme70.extras.sicp.racket import RACKET
from tests.support import ROOT


def declare_every_built_in():
    """Import each module that has declarations, whether or not any library would load it."""
    for path in sorted((ROOT / "scheme70").rglob("*.py")):
        if re.search(r"\bbuiltin(_value)?\(", path.read_text("utf-8")):
            import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))


class Export(NamedTuple):
    library: Library
    name: str

    def __str__(self):
        return f"{self.name} of ({' '.join(self.library.name)})"

    def import_into(self, scheme):
        """Give the name this meaning, or else raise an error."""
        if self.library.name == RACKET:
            scheme.eval(f"(#%require (only racket {self.name}))")
        else:
            scheme.eval(f"(import (only ({' '.join(self.library.name)}) {self.name}))")


def _distinct_exports():
    """A name comes once for each of its meanings, as `string-trim` has three."""
    found = {}
    for each in *public_libraries(), library(RACKET):
        for name, export in each.exports.items():
            found.setdefault((name, export.meaning()), Export(each, name))
    return list(found.values())


EXPORTS = _distinct_exports()
