"""Programs: texts whose forms are read, expanded and run one after another."""

import os
from collections.abc import Callable, Iterator

from scheme70.core.evaluator.continuations import RESTORE
from scheme70.core.evaluator.frames import Frame, Resumer
from scheme70.core.evaluator.layout import Layout
from scheme70.core.evaluator.parameters import extended
from scheme70.core.evaluator.routines import Routine
from scheme70.core.expander.tree import Lambda, Node, SetGlobal, TopLevel, thunk
from scheme70.core.loading.libraries import Piece, code_of_form
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.loading.state import State
from scheme70.core.loading.store import MAIN
from scheme70.errors import SchemeError
from scheme70.values import Value

_MAX_NESTING = 200


def program_source(state: State, name: str, text: str, *, is_file: bool) -> ProgramSource:
    """Return a program's source, which folds case as its opening or else its loader says."""
    origin: ProgramSource = state.origin.value
    folders, fold_case = origin.folders, origin.fold_case
    if is_file and origin is state.origin.default and origin.language:
        fold_case = state.settings.fold_case  # One script's language is not that of the next.
    if is_file:
        folders = tuple(dict.fromkeys((os.path.dirname(name), *folders)))
    source = ProgramSource(name, text, fold_case, folders)
    source.nesting = origin.nesting + is_file
    if source.nesting > _MAX_NESTING:
        hint = "does a file load itself?"
        raise SchemeError(f"files may load one another at most {_MAX_NESTING} deep", hint=hint)
    source.read_opening(state.machine)
    return source


def code_of(
    state: State,
    source: ProgramSource,
    top_level: TopLevel,
    *,
    runs_main: bool = False,
    prints: bool = False,
) -> Iterator[Piece]:
    """Yield the program's code. Here the flag marks the last piece of each form.

    The options are for `#lang sicp`: whether to run a `main` submodule, and to print each value.
    """
    if "#lang" in source.text or "#%" in source.text:
        from scheme70.extras.sicp.modules import Loader

        yield from Loader(state, source, prints).code_of_program(top_level, runs_main)
    else:
        for form in read_forms(source.scanner(state.machine)):
            yield from code_of_form(state, form, top_level)


def _run(state: State, node: Node) -> Value:
    """Have the machine call a piece of code next."""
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
    if source.language == "sicp" and (show or state.in_session):
        # What is typed next must be able to name all that this defines.
        state.origin.default.fold_case = source.fold_case
        state.origin.default.language = source.language
    prints = state.in_session and not show
    code = code_of(state, source, MAIN, runs_main=state.in_session, prints=prints)
    ends_form = False

    def next_form(value: Value) -> Value:
        nonlocal ends_form
        if show and ends_form:
            show(value)
        for node, is_last in code:
            ends_form = is_last
            return _run(state, node)
        run.program = None
        return value

    run.program = next_form
    return None


def load(state: State, source: ProgramSource, top_level: TopLevel) -> Value:
    """Run a program within the current one. Python's stack must have been unwound."""
    run = state.machine.run
    outside, run.extent = run.extent, extended(state.machine, [(state.origin, source)])
    state.machine.unwound.append((RESTORE, state.machine, outside))
    code = ((node, False) for node, _ in code_of(state, source, top_level))
    return state.machine.suspend(run_code, state, code)


def run_code(state: State, code: Iterator[Piece], value: Value = None) -> Value:
    """Run the pieces in turn, and the last as a tail call. Python's stack must be empty."""
    for node, is_last in code:
        if not is_last:
            state.machine.unwound.append((_NEXT_PIECE, state, code))
        return _run(state, node)
    return value


def _next_piece(frame: Frame, value: Value) -> Value:
    return run_code(frame[1], frame[2], value)


_NEXT_PIECE = Resumer(_next_piece)
