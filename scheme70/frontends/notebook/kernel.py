"""The Jupyter kernel. ipykernel speaks the protocol, and this answers its questions."""

import sys
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from typing import Any

from ipykernel.kernelbase import Kernel

from scheme70 import __version__
from scheme70.errors import SchemeError
from scheme70.frontends.notebook.evaluation import CellSession, entries_in, traceback_of
from scheme70.frontends.notebook.page import TEXT, bundle_of, sendable
from scheme70.frontends.workbench.commands import description, is_ready
from scheme70.frontends.workbench.completion import completions, names_at
from scheme70.frontends.workbench.editing import indentation, reading_error
from scheme70.source import Source
from scheme70.values import Picture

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
        self.cells = CellSession(
            lambda bundle: self._send("display_data", data=bundle, metadata={}), self.raw_input
        )
        self._is_silent = False
        self.shell_handlers["comm_open"] = self._refuse_comm

    @property
    def kernel_info(self) -> Reply:
        # ipykernel would promise a debugger, and cells that run side by side.
        return {**super().kernel_info, "supported_features": []}

    def _send(self, kind: str, **content: Any) -> None:
        if not self._is_silent:
            self.send_response(self.iopub_socket, kind, content)

    def _refuse_comm(self, stream: object, ident: object, request: Reply) -> None:
        """There are no widgets here, and a front end that is not told so waits for them."""
        self._send("comm_close", comm_id=request["content"]["comm_id"], data={})

    async def do_debug_request(self, request: Reply) -> Reply:
        asked = {"request_seq": request.get("seq"), "command": request.get("command")}
        return {"type": "response", "seq": 0, "success": False, "message": "unsupported", **asked}

    async def execute_request(self, stream: object, ident: object, request: Reply) -> None:
        # ipykernel counts all that is not silent, but only what enters the history should count.
        if not (request["content"].get("silent") or request["content"].get("store_history", True)):
            self.execution_count -= 1
        await super().execute_request(stream, ident, request)

    async def do_execute(
        self,
        code: str,
        silent: bool,
        store_history: bool = True,
        user_expressions: dict[str, str] | None = None,
        allow_stdin: bool = False,
        **unused: object,
    ) -> Reply:
        self._allow_stdin, count = allow_stdin, self.execution_count
        # This tells the notebook which cell the text belongs below.
        streams: list[Any] = [sys.stdout, sys.stderr]
        for stream in streams:
            stream.set_parent(self.get_parent("shell"))
        outcome = self._run_silently(code) if silent else self._run(code, store_history)
        if outcome["status"] == "error":
            return {**outcome, "execution_count": count}
        values = {key: self._run_silently(text) for key, text in (user_expressions or {}).items()}
        return {"status": "ok", "execution_count": count, "payload": [], "user_expressions": values}

    def _run(self, code: str, is_counted: bool) -> Reply:
        """Send out the result or the error, and return it in the form of a user expression's."""
        count = self.execution_count
        try:
            # Cells count from 1, so what runs as 0 cannot be taken for one, nor replace its value.
            result = self.cells.run_cell(code, count if is_counted else 0)
        except (Exception, SystemExit) as failure:
            # Whatever goes wrong, a cell that got no reply would seem to run for ever.
            error = failure if isinstance(failure, SchemeError) else SchemeError(repr(failure))
            report = {
                "ename": type(error).__name__,
                "evalue": sendable(str(error)),
                "traceback": traceback_of(error),
            }
            self._send("error", **report)
            return {"status": "error", **report}
        if result:
            self._send("execute_result", execution_count=count, data=result, metadata={})
        value = self.cells.last_value
        data = bundle_of(value) if type(value) is Picture else result or {}
        return {"status": "ok", "data": data, "metadata": {}}

    def _run_silently(self, code: str) -> Reply:
        self._is_silent = True
        try:
            with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
                return self._run(code, is_counted=False)
        finally:
            self._is_silent = False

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
