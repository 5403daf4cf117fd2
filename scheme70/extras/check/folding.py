"""Finds where folding case makes one name of two that a program meant to keep apart.

Spelling a name in two ways is no mistake in itself: `(DEFINE (Square X) (* x x))` is good R5RS. It
is one if both spellings are defined in the same place, or if a use goes to a binding of another
spelling when one of its own is in scope. To see the scopes, the text is expanded in a throwaway
copy of the interpreter, with a symbol of its own for each spelling.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from scheme70.core.expander.bodies import defined_name
from scheme70.core.expander.expander import SPECIALS, Special
from scheme70.core.expander.scopes import Meaning, Scope
from scheme70.core.expander.tree import Node, TopLevel
from scheme70.core.loading.bundled import default_imports
from scheme70.core.loading.libraries import code_of_form
from scheme70.core.loading.sources import ProgramSource, Vocabulary, read_forms
from scheme70.core.loading.state import State
from scheme70.core.loading.store import MAIN
from scheme70.core.reader.syntax import Form, Identifier, Name, Syntax, identifiers
from scheme70.errors import LimitExceeded, ReadError, SchemeError
from scheme70.extras.check.stand_ins import ForgivingExpander
from scheme70.limits import Limits
from scheme70.source import Span, locate
from scheme70.values import Symbol, uninterned_symbol

# A macro may expand without end in a form that the program would never have reached.
_STEPS_PER_CHARACTER = 100
_CURE = "rename one, or keep them apart with #!no-fold-case at the start, or with --no-fold-case"


def warn(state: State, vocabulary: Vocabulary) -> None:
    """Tell the user of the first new mistake in the programs that have not been examined."""
    if not vocabulary.unexamined:
        return
    sources = list(vocabulary.unexamined)
    vocabulary.unexamined.clear()
    vocabulary.examiner = vocabulary.examiner or Examiner()
    if mistake := next(vocabulary.examiner.mistakes(state, sources), None):
        lines = f"{mistake.location}: warning: {mistake.message}", f"  hint: {mistake.hint}"
        for line in lines:
            # A name must not be able to send commands to the terminal.
            state.session.screen.note("".join(char if char.isprintable() else "?" for char in line))


class _Clash(NamedTuple):
    spelling: str
    other: str
    span: Span | None


class Examiner:
    """It remembers the globals of earlier texts, since each entry at a REPL is a text."""

    def __init__(self) -> None:
        #: How each name was first spelled by a definition, in each body or top level.
        self.defined: dict[tuple[Scope | TopLevel, str], str] = {}
        #: Uses that go to a local of another spelling. Each is a mistake if a global has its own.
        self.captured: dict[tuple[TopLevel, str], _Clash] = {}
        self.clashes: list[_Clash] = []
        self.reported: set[str] = set()

    def mistakes(self, state: State, sources: Iterable[ProgramSource]) -> Iterator[SchemeError]:
        """Yield one for each name that has not had one before."""
        for source in sources:
            if source.fold_case:
                self._examine(state, source)
        clashes, self.clashes = self.clashes, []
        for (top_level, spelling), clash in self.captured.items():
            if self.defined.get((top_level, spelling.casefold())) == spelling:
                clashes.append(clash)
        for spelling, other, span in clashes:
            if (name := spelling.casefold()) not in self.reported:
                self.reported.add(name)
                message = f"{other[:200]} and {spelling[:200]} are one name, because case is folded"
                error = SchemeError(message, location=locate(span), hint=_CURE)
                yield error._of_kind("folded-together", name=name)

    def _examine(self, state: State, source: ProgramSource) -> None:
        limits = Limits(
            steps=_STEPS_PER_CHARACTER * (len(source.text) + 1000),
            seconds=state.settings.limits.seconds,
            allocation=state.settings.limits.allocation,
        )
        with state.host.scratch() as scratch, suppress(LimitExceeded, ReadError):
            expander = _SpellingExpander(scratch.state, state, self)
            scratch.perform(expander.read, scratch.state, source, limits=limits)


class _SpellingExpander(ForgivingExpander):
    """Scopes tell symbols apart by identity, and so bind each spelling apart from the others."""

    def __init__(self, state: State, real: State, examiner: Examiner) -> None:
        super().__init__(state, real)
        self.examiner = examiner
        #: For each folded name, the symbol of each of its spellings; and the reverse.
        self.symbols: dict[str, dict[str, Symbol]] = {}
        self.spellings: dict[Name, str] = {}

    def read(self, state: State, source: ProgramSource) -> None:
        state.origin.default.folders = source.folders
        for form in read_forms(source.scanner(self.meter)):
            for identifier in identifiers(form, self.meter):
                self._respell(identifier)
            for _ in code_of_form(state, form, MAIN):
                pass

    def _respell(self, identifier: Identifier) -> None:
        name, span = identifier.symbol.name, identifier.span
        written = span[0].text[span[1] : span[2]] if span else name
        spelling = written if written.casefold() == name else name
        symbols = self.symbols.setdefault(name, {})
        if spelling not in symbols:
            symbols[spelling] = identifier.symbol if spelling == name else uninterned_symbol(name)
            self.spellings[symbols[spelling]] = spelling
        identifier.name = symbols[spelling]

    def unwrap_macros(
        self, syntax: Syntax, scope: Scope, **options: Any
    ) -> tuple[Syntax, Special | None]:
        """Every form that may be a definition comes this way."""
        form, special = super().unwrap_macros(syntax, scope, **options)
        if special in (SPECIALS["define"], SPECIALS["define-syntax"]):
            target = defined_name(form)
            if spelling := self.spellings.get(target.name):
                place = scope if scope.parent else scope.top_level
                first = self.examiner.defined.setdefault((place, target.symbol.name), spelling)
                if first != spelling:
                    self.examiner.clashes.append(_Clash(spelling, first, target.span))
        return form, special

    def operator_meaning(self, syntax: Syntax, scope: Scope) -> Meaning | None:
        meaning = super().operator_meaning(syntax, scope)
        if meaning and isinstance(syntax, Form):
            self._look_at(syntax.items[0], scope, is_operator=True)
            if meaning is SPECIALS["set!"] and syntax.items[1:]:
                self._look_at(syntax.items[1], scope)
        return meaning

    def reference(self, identifier: Identifier, meaning: Meaning, scope: Scope) -> Node:
        self._look_at(identifier, scope)
        return super().reference(identifier, meaning, scope)

    def _look_at(self, use: Syntax, scope: Scope, *, is_operator: bool = False) -> None:
        if not isinstance(use, Identifier) or use.name not in self.spellings:
            return
        name, examiner = use.symbol.name, self.examiner
        bound = list(self._bindings(name, scope)) if len(self.symbols[name]) > 1 else []
        if not bound or bound[0][0] is use.name:
            return
        (captor, home), spelling = bound[0], self.spellings[use.name]
        clash = _Clash(spelling, self.spellings[captor], use.span)
        # `(define (Square x) ...)` is meant to be called, even as `square`, but a parameter is not.
        means_standard = (
            is_operator and spelling in default_imports() and (home, name) not in examiner.defined
        )
        if means_standard or any(symbol is use.name for symbol, _ in bound):
            examiner.clashes.append(clash)
        else:
            examiner.captured.setdefault((scope.top_level, spelling), clash)

    def _bindings(self, name: str, scope: Scope) -> Iterator[tuple[Name, Scope]]:
        """Yield the spellings of a name that are bound locally, from the innermost outwards."""
        symbols = self.symbols[name].values()
        while scope.parent:
            self.meter.spend(1 + len(symbols) // 8)
            here: list[Name] = [symbol for symbol in symbols if symbol in scope.bindings]
            if len(here) > 1:
                # In a `let*`, a later binding hides an earlier one of the same scope.
                self.meter.spend(len(scope.bindings))
                here = [symbol for symbol in reversed(scope.bindings) if symbol in here]
            yield from ((symbol, scope) for symbol in here)
            scope = scope.parent
