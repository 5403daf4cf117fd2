"""Programs: texts whose forms are read, expanded and run one after another.

Begin at `start`. `code_of` reads and expands a form only when it is asked for the next piece of
code, so each form sees the macros and imports of those that have run before it.
"""

import os
from collections.abc import Callable, Iterator
from enum import Enum

from scheme70 import optional
from scheme70.core.evaluator.continuations import RESTORE
from scheme70.core.evaluator.frames import Resumer
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.parameters import extended
from scheme70.core.evaluator.routines import Routine
from scheme70.core.expander.shapes import head_name
from scheme70.core.expander.tree import Lambda, Node, SetGlobal, TopLevel, thunk
from scheme70.core.loading.libraries import Piece, code_of_form
from scheme70.core.loading.sources import ProgramSource, Vocabulary
from scheme70.core.loading.state import State
from scheme70.core.loading.store import MAIN
from scheme70.core.reader.reader import parse
from scheme70.errors import SchemeError
from scheme70.values import Value

_MAX_NESTING = 200


def program_source(state: State, name: str, text: str, *, is_file: bool) -> ProgramSource:
    """Return a program's source. By default it is read as is the program that is loading it."""
    loader: ProgramSource = state.origin.value
    source = ProgramSource(name, text, loader.fold_case, loader.folders)
    source.nesting, source.quotes_end_words = loader.nesting, loader.quotes_end_words
    if is_file:
        source.folders = tuple(dict.fromkeys((os.path.dirname(name), *loader.folders)))
        source.nesting += 1
        if loader is state.origin.default and loader.language:
            # A REPL keeps an earlier script's language for what is typed, but not for a file.
            source.fold_case = state.settings.fold_case
    if source.nesting > _MAX_NESTING:
        message = f"files may load one another at most {_MAX_NESTING} deep"
        raise SchemeError(message)._of_kind("loaded-too-deep")
    source.read_opening(state.machine)
    if state.session and source.fold_case:
        session = state.origin.default
        source.vocabulary = session.vocabulary = session.vocabulary or Vocabulary()
        source.vocabulary.unexamined.append(source)
    return source


class Role(Enum):
    """How a program comes to be run. Only the loader of a `#lang` dialect tells these apart."""

    LOADED = "other code loads it, or a host runs it"
    SCRIPT = "a user runs it"
    ENTRY = "a user runs it, and is shown the value of each form"


def code_of(
    state: State, source: ProgramSource, top_level: TopLevel, role: Role = Role.LOADED
) -> Iterator[Piece]:
    """Yield each piece of the program's code, and whether it is the last of its form."""
    scanner = source.scanner(state.machine)
    while True:
        form = parse(scanner)
        source.is_folding = scanner.fold_case
        if dialect := optional.dialect(scanner.language, head_name(form) if form else None):
            yield from dialect.code_of_rest(state, scanner, form, top_level, role)
            return
        if form is None:
            return
        yield from code_of_form(state, form, top_level)


def _run(state: State, node: Node) -> Value:
    """Have the machine run a piece of code next, as the body of a procedure of its own."""
    if type(node) is SetGlobal and node.defines and type(node.value) is Lambda:
        # Most of a large program is such definitions, and linking each would be wasted work.
        layout = Layout(node.value)
        state.machine.small_objects += layout.closure_size
        state.machine.fuel -= 1
        state.store.define(node.variable, Routine(layout, state.store).closure())
        return state.machine.suspend_return(None)
    routine = Routine(Layout(thunk(node, runs_once=True)), state.store)
    return state.machine.suspend_call(routine.closure())


def start(
    state: State, source: ProgramSource, show: Callable[[Value], None] | None = None
) -> Value:
    """Make a program the whole of the current run. `show` is given the value of each form."""
    run = state.machine.run
    run.initial_extent = run.extent = extended(state.machine, [(state.origin, source)])
    role = Role.ENTRY if show else Role.SCRIPT if state.session else Role.LOADED
    code = code_of(state, source, MAIN, role)
    ends_form = False

    def next_form(value: Value) -> Value:
        nonlocal ends_form
        if show and ends_form:
            show(value)
        if piece := next(code, None):
            node, ends_form = piece
            return _run(state, node)
        run.program = None
        return value

    run.program = next_form  # The machine calls it whenever it has nothing else to do.
    return None


def load(state: State, source: ProgramSource, top_level: TopLevel) -> Value:
    """Run a program within the current one. Python's stack must have been unwound."""
    run = state.machine.run
    outside, run.extent = run.extent, extended(state.machine, [(state.origin, source)])
    state.machine.unwound.append((RESTORE, state.machine, outside))
    code = ((node, False) for node, _ in code_of(state, source, top_level))
    return state.machine.suspend(run_code, state, code)


def run_code(state: State, code: Iterator[Piece], value: Value = None) -> Value:
    """Run the next piece, and leave a frame to run the others. Python's stack must be empty."""
    for node, is_last in code:
        if not is_last:
            state.machine.unwound.append((_NEXT_PIECE, state, code))
        return _run(state, node)
    return value


_NEXT_PIECE = Resumer(lambda frame, value: run_code(frame[1], frame[2], value))
