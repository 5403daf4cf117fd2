"""Evaluates entries and shows their results, wherever the entries come from."""

from collections.abc import Callable
from typing import Any, Protocol

from scheme70 import optional
from scheme70.builtins.output import write
from scheme70.core.evaluator.continuations import advance, leave, stack_exhausted
from scheme70.core.evaluator.parameters import ParameterObject
from scheme70.core.loading import programs
from scheme70.core.printer import abbreviate
from scheme70.embedding.interpreter import Interpreter
from scheme70.embedding.reports import explained
from scheme70.errors import Exit, SchemeError
from scheme70.source import Source
from scheme70.values import Picture, Value, values_of

_MAX_PLAIN = 4000


class Screen(Protocol):
    """Where a session shows things: a terminal, a pipe or a notebook. Programs write there too."""

    @property
    def width(self) -> int: ...

    def fresh_line(self) -> None:
        """End the last line, if a program has left it unfinished."""

    def write(self, text: str) -> None: ...

    def say(self, text: str) -> None:
        """Write whole lines."""
        self.fresh_line()
        self.write(text + "\n")

    def note(self, text: str) -> None:
        """Say something that is not part of the program's output."""

    def complain(self, error: SchemeError) -> None: ...


class Session:
    """All that a front end needs of an interpreter, beyond its public methods."""

    #: What `,help` says after the commands.
    advice = """\
Enter runs a complete expression, and Alt-Enter always starts a new line. Tab completes.
Up recalls an entry, and Ctrl-R searches for one. Ctrl-C stops a program. Ctrl-D leaves.
$1, $2 and so on are the earlier results."""

    def __init__(self, interpreter: Interpreter, screen: Screen, *, may_debug: bool = True) -> None:
        self.engine, self.screen = interpreter._engine, screen
        self.state = self.engine.state
        self.state.session = self
        self.environment = self.state.store.main
        if may_debug:
            from scheme70.frontends.workbench.origins import OriginExpander

            self.state.expander = OriginExpander(self.state.store, self.state, self.state.machine)
        #: Its `stops.Stops`, once a command has wanted the debugger.
        self.stops: Any = None
        #: While a program is stopped, the debugger's `Activation` that entries are evaluated in.
        self.frame: Any = None
        #: Given a prompt, returns what the user says to a stopped program, or None at the end.
        self.ask: Callable[[str], str | None] = lambda prompt: None
        #: True if a person is watching, and wants each result named and laid out.
        self.lays_out = False
        self.entries = self.results = 0
        #: How many traced calls are waiting.
        self.trace_level = ParameterObject(self.state.machine, 0)
        self.failed = self.has_offered_debugger = False
        #: The canvas of what has been drawn outside `paint` since the script or entry began.
        self.sheet: Any = None
        #: `paint` both shows its picture and returns it, but it should appear only once.
        self.just_shown: Picture | None = None
        self._last_file_number = 0

    def run_file(self, path: str) -> None:
        self._perform(self.engine.start_file, path)

    def run_text(self, text: str, name: str, *, shows_result: bool = False) -> None:
        def show(result: Value) -> None:
            for value in values_of(result) if shows_result else ():
                self._show_plainly(value)

        self._perform(self.engine.start_text, text, name, finish=show)

    def _perform(self, start: Callable[..., Value], *arguments: Any, **options: Any) -> Any:
        try:
            return self.engine.perform(start, *arguments, **options)
        except KeyboardInterrupt as interrupt:
            self._unwind(interrupt)
            raise
        finally:
            sheet, self.sheet = self.sheet, None
            if sheet and sheet.pieces:
                self.engine.perform(self.show_picture, sheet.picture())

    def _unwind(self, interrupt: KeyboardInterrupt) -> None:
        """Call an interrupted program's `after` thunks, as `exit` would. Ctrl-C ends this too."""
        from traceback import walk_tb

        # Python may have called back into Scheme, and only the traceback knows the innermost run.
        machine, frames = self.state.machine, dict(walk_tb(interrupt.__traceback__))
        calls = [frame.f_locals for frame in frames if frame.f_code is advance.__code__]
        runs = [each["run"] for each in calls if each["machine"] is machine]

        def start() -> Value:
            machine.run.extent = runs[-1].extent
            return leave(machine, Exit(0)._of_kind("other", is_interrupt=True))

        try:
            if runs:
                self.attempt(self.engine.perform, start)
        except Exit as exit:
            if "is_interrupt" not in exit.facts:
                raise

    def _show_plainly(self, value: Value) -> None:
        if type(value) is Picture:
            self.show_picture_result(value)
        elif value is not None:
            self.screen.fresh_line()
            write(self.state, value, self.state.stdout)
            self.screen.write("\n")

    def fold(self, name: str) -> str:
        """Return a name that the user typed, as the reader would have it."""
        return name.casefold() if self.state.fold_case else name

    def attempt(self, action: Callable[..., object], *arguments: object) -> SchemeError | None:
        """Call the action. If it has an error, report that and return it."""
        try:
            action(*arguments)
        except RecursionError:
            self.report(stack_exhausted())
        except Exit:
            raise
        except SchemeError as error:
            self.report(error)
            return error
        return None

    def report(self, error: SchemeError) -> None:
        self.failed = True
        self.screen.complain(explained(error))

    # ---- Entries and their results ----

    def evaluate(self, entry: Source, show: Callable[[Value], None] | None = None) -> None:
        """Run each form in the entry, and show its value, or else give that to `show`."""

        def after_form(result: Value) -> None:
            (show or self.show_result)(result)
            self.just_shown = None

        if self.frame:
            self._perform(self.stops.debugger.evaluate, self.frame, entry, finish=after_form)
        else:
            self._perform(self._start_entry, entry, after_form)

    def _start_entry(self, entry: Source, after_form: Callable[[Value], None]) -> Value:
        # A script has no entries, and need not wait for this import.
        from scheme70.extras.tolerant import tokens

        source = programs.program_source(self.state, entry.name, entry.text, is_file=False)
        source.first_line, source.first_column = entry.first_line, entry.first_column
        for kind, text, _ in tokens(entry.text) if "#!" in entry.text else ():
            if kind == "WORD" and text.lower() in ("#!fold-case", "#!no-fold-case"):
                self.state.origin.default.fold_case = text.lower() == "#!fold-case"
        return programs.start(self.state, source, after_form)

    def show_result(self, result: Value) -> None:
        for value in values_of(result):
            if value is None:
                continue
            self.results += 1
            name = f"${self.results}"
            self.environment.define(name, value)
            if self.lays_out:
                self.screen.say(self.laid_out(value, name, f"{name} = "))
            if type(value) is Picture or not self.lays_out:
                self._show_plainly(value)

    def laid_out(self, value: Value, name: str, prefix: str = "") -> str:
        """Return the text of the value of a variable, fitted to the screen."""
        text, is_whole = self.fitted(value, prefix)
        return text if is_whole else f"{text}\n; cut short: (write {name}) shows it all"

    def fitted(self, value: Value, prefix: str = "") -> tuple[str, bool]:
        """Return the value's text after the prefix, and whether that is all of it."""
        width, fold_case = self.screen.width, self.state.fold_case
        if layout := optional.find("pretty"):
            return layout.pretty(value, width, prefix, fold_case=fold_case)  # type: ignore[no-any-return]
        text = abbreviate(value, _MAX_PLAIN, fold_case=fold_case)
        return prefix + text, len(text) <= _MAX_PLAIN

    # ---- Pictures ----

    def show_picture_result(self, picture: Picture) -> None:
        if picture is not self.just_shown:
            self.show_picture(picture)

    def show_picture(self, picture: Picture) -> None:
        self.just_shown = picture
        self.put_on_screen(picture)

    def put_on_screen(self, picture: Picture) -> None:
        """A terminal can show a diagram, but a painting has to go to a file."""
        if picture.characters:
            self.screen.say(picture.characters)
        elif self.state.files:
            from scheme70.extras.pictures.picture import save_as_new_file

            path, number = save_as_new_file(self.state, picture, self._last_file_number + 1)
            self._last_file_number = number
            self.screen.note(f"; the picture is in {path}")
        else:
            self.screen.note("; the picture was not saved: files are not permitted here")
