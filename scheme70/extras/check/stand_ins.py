"""What stands in for the code that `check` does not run: faulty forms, macros and procedures."""

from contextlib import suppress
from itertools import islice

from scheme70.core.expander import tree
from scheme70.core.expander.bodies import parts_of
from scheme70.core.expander.expander import Expander
from scheme70.core.expander.shapes import bad_syntax, head_name
from scheme70.core.expander.tree import GlobalVariable, Node, TopLevel
from scheme70.core.loading.bundled import BundledVariable, Unloaded
from scheme70.core.loading.imports import LibraryName, library_name, written
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.loading.state import State
from scheme70.core.loading.top_levels import Exports
from scheme70.core.reader.syntax import Literal, Syntax, identifiers
from scheme70.errors import Abort, ReadError, SchemeError
from scheme70.extras.tolerant import tokens
from scheme70.source import Span, locate
from scheme70.values import Procedure

# What a form defines is named near its start.
_MOST_DOUBTS = 200


class ForgivingExpander(Expander):
    """Puts each syntax error in the tree, in place of the form that has it, and goes on."""

    def __init__(self, state: State, real: State) -> None:
        """Become the expander of a throwaway copy of the real state, in the same dialect."""
        super().__init__(state.store, state, state.machine)
        state.expander, self.accepts_bare_nil = self, real.expander.accepts_bare_nil
        state.origin.default.quotes_end_words = real.origin.default.quotes_end_words
        #: The words of the forms that could not be expanded, any of which they might define.
        self.maybe_defined: set[str] = set()
        #: True once the script does something that could define any name at all.
        self.is_unforeseeable = False
        self.transformers: list[Node] = []
        self.faulty_libraries: set[LibraryName] = set()
        self.clashes: list[SchemeError] = []
        #: For each name that has come from one of the program's libraries, what it is and whence.
        self._imported: dict[tuple[TopLevel, str], tuple[object, LibraryName]] = {}
        self._lines: dict[str, str] = {}

    def place(self, error: SchemeError, span: Span | None) -> None:
        """Give an error a location, and charge for it. A line may be long, so errors share it."""
        self.meter.allocate(1024)
        if location := error.location or locate(span):
            if location.text not in self._lines:
                self.meter.allocate(len(location.text))
            line = self._lines.setdefault(location.text, location.text)
            error.location = location._replace(text=line)

    def recover(self, error: SchemeError, form: Syntax, *, may_define: bool = False) -> Literal:
        if isinstance(error, Abort):
            raise error
        self.place(error, form.span)
        self.is_unforeseeable |= head_name(form) in ("import", "include", "include-ci", "#%require")
        if may_define:
            names = islice(identifiers(form, self.meter), _MOST_DOUBTS)
            self.maybe_defined.update(each.symbol.name for each in names)
        if head_name(form) == "define-library":
            with suppress(SchemeError):
                self.faulty_libraries.add(library_name(parts_of(form, "define-library", 1)[0]))
        # The library's own mistake has been noted, and there is none in importing it.
        is_known = (
            error.kind == "library-not-found" and error.facts["name"] in self.faulty_libraries
        )
        return Literal(None if is_known else error, form.span)

    def doubt_the_rest(self, source: ProgramSource) -> None:
        """Doubt the names on the first line of each definition in the text that was not reached."""
        start = end = 0
        try:
            for form in read_forms(source.scanner(self.meter)):
                end = form.span[2] if form.span else end
        except ReadError:
            start = end
        # Some tokens, such as a long comment, take many steps with no chance to charge for them.
        self.meter.spend((len(source.text) - start) // 2)
        text, end, is_heading = source.text[start:], 0, False
        for token in tokens(text):
            self.meter.allocate(64)
            if "\n" in text[end : token.start]:
                is_heading = False
            word, end = token.text.strip("|"), token.end
            is_heading = is_heading or word.lower().startswith("define")
            if is_heading:
                self.maybe_defined |= {word, word.casefold()}

    def note_import(self, library: Syntax, exports: Exports, into: TopLevel) -> None:
        """Programs replace bundled names on purpose, so only their own libraries can clash."""
        source = library_name(library)
        for name, export in exports.items():
            if isinstance(export, Unloaded):
                continue
            self.meter.allocate(192)
            meaning = (export.top_level, export.key) if type(export) is GlobalVariable else export
            earlier, other = self._imported.get((into, name), (meaning, source))
            self._imported[into, name] = meaning, source
            if earlier != meaning and other != source:
                message = (
                    f"{name[:200]} is imported from both {written(other)} and {written(source)}"
                )
                self.clashes.append(error := bad_syntax(message, library, kind="import-clash"))
                error.hint = "the later import wins: choose with except, only, rename or prefix"
                self.place(error, None)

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
