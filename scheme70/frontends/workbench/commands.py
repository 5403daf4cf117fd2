"""The REPL's commands, which start with a comma."""

import os
import re
import textwrap
import time
from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple

from scheme70 import optional
from scheme70.core.expander.bodies import expand_top_level
from scheme70.core.expander.tree import GlobalVariable, Node
from scheme70.core.loading.bundled import library_exporting, public_libraries
from scheme70.core.loading.imports import written as written_name
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.loading.store import MAIN
from scheme70.core.reader.syntax import to_datum
from scheme70.errors import Exit, SchemeError
from scheme70.frontends.workbench.editing import is_complete
from scheme70.frontends.workbench.help import Help, bundled_help, help_for, value_help
from scheme70.frontends.workbench.session import Session
from scheme70.frontends.workbench.tracing import Traced
from scheme70.frontends.workbench.unparse import unparse
from scheme70.source import Source
from scheme70.values import Picture, Procedure, Value, values_of

_COMMAND_LINE = re.compile(r"\s*,(\S*)\s*(.*)", re.DOTALL)
#: These are what pdb calls them.
_ALIASES = {"bt": "backtrace", "where": "backtrace", "return": "finish"}

#: It is given its argument as a part of the entry, so that an error in that has the right place.
_Action = Callable[[Session, Source], None]


class Command(NamedTuple):
    #: Its name, and its argument, which may be left out if it is in brackets.
    usage: str
    doc: str
    run: _Action
    needs_a_stop: bool = False


COMMANDS: dict[str, Command] = {}


def _command(argument: str = "") -> Callable[[_Action], None]:
    def declare(run: _Action) -> None:
        name = run.__name__.strip("_")
        COMMANDS[name] = Command(f",{name} {argument}".rstrip(), run.__doc__ or "", run)

    return declare


def _named(word: str, *, prefers_a_stop: bool = False) -> Command | None:
    """Return the first command that starts so. `,d` is `,doc`, or alone at a stop `,down`."""
    names = [name for name in (*COMMANDS, *_ALIASES) if word and name.startswith(word.lower())]
    found = [COMMANDS[_ALIASES.get(name, name)] for name in names]
    return min(found, key=lambda each: each.needs_a_stop != prefers_a_stop, default=None)


def takes_an_expression(word: str) -> bool:
    command = _named(word)
    return bool(command and "EXPR" in command.usage)


def is_ready(entry: str) -> bool:
    """Should Enter run the entry?"""
    if match := _COMMAND_LINE.match(entry):
        return not takes_an_expression(match.group(1)) or is_complete(match.group(2))
    return is_complete(entry)


def attempt_entry(session: Session, entry: Source) -> None:
    """Run an entry at the REPL, and report its error. The first that a debugger suits says so."""
    error = session.attempt(run_entry, session, entry)
    is_mystery = error and error.trace and (error.trace[0].procedure or not error.hint)
    if is_mystery and not (session.stops or session.has_offered_debugger):
        session.has_offered_debugger = True
        if find_spec("scheme70.extras.debugger"):
            session.screen.note("; ,debug EXPR would stop there, and show the variables")


def run_entry(session: Session, entry: Source) -> None:
    """Run a command, or else some Scheme."""
    match = _COMMAND_LINE.match(entry.text)
    if not match:
        session.evaluate(entry)
        return
    word, place = match[1].lower(), entry.locate(*match.span(2))
    argument = Source(entry.name, match[2].rstrip(), place.line, place.column)
    is_short = word not in COMMANDS and not argument.text
    if not (command := _named(word, prefers_a_stop=is_short and bool(session.frame))):
        near = get_close_matches(word, COMMANDS, 1)
        hint = f"did you mean ,{near[0]}?" if near else ",help lists the commands"
        raise SchemeError(f"unknown command ,{word[:40]}", hint=hint)
    name, _, wanted = command.usage.partition(" ")
    if command.needs_a_stop and not session.frame:
        hint = ",debug EXPR and ,step EXPR run one that can stop"
        raise SchemeError(f"{name} needs a program that is stopped", hint=hint)
    if wanted.isalpha() and not argument.text:
        raise SchemeError(f"expected {command.usage}")
    command.run(session, argument)


@_command("[NAME]")
def _help(session: Session, written: Source) -> None:
    """Show this list, or with a name do as ,doc does."""
    if written.text:
        return COMMANDS["doc"].run(session, written)
    for command in COMMANDS.values():
        if session.frame or not command.needs_a_stop:
            session.screen.say(f"{command.usage:16}{command.doc}")
    session.screen.say("\n" + (session.stops if session.frame else session).advice)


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
    if session.frame and (local := session.frame.variable(written)):
        excuse = local.excuse
        found = Help(written, f"It {excuse}.") if excuse else value_help(written, local.value)
    elif not found and (command := COMMANDS.get(name.removeprefix(","))):
        found = Help(command.usage, command.doc)
    if not found and (library := library_exporting(name)):
        found = bundled_help(name, library.exports[name])
        note = f" It needs (import {written_name(library.name)})."
    if not found:
        return None
    width = max(20, session.screen.width - 3)
    lines = textwrap.wrap(found.doc + note, width, break_on_hyphens=False)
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
                    session.screen.say(session.fitted(datum)[0])

        scratch.perform(show)


@_command("EXPR")
def _draw(session: Session, expression: Source) -> None:
    """Show a value as boxes and pointers."""
    diagram = optional.require("diagrams").diagram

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
            traced = Traced(name, cell.value, session.trace_level, session.screen.say)
            environment.define(name, traced)
            session.screen.say(f"; tracing {name}")


# ---- The debugger ----


def stops_of(session: Session) -> Any:
    from scheme70.frontends.workbench.stops import Stops

    session.stops = session.stops or Stops(session, partial(_run_at_a_stop, session), is_ready)
    return session.stops


def _run_at_a_stop(session: Session, entry: Source) -> None:
    """As in pdb, a command needs no comma. But a name that is bound, or one letter, is Scheme."""
    word = session.fold(entry.text.strip())
    if _named(word) and not (session.frame.variable(word) or session.environment.has(word)):
        if len(word) == 1:
            raise SchemeError(f"unbound variable: {word}", hint=f"the command is ,{word}")
        if word in COMMANDS or word in _ALIASES:
            entry = Source(entry.name, f",{word}")
    run_entry(session, entry)


@_command("EXPR")
def _debug(session: Session, expression: Source) -> None:
    """Evaluate an expression, and stop at a breakpoint or an error."""
    stops_of(session).debug(partial(session.evaluate, expression))


@_command("[PLACE]")
def _break(session: Session, places: Source) -> None:
    """Set or clear a breakpoint at NAME or FILE:LINE, or list them."""
    stops = stops_of(session)
    session.screen.say(stops.toggle(places.text) if places.text else stops.breakpoints())


@_command("[EXPR]")
def _step(session: Session, expression: Source) -> None:
    """Stop at the start of an expression, or go on into the next."""
    if expression.text:
        stops_of(session).debug(partial(session.evaluate, expression), is_stepping=True)
    elif session.frame:
        session.stops.obey("step")
    else:
        raise SchemeError("expected ,step EXPR")


def _pass_on(name: str, session: Session, argument: Source) -> None:
    session.stops.obey(name, argument.text)


for _usage, _purpose in (
    ("next", "Go on, over the underlined expression."),
    ("finish", "Go on, until this call returns."),
    ("continue", "Go on, to a breakpoint, an error or the end."),
    ("locals", "Show the variables that are in scope."),
    ("backtrace", "Show the calls that are waiting."),
    ("up [N]", "Choose the call that is waiting for this one."),
    ("down [N]", "Choose the call that this one is waiting for."),
):
    _name = _usage.split()[0]
    COMMANDS[_name] = Command(f",{_usage}", _purpose, partial(_pass_on, _name), needs_a_stop=True)


@_command()
def _quit(session: Session, nothing: Source) -> None:
    """Abandon the program that is stopped, or else leave."""
    if not session.frame:
        raise Exit(0)
    session.stops.obey("quit")
