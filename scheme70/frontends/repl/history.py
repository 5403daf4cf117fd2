"""The entries of earlier sessions."""

import os
from collections.abc import Iterable
from contextlib import suppress

from prompt_toolkit.history import FileHistory


class History(FileHistory):
    """If its file cannot be read or written, it lasts only as long as the session."""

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
