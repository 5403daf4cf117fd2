"""`%%scheme`, for IPython and for Python notebooks."""

from collections.abc import Callable
from functools import partial
from keyword import iskeyword
from typing import Any

from IPython.core.error import UsageError
from IPython.core.magic import Magics, cell_magic, magics_class, no_var_expand
from IPython.core.magic_arguments import argument, magic_arguments, parse_argstring
from IPython.display import publish_display_data

from scheme70.embedding.names import cell_of
from scheme70.embedding.proxies import SchemePicture
from scheme70.errors import SchemeError
from scheme70.frontends.notebook.evaluation import CellSession, traceback_of
from scheme70.frontends.notebook.page import HTML, TEXT, Bundle, bundle_of
from scheme70.values import Picture


@magics_class
class SchemeMagics(Magics):
    shell: Any

    def __init__(self, shell: Any) -> None:
        super().__init__(shell)
        # The kernel replaces `input` afresh for each cell, so it must be looked up when it is used.
        self.cells = CellSession(publish_display_data, lambda prompt: input(prompt))
        as_html = shell.display_formatter.formatters[HTML]
        as_html.for_type(SchemePicture, lambda picture: bundle_of(picture._value)[HTML])

    @magic_arguments()
    @argument("-i", action="append", default=[], metavar="NAME", help="pass a variable in")
    @argument("-o", action="append", default=[], metavar="NAME", help="pass a variable out")
    @no_var_expand
    @cell_magic
    def scheme(self, line: str, cell: str) -> object:
        """Run the cell as Scheme. All such cells share one interpreter.

        Each option may be repeated, or given several names with commas between them. A hyphen in a
        Scheme name is an underscore in Python.
        """
        options, variables = parse_argstring(self.scheme, line), self.shell.user_ns
        inputs, outputs, scheme = _names(options.i), _names(options.o), self.cells.interpreter
        if missing := [name for name in inputs.values() if name not in variables]:
            raise UsageError(f"-i: Python has no variable called {missing[0]}")
        self._refuse_to_merge("-i", inputs)
        try:
            for name, python_name in inputs.items():
                scheme[name] = variables[python_name]
            # The first line of the cell is the one with %%scheme.
            result = self.cells.run_cell("\n" + cell, self.shell.displayhook.prompt_count)
            outputs = {self._spelling_of(name): outputs[name] for name in outputs}
            self._refuse_to_merge("-o", outputs)  # Only now, as the cell may turn folding off.
            variables.update({outputs[name]: scheme[name] for name in outputs})
            return self._result(result)
        except SchemeError as error:
            # IPython shows these lines in place of the interpreter's own Python frames.
            vars(error)["_render_traceback_"] = partial(traceback_of, error)
            raise

    def _refuse_to_merge(self, option: str, names: dict[str, str]) -> None:
        scheme, fold = self.cells.interpreter, self.cells.fold
        first_names: dict[object, str] = {}
        for name in names:
            variable = cell_of(self.cells.engine, name) if name in scheme else fold(name)
            if (first := first_names.setdefault(variable, name)) != name:
                reason = "are one name in Scheme, which folds case: rename one of them"
                raise UsageError(f"{option}: {first} and {name} {reason}")

    def _spelling_of(self, name: str) -> str:
        for spelling in name, name.replace("_", "-"):
            if spelling in self.cells.interpreter:
                return spelling
        raise UsageError(f"-o: Scheme has no variable called {name}")

    def _result(self, bundle: Bundle | None) -> object:
        """Return the cell's value in Python's form, for `_` and `Out`, but show it as Scheme."""
        value, formatters = self.cells.last_value, self.shell.display_formatter
        if not bundle and type(value) is not Picture:
            return None
        try:
            converted = self.cells.engine.read(lambda: value)
        except SchemeError:
            publish_display_data(bundle)  # It has no Python form, but can still be looked at.
            return None
        if not bundle:  # It has been shown, by `paint`.
            self._show_with(formatters.ipython_display_formatter, converted, lambda value: None)
        elif type(value) is not Picture:
            text = bundle[TEXT]
            self._show_with(
                formatters.formatters[TEXT], converted, lambda value, to, cycle: to.text(text)
            )
        return converted

    def _show_with(self, formatter: Any, value: object, printer: Callable[..., object]) -> None:
        """Have IPython show this one object in another way, until the cell is over."""
        printers, events = formatter.singleton_printers, self.shell.events

        def restore() -> None:
            printers.pop(id(value), None)
            events.unregister("post_execute", restore)

        printers[id(value)] = printer
        events.register("post_execute", restore)


def _names(arguments: list[str]) -> dict[str, str]:
    """Return the Python name for each Scheme name."""
    written = [name for argument in arguments for name in argument.split(",") if name]
    names = {name: name.replace("-", "_") for name in written}
    if wrong := [name for name in names if not names[name].isidentifier() or iskeyword(name)]:
        raise UsageError(f"{wrong[0]} cannot be the name of a Python variable: define another")
    return names
