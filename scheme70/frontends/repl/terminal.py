"""The REPL at a terminal, on prompt_toolkit."""

import os
from collections.abc import Iterable
from contextlib import suppress

from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion
from prompt_toolkit.document import Document
from prompt_toolkit.filters import has_focus
from prompt_toolkit.history import FileHistory
from prompt_toolkit.input import Input
from prompt_toolkit.input.typeahead import get_typeahead, store_typeahead
from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent
from prompt_toolkit.keys import Keys
from prompt_toolkit.layout.processors import TabsProcessor
from prompt_toolkit.output import ColorDepth
from prompt_toolkit.shortcuts import CompleteStyle

from scheme70 import __version__
from scheme70.frontends.console import Console, wants_colour
from scheme70.frontends.repl.colours import STYLE, SchemeLexer
from scheme70.frontends.workbench.commands import attempt_entry, is_ready
from scheme70.frontends.workbench.completion import completions, operators_around
from scheme70.frontends.workbench.editing import indentation
from scheme70.frontends.workbench.help import help_for
from scheme70.frontends.workbench.session import Session
from scheme70.source import Source

_TEXT_KEYS = (Keys.Enter, Keys.ControlJ, Keys.Tab, Keys.BracketedPaste)


class Terminal:
    def __init__(self, session: Session, console: Console) -> None:
        self.session, self.console, self.editor = session, console, _editor(session)
        session.lays_out, session.ask = True, self.ask
        console.input.typed_ahead = lambda: _typed_ahead(self.editor.input, console)

    def run(self) -> None:
        session = self.session
        self.console.say(f"scheme70 {__version__}. Type ,help for help, or Ctrl-D to leave.")
        while True:
            try:
                if (text := self.ask("> ")) is None:
                    return
                session.entries += bool(text.strip())
                # What an earlier `read` left of its line is not meant for the next one.
                session.state.stdin.position = len(session.state.stdin.buffer)
                attempt_entry(session, Source(f"<repl {session.entries}>", text))
            except KeyboardInterrupt:
                self.console.write("\n; interrupted\n")

    def ask(self, prompt: str) -> str | None:
        self.console.fresh_line()
        self.console.flush()
        margin = " " * len(prompt)
        while True:
            try:
                return self.editor.prompt([("class:prompt", prompt)], prompt_continuation=margin)
            except KeyboardInterrupt:
                continue
            except EOFError:
                return None


def _typed_ahead(keyboard: Input, console: Console) -> str | None:
    """Take a line that came along with the entry, for the program to read. "" is Ctrl-D."""
    presses, line = get_typeahead(keyboard), ""
    while presses and not line.endswith("\n"):
        press = presses.pop(0)
        if press.key == Keys.ControlD and not line:
            store_typeahead(keyboard, presses)
            return ""
        if press.key == Keys.Backspace:
            line = line[:-1]
        elif press.key in _TEXT_KEYS or not isinstance(press.key, Keys):
            line += press.data.replace("\r\n", "\n").replace("\r", "\n")
    store_typeahead(keyboard, presses)
    # The terminal shows nothing by itself while the editor has it.
    console.write(line)
    return line or None


def _editor(session: Session) -> PromptSession[str]:
    editor: PromptSession[str] = PromptSession(
        multiline=True,
        key_bindings=_keys(),
        lexer=SchemeLexer(session),
        input_processors=[TabsProcessor(8, " ", " ")],
        style=STYLE,
        color_depth=None if wants_colour() else ColorDepth.MONOCHROME,
        completer=SchemeCompleter(session),
        complete_while_typing=False,
        complete_style=CompleteStyle.MULTI_COLUMN,
        history=History(),
        enable_history_search=True,
        enable_suspend=True,
        bottom_toolbar=lambda: signature(
            session, editor.default_buffer.document.text_before_cursor
        ),
    )
    return editor


def _keys() -> KeyBindings:
    keys = KeyBindings()
    editing = has_focus("DEFAULT_BUFFER")

    @keys.add("escape", "enter", filter=editing)
    def new_line(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        buffer.insert_text("\n" + " " * indentation(buffer.document.text_before_cursor))

    @keys.add("enter", filter=editing)
    def enter(event: KeyPressEvent) -> None:
        buffer = event.current_buffer
        if buffer.complete_state and buffer.complete_state.current_completion:
            buffer.complete_state = None
        elif is_ready(buffer.text):
            buffer.validate_and_handle()
        else:
            new_line(event)

    return keys


class History(FileHistory):
    """The entries of earlier sessions. If its file is unusable, it lasts only for this one."""

    def __init__(self) -> None:
        state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
        self.folder = os.path.join(state, "scheme70")
        super().__init__(os.path.join(self.folder, "history"))

    def load_history_strings(self) -> Iterable[str]:
        with suppress(OSError):
            return super().load_history_strings()
        return ()

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            os.makedirs(self.folder, mode=0o700, exist_ok=True)
            super().store_string(string)


class SchemeCompleter(Completer):
    def __init__(self, session: Session) -> None:
        self.session = session

    def get_completions(self, document: Document, event: CompleteEvent) -> Iterable[Completion]:
        prefix, matches = completions(self.session, document.text_before_cursor)
        return (Completion(match, -len(prefix)) for match in matches)


def signature(session: Session, text: str) -> str:
    """Return the help for the innermost call that the end of the text is in."""
    for operator in operators_around(text):
        if found := help_for(session.fold(operator), session.environment):
            return f"{found.usage}  {found.doc}".rstrip()
    return ""
