"""What stands in for the code that `check` does not run: faulty forms, macros and procedures."""

import re
from contextlib import suppress

from scheme70.core.expander import tree
from scheme70.core.expander.bodies import parts_of
from scheme70.core.expander.expander import Expander
from scheme70.core.expander.shapes import head_name
from scheme70.core.expander.tree import Node
from scheme70.core.loading.bundled import BundledVariable
from scheme70.core.loading.imports import LibraryName, library_name
from scheme70.core.loading.state import State
from scheme70.core.reader.syntax import Literal, Syntax
from scheme70.errors import Abort, SchemeError
from scheme70.source import locate
from scheme70.values import Procedure

_WORD = re.compile(r"[^\s()\[\]\"';`,|]+")


class ForgivingExpander(Expander):
    """Puts each syntax error in the tree, in place of the form that has it, and goes on."""

    def __init__(self, state: State) -> None:
        super().__init__(state.store, state, state.machine)
        #: The words of the forms that could not be expanded, any of which they might define.
        self.maybe_defined: set[str] = set()
        #: True once the script does something that could define any name at all.
        self.is_unforeseeable = False
        self.transformers: list[Node] = []
        self.faulty_libraries: set[LibraryName] = set()

    def recover(self, error: SchemeError, form: Syntax, *, may_define: bool = False) -> Literal:
        if isinstance(error, Abort):
            raise error
        error.location = error.location or locate(form.span)
        self.is_unforeseeable |= head_name(form) in ("import", "include", "include-ci", "#%require")
        if form.span and may_define:
            self.doubt(form.span[0].text[form.span[1] : form.span[2]], most=1000)
        if head_name(form) == "define-library":
            with suppress(SchemeError):
                self.faulty_libraries.add(library_name(parts_of(form, "define-library", 1)[0]))
        # The library's own mistake has been noted, and there is none in importing it.
        is_known = (
            error.kind == "library-not-found" and error.facts["name"] in self.faulty_libraries
        )
        return Literal(None if is_known else error, form.span)

    def doubt(self, text: str, most: int | None = None) -> None:
        self.meter.allocate(16 * len(text := text[:most]))
        self.maybe_defined.update(_WORD.findall(f"{text} {text.casefold()}"))

    def instead_of_running(self, code: Syntax | Node) -> Literal:
        if isinstance(code, Node):
            self.transformers.append(code)
        else:
            self.is_unforeseeable = True
        return Literal(None, None)


class Signature(Procedure):
    """A procedure of which only the name and the number of arguments are known."""

    def __init__(self, title: str, arity: tuple[int, int | None]) -> None:
        self.title, self.counts = title, arity

    def name(self) -> str:
        return self.title

    def arity(self) -> tuple[int, int | None]:
        return self.counts


def signature_of(name: str, value: Node) -> Signature | None:
    """Return what can be told of the procedure that some code gives."""
    match value:
        case tree.Lambda(parameters=parameters, variadic=variadic):
            count = len(parameters)
            return Signature(name, (count - 1, None) if variadic else (count, count))
        case tree.Call(
            operator=tree.Global(variable=BundledVariable(name="%record-constructor")),
            operands=[_, _, tree.Quote(value=tuple(fields))],
        ):
            return Signature(name, (len(fields), len(fields)))
        case tree.Call(operator=tree.Global(variable=BundledVariable(name=maker))):
            counts = {"%record-predicate": 1, "%record-accessor": 1, "%record-modifier": 2}
            if maker in counts:
                return Signature(name, (counts[maker], counts[maker]))
    return None
