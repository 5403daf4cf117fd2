"""The REPL's commands, which start with a comma."""

import os
import re
import textwrap
import time
from collections.abc import Callable
from difflib import get_close_matches
from typing import NamedTuple

from scheme70.core.expander.bodies import expand_top_level
from scheme70.core.expander.tree import GlobalVariable, Node
from scheme70.core.loading.bundled import library_exporting, public_libraries
from scheme70.core.loading.imports import written as written_name
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.loading.store import MAIN
from scheme70.core.reader.syntax import to_datum
from scheme70.errors import Exit, SchemeError
from scheme70.extras.pretty import pretty
from scheme70.frontends.workbench.editing import is_complete
from scheme70.frontends.workbench.help import bundled_help, help_for
from scheme70.frontends.workbench.session import Session
from scheme70.frontends.workbench.tracing import Traced
from scheme70.frontends.workbench.unparse import unparse
from scheme70.source import Source
from scheme70.values import Picture, Procedure, Value, values_of

_COMMAND_LINE = re.compile(r"\s*,(\S*)\s*(.*)", re.DOTALL)
_ABBREVIATIONS = {"d": "doc"}


#: It is given its argument as a part of the entry, so that an error in that has the right place.
_Action = Callable[[Session, Source], None]


class Command(NamedTuple):
    argument: str
    run: _Action


COMMANDS: dict[str, Command] = {}


def _command(argument: str = "") -> Callable[[_Action], None]:
    def declare(run: _Action) -> None:
        COMMANDS[run.__name__.strip("_")] = Command(argument, run)

    return declare


def _named(word: str) -> list[str]:
    """Return the commands that a word may be short for. `,d` is `,doc` and not `,draw`."""
    word = _ABBREVIATIONS.get(word.lower(), word.lower())
    return [name for name in COMMANDS if name.startswith(word)]


def takes_an_expression(word: str) -> bool:
    return [COMMANDS[name].argument for name in _named(word)] == ["EXPR"]


def is_ready(entry: str) -> bool:
    """Should Enter run the entry?"""
    if match := _COMMAND_LINE.match(entry):
        return not takes_an_expression(match.group(1)) or is_complete(match.group(2))
    return is_complete(entry)


def run_entry(session: Session, entry: Source) -> None:
    """Run a command, or else some Scheme."""
    match = _COMMAND_LINE.match(entry.text)
    if not match:
        session.evaluate(entry)
        return
    word = match.group(1).lower()
    names = _named(word)
    if len(names) != 1:
        near = names[:2] if word else []
        near = near or get_close_matches(word, COMMANDS, 1)
        hint = f"did you mean ,{' or ,'.join(near)}?" if near else ",help lists the commands"
        raise SchemeError(f"unknown command ,{word[:40]}", hint=hint)
    command, place = COMMANDS[names[0]], entry.locate(match.start(2), match.end(2))
    argument = Source(entry.name, match.group(2).rstrip(), place.line, place.column)
    if command.argument and not argument.text:
        raise SchemeError(f"expected ,{names[0]} {command.argument}")
    command.run(session, argument)


@_command()
def _help(session: Session, nothing: Source) -> None:
    """Show this list."""
    for name, (argument, run) in COMMANDS.items():
        session.screen.say(f"{f',{name} {argument}':16}{run.__doc__}")
    session.screen.say("\n" + session.advice)


@_command("NAME")
def _doc(session: Session, written: Source) -> None:
    """Show how a procedure or a form is used."""
    if not (text := description(session, written.text)):
        message = f"nothing is called {session.fold(written.text)}"
        raise SchemeError(message, hint=",apropos finds names by a part")
    session.screen.say(text)


def description(session: Session, written: str) -> str | None:
    """Return the help for a name, even if its library has not been imported."""
    name = session.fold(written)
    found, note = help_for(name, session.environment), ""
    if not found and (library := library_exporting(name)):
        found, note = (
            bundled_help(name, library.exports[name]),
            f" It needs (import {written_name(library.name)}).",
        )
    if not found:
        return None
    lines = textwrap.wrap(
        found.doc + note, max(20, session.screen.width - 3), break_on_hyphens=False
    )
    return "\n  ".join([found.usage, *lines])


@_command("TEXT")
def _apropos(session: Session, written: Source) -> None:
    """List the names that contain the text."""
    environment, text = session.environment, written.text.casefold()
    names = set(environment.names()).union(*(each.exports for each in public_libraries()))
    found = sorted(name for name in names if text in name.casefold())
    for name in found:
        if bound := help_for(name, environment):
            session.screen.say(bound.usage)
        elif library := library_exporting(name):
            usage = bundled_help(name, library.exports[name]).usage
            session.screen.say(f"{usage}  ; needs (import {written_name(library.name)})")
    if not found:
        session.screen.say(f"No name contains {written.text}.")


@_command("FILE")
def _load(session: Session, file: Source) -> None:
    """Run the program in a file."""
    session.run_file(session.state.files.resolve(os.path.expanduser(file.text.strip('"'))))


@_command("EXPR")
def _time(session: Session, expression: Source) -> None:
    """Evaluate an expression, and say how long it took."""
    start = time.perf_counter()
    session.evaluate(expression)
    session.screen.say(f"; {time.perf_counter() - start:.4f} seconds")


@_command("EXPR")
def _expand(session: Session, expression: Source) -> None:
    """Show an expression with its macros expanded."""
    # Expanding a definition must not define anything.
    with session.engine.scratch() as scratch:
        state = scratch.state

        def show() -> None:
            source = ProgramSource(expression.name, expression.text, state.fold_case)
            source.first_line, source.first_column = expression.first_line, expression.first_column
            for form in read_forms(source.scanner(state.machine)):
                for piece, _ in expand_top_level(state.expander, [form], MAIN):
                    datum = unparse(piece) if isinstance(piece, Node) else to_datum(piece)
                    width = session.screen.width
                    session.screen.say(pretty(datum, width, fold_case=state.fold_case)[0])

        scratch.perform(show)


@_command("EXPR")
def _draw(session: Session, expression: Source) -> None:
    """Show a value as boxes and pointers."""
    from scheme70.extras.pictures.diagrams import diagram

    def show(result: Value) -> None:
        for value in values_of(result):
            if type(value) is Picture:
                session.show_picture_result(value)
            elif value is not None:
                session.show_picture(diagram(session.state, value, session.screen.width))

    session.evaluate(expression, show)


@_command("NAME")
def _trace(session: Session, written: Source) -> None:
    """Show each call of a procedure and what it returns. Do it again to stop."""
    environment = session.environment
    for name in map(session.fold, written.text.split()):
        cell = environment.cell(name)
        is_variable = isinstance(environment.meaning(name), GlobalVariable)
        if not (is_variable and isinstance(cell.value, Procedure)):
            raise SchemeError(f"{name} is not a procedure, so it cannot be traced")
        if isinstance(cell.value, Traced):
            environment.define(name, cell.value.original)
            session.screen.say(f"; no longer tracing {name}")
        else:
            environment.define(
                name, Traced(name, cell.value, session.trace_level, session.screen.say)
            )
            session.screen.say(f"; tracing {name}")


@_command()
def _quit(session: Session, nothing: Source) -> None:
    """Leave."""
    raise Exit(0)
