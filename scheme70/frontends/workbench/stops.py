"""The conversation with a program that the debugger has stopped, in any front end."""

import os
import re
from collections.abc import Callable, Iterator
from itertools import groupby, islice
from typing import TYPE_CHECKING

from scheme70 import optional
from scheme70.core.evaluator.routines import Closure
from scheme70.core.expander.scopes import Keyword
from scheme70.core.printer import abbreviate
from scheme70.embedding.reports import report
from scheme70.errors import SchemeError
from scheme70.frontends.workbench.diagnostics import inside, printable, uncoloured, underlined
from scheme70.frontends.workbench.session import Session
from scheme70.source import Source, Span
from scheme70.values import Procedure, Value, values_of

if TYPE_CHECKING:
    from scheme70.extras.debugger.activations import Activation
    from scheme70.extras.debugger.debugger import Debugger, Stop

_PROMPT = "debug> "
_MAX_EXCERPT = 40
#: A long backtrace shows this many lines at each end, and around the chosen call.
_CONTEXT = 5


class _Abandoned(KeyboardInterrupt):
    """`,quit` ends a program as Ctrl-C does, with its `after` thunks."""


class Stops:
    advice = """\
; Type an expression to evaluate it here. ,locals shows the
; variables, and ,backtrace ,up ,down the waiting calls.
; ,step ,next ,finish ,continue go on, and Enter does so
; again. ,quit gives up. One letter will do, as in ,n"""

    def __init__(
        self, session: Session, run: Callable[[Source], None], is_ready: Callable[[str], bool]
    ) -> None:
        self.session, self.say, self.run, self.is_ready = session, session.screen.say, run, is_ready
        self.debugger: Debugger = optional.require("debugger").Debugger(session.state, self)
        #: The calls that have been looked at, from the innermost outwards, and the rest.
        self._calls: list[Activation] = []
        self._further: Iterator[Activation] = iter(())
        #: What ends this stop, once the user has said, and what an empty line stands for.
        self._command = self._repeated = ""
        self._has_advised = False

    def debug(self, program: Callable[[], None], *, is_stepping: bool = False) -> None:
        if self.session.frame:
            raise SchemeError("a program is stopped already", hint=",quit abandons it")
        self._repeated = "step" if is_stepping else ""
        try:
            with self.debugger.attached(is_stepping):
                program()
        except _Abandoned:
            self.say("; the program was abandoned")

    # ---- Breakpoints ----

    def toggle(self, written: str) -> str:
        """Set a breakpoint or clear it, and return a line that says which."""
        names, lines, frame = self.debugger.names, self.debugger.lines, self.session.frame
        if match := re.fullmatch(r'(?:"?(.+?)"?:)?([0-9]{1,9})', written):
            if not (match[1] or frame):
                raise SchemeError("expected ,break NAME or ,break FILE:LINE")
            file = os.path.normpath(os.path.expanduser(match[1] or frame.location.file))
            lines ^= {(file, int(match[2]))}
            is_set = (file, int(match[2])) in lines
            return f"; breakpoint {'set' if is_set else 'cleared'} at {file}:{match[2]}"
        name, environment = self.session.fold(written), self.session.environment
        if re.search(r"[\s()]", name) or isinstance(environment.meaning(name), Keyword):
            raise SchemeError(f"expected a procedure's name or FILE:LINE, got {written[:80]}")
        value = environment.cell(name).value
        is_users = isinstance(value, Closure) and not value.routine.layout.is_bundled
        if isinstance(value, Procedure) and not (is_users or name in environment.definitions):
            raise SchemeError(f"{name} is in the standard library, where the debugger never stops")
        names ^= {name.casefold()}
        if name.casefold() not in names:
            return f"; breakpoint cleared at {written}"
        doubt = "" if environment.has(name) else ", though nothing global has that name yet"
        return f"; breakpoint set at {written}{doubt}"

    def breakpoints(self) -> str:
        lines = [f"{file}:{line}" for file, line in sorted(self.debugger.lines)]
        places = sorted(self.debugger.names) + lines
        return "\n".join(f"; breakpoint at {place}" for place in places) or "; no breakpoints"

    # ---- A stop ----

    def converse(self, stop: "Stop") -> tuple[str, "Activation"]:
        session = self.session
        self._calls, self._further, self._command = [next(stop.calls)], stop.calls, ""
        try:
            session.frame = self._calls[0]
            if stop.raised:
                session.report(report(session.engine, stop.raised, session.engine.machine.budget))
                self.say(f"; stopped {inside(session.frame.name)}, at the error")
            else:
                self._show_place("back" if stop.is_return else "stopped")
            if not self._has_advised:
                self._has_advised = True
                session.screen.note(self.advice)
            while not self._command:
                self._take_entry()
            if self._command == "quit" or stop.raised:
                raise _Abandoned
            return self._command, session.frame
        finally:
            session.frame, self._calls, self._further = None, [], iter(())

    def _take_entry(self) -> None:
        text = self.session.ask(_PROMPT)
        while text and not self.is_ready(text):
            more = self.session.ask(" " * len(_PROMPT))
            text = None if more is None else f"{text}\n{more}"
        if text is None or not text.strip():
            self._command = "quit" if text is None else self._repeated
            return
        try:
            self.session.attempt(self.run, Source("<debug>", text))
        except KeyboardInterrupt:
            self.say("; interrupted")

    def obey(self, command: str, count: str = "") -> None:
        if command in ("up", "down"):
            self._move(count, 1 if command == "up" else -1)
        elif command == "locals":
            self._show_variables()
        elif command == "backtrace":
            self._show_calls()
        else:
            self._command = self._repeated = command

    def _show_place(self, state: str) -> None:
        call = self.session.frame
        self.say(printable(f"{call.location}: {state} {inside(call.name)}"))
        self.say(uncoloured(underlined(call.location)))

    def show_value(self, subject: Span | str, value: Value) -> None:
        if value is not None:
            said = f"{subject} returned" if isinstance(subject, str) else f"{_excerpt(subject)} =>"
            self.say(f"; {printable(said)} {' '.join(map(self._brief, values_of(value)))}")

    def _brief(self, value: Value) -> str:
        return abbreviate(value, 200, fold_case=self.session.state.fold_case)

    def _show_variables(self) -> None:
        frame = self.session.frame
        for local in frame.variables.values():
            shown = local.excuse or f"= {self._brief(local.value)}"
            self.say(f"{printable(frame.spelling(local.variable))} {shown}")
        if not frame.variables:
            self.say("; there are no local variables here")

    def _show_calls(self) -> None:
        self._calls += self._further
        chosen, lines, number = self.session.frame, [], 0
        for _, run in groupby(self._calls, lambda call: (call.node, call is chosen)):
            calls = list(run)
            lines.append((number, calls[0], len(calls)))
            number += len(calls)
        here = [call for _, call, _ in lines].index(chosen)
        for index, (number, call, repeats) in enumerate(lines):
            distance = min(index, abs(index - here), len(lines) - 1 - index)
            if distance < _CONTEXT:
                text = f"{inside(call.name)}, {call.location}: {_excerpt(call.place)}"
                times = f" ({repeats:,} times)" if repeats > 1 else ""
                self.say(f"{'>' if call is chosen else ' '} {number} {printable(text)}{times}")
            elif index - _CONTEXT in (0, here):
                self.say("  ...")

    def _move(self, count: str, direction: int) -> None:
        """Choose another call. A count that is too large goes as far as there is."""
        if not re.fullmatch(r"[0-9]{0,9}", count):
            raise SchemeError(f"expected a number of calls, got {count[:_MAX_EXCERPT]}")
        here = self._calls.index(self.session.frame)
        wanted = max(0, here + direction * int(count or 1))
        self._calls += islice(self._further, max(0, wanted + 1 - len(self._calls)))
        self.session.frame = self._calls[: wanted + 1][-1]
        if self.session.frame is self._calls[here]:
            self.say(f"; this is the {'outermost' if direction > 0 else 'innermost'} call")
        else:
            self._show_place("stopped" if self.session.frame is self._calls[0] else "waiting")


def _excerpt(span: Span) -> str:
    source, start, end = span
    text = " ".join(source.text[start : min(end, start + 10 * _MAX_EXCERPT)].split())
    return text if len(text) <= _MAX_EXCERPT else f"{text[:_MAX_EXCERPT]} ..."
