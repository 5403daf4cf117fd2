"""The Jupyter kernel. ipykernel speaks the protocol, and this answers its questions."""

import sys
from contextlib import ExitStack, redirect_stderr, redirect_stdout
from io import StringIO
from typing import Any

from ipykernel.kernelbase import Kernel

from scheme70 import __version__
from scheme70.errors import SchemeError
from scheme70.frontends.notebook.evaluation import CellSession, entries_in, traceback_of
from scheme70.frontends.notebook.page import TEXT, Bundle, sendable
from scheme70.frontends.workbench.commands import description, is_ready
from scheme70.frontends.workbench.completion import completions, names_at
from scheme70.frontends.workbench.editing import indentation, reading_error
from scheme70.source import Source

Reply = dict[str, Any]


class SchemeKernel(Kernel):
    implementation, implementation_version = "scheme70", __version__
    banner = f"scheme70 {__version__}. Type ,help for help."
    language_info = {  # noqa: RUF012
        "name": "scheme",
        "version": "R7RS",
        "file_extension": ".scm",
        "mimetype": "text/x-scheme",
        "codemirror_mode": "scheme",
        "pygments_lexer": "scheme",
    }

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.cells = CellSession(self._display, self.raw_input)
        self._is_silent = False

    @property
    def kernel_info(self) -> Reply:
        # ipykernel would promise a debugger, and cells that run side by side.
        return {**super().kernel_info, "supported_features": []}

    def _send(self, kind: str, **content: Any) -> None:
        if not self._is_silent:
            self.send_response(self.iopub_socket, kind, content)

    def _display(self, bundle: Bundle) -> None:
        self._send("display_data", data=bundle, metadata={})

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: object = None,
        allow_stdin: bool = False,
        **unused: object,
    ) -> Reply:
        self._allow_stdin, self._is_silent = allow_stdin, silent
        # This tells the notebook which cell the text belongs below.
        streams: list[Any] = [sys.stdout, sys.stderr]
        for stream in streams:
            stream.set_parent(self.get_parent("shell"))
        count = self.execution_count
        try:
            with ExitStack() as stack:
                for redirect in (redirect_stdout, redirect_stderr) if silent else ():
                    stack.enter_context(redirect(StringIO()))
                result = self.cells.run_cell(code, count)
        except (Exception, SystemExit) as failure:
            # Whatever goes wrong, a cell that got no reply would seem to run for ever.
            error = failure if isinstance(failure, SchemeError) else SchemeError(repr(failure))
            report = {
                "ename": type(error).__name__,
                "evalue": sendable(str(error)),
                "traceback": traceback_of(error),
            }
            self._send("error", **report)
            return {"status": "error", "execution_count": count, **report}
        if result:
            self._send("execute_result", execution_count=count, data=result, metadata={})
        return {"status": "ok", "execution_count": count, "payload": [], "user_expressions": {}}

    async def do_complete(self, code: str, cursor_pos: int) -> Reply:
        prefix, matches = completions(self.cells, code[:cursor_pos])
        return {
            "status": "ok",
            "matches": list(map(sendable, matches)),
            "cursor_start": cursor_pos - len(prefix),
            "cursor_end": cursor_pos,
            "metadata": {},
        }

    async def do_inspect(
        self, code: str, cursor_pos: int, detail_level: int = 0, omit_sections: object = ()
    ) -> Reply:
        texts = (description(self.cells, name) for name in names_at(code, cursor_pos))
        text = next(filter(None, texts), None)
        data = {TEXT: sendable(text)} if text else {}
        return {"status": "ok", "found": bool(text), "data": data, "metadata": {}}

    async def do_is_complete(self, code: str) -> Reply:
        entries = [entry.text for entry in entries_in(Source("", code))]
        if not all(map(is_ready, entries)):
            return {"status": "incomplete", "indent": " " * indentation(code)}
        is_invalid = any(reading_error(text) for text in entries if not text.startswith(","))
        return {"status": "invalid" if is_invalid else "complete"}
