"""All that belongs to one interpreter: its globals, its libraries, its ports and its authority."""

import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import IO, Any, NamedTuple
from weakref import WeakSet

from scheme70.core.data.randomness import Entropy, RandomSource
from scheme70.core.data.tables import Keys
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.parameters import ParameterObject
from scheme70.core.evaluator.primitives import Declaration, Primitive
from scheme70.core.evaluator.routines import Optimizer
from scheme70.core.expander.expander import Expander
from scheme70.core.loading.bundled import Library, public_library
from scheme70.core.loading.imports import LibraryName, library_name
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.loading.store import Store
from scheme70.core.loading.top_levels import Exports
from scheme70.core.ports.access import FileAccess, is_below, read_source
from scheme70.core.ports.kinds import OutputPort, Port, TextInput, TextOutput
from scheme70.core.reader.syntax import Syntax
from scheme70.errors import FileError, SchemeError
from scheme70.limits import Limits
from scheme70.source import Span, locate
from scheme70.values import Value

_MAX_CONFINED_FILES = 64
_MAX_PATH = 4096
_STEPS_PER_SEARCH = 200
_ENDINGS = ("", ".scm", ".ss", ".rkt", ".sld", ".sls", ".sch")
_REFUSALS = {
    "files": "files are not permitted here",
    "process": "access to the process is not permitted here",
    "python": "access to Python is not permitted here",
}


class Settings(NamedTuple):
    """The arguments of `Interpreter`, which explains them."""

    limits: Limits
    files: FileAccess
    process: bool
    python: bool
    stdin: IO[str] | None
    stdout: IO[str] | None
    stderr: IO[str] | None
    library_path: Sequence[str]
    fold_case: bool
    trap: str | None
    compile: bool
    encoding: str | None
    seed: int | None


class State:
    store_type: type[Store] = Store

    def __init__(self, settings: Settings, optimizer: Optimizer | None, host: Any) -> None:
        self.settings, self.files = settings, settings.files
        #: Its `embedding.engine.Engine`, which only the built-ins of that package use.
        self.host = host
        self.machine = machine = Machine(settings.limits, settings.trap)
        self.store = self.store_type(machine, optimizer, self._instantiate)
        #: The libraries that programs and the host have defined.
        self.libraries: dict[LibraryName, Exports] = {}
        self.keys = Keys(machine, self.store.copier.originals)
        self.entropy = Entropy()
        self.random_source = RandomSource(settings.seed, self.entropy)
        stdin = io.StringIO() if settings.stdin is None else settings.stdin
        self.stdin = TextInput(stdin, "<stdin>", owns_stream=False)
        self.stdout = _output_port(settings.stdout, "stdout")
        self.stderr = _output_port(settings.stderr, "stderr")
        self.input = ParameterObject(machine, self.stdin)
        self.output = ParameterObject(machine, self.stdout)
        self.errors = ParameterObject(machine, self.stderr)
        #: The program that is being loaded, which decides about case and about relative names.
        self.origin = ParameterObject(machine, ProgramSource("", "", settings.fold_case))
        self.open_files: set[Port] = set()
        #: Makes the standard output echo to a file, between `transcript-on` and `transcript-off`.
        self.transcript: TextOutput | None = None
        #: What `command-line` gives, if not `sys.argv`.
        self.command_line: Sequence[str] | None = None
        #: The session of the front end that is running it, or None if a host is.
        self.session: Any = None

    @cached_property
    def expander(self) -> Expander:
        """A fork that only calls procedures never needs it."""
        return Expander(self.store, self, self.machine)

    @property
    def fold_case(self) -> bool:
        return bool(self.origin.value.fold_case)

    def _instantiate(self, declaration: Declaration) -> Value:
        """Return this interpreter's value of a built-in, with only the authority that it has."""
        if declaration.is_value:
            return declaration.function(self)
        if declaration.needs and not getattr(self.settings, declaration.needs):
            declaration = _refusing(declaration)
        return Primitive(declaration, self.machine, self)

    # ---- Finding code ----

    def has_library(self, name: Syntax) -> bool:
        parts = library_name(name)
        return parts in self.libraries or bool(self.bundled(parts) or self.library_file(parts))

    def defines(self, name: str, span: Span | None) -> bool:
        source = span[0] if span else None
        return isinstance(source, ProgramSource) and name in source.defined_names(self.machine)

    def bundled(self, name: LibraryName) -> Library | None:
        is_refused = name == ("scheme70", "python") and not self.settings.python
        self.machine.spend(_STEPS_PER_SEARCH // 10)
        return None if is_refused else public_library(name)

    def library_paths(self, name: LibraryName) -> list[str]:
        """Return the paths at which a library may be looked for."""
        file, allows = os.path.join(*name) + ".sld", self.files.allows
        self.machine.spend(_STEPS_PER_SEARCH)
        granted = [(os.path.join(folder, file), folder) for folder in self.settings.library_path]
        beside = [os.path.join(folder, file) for folder in self.origin.value.folders]
        paths = [path for path, folder in granted if allows(path) or is_below(path, folder)]
        return list(dict.fromkeys(paths + list(filter(allows, beside))))

    def library_file(self, name: LibraryName) -> str | None:
        return next(filter(os.path.isfile, self.library_paths(name)), None)

    def find_file(self, name: str, beside: ProgramSource) -> str:
        """Return the permitted path of a file that a program loads or includes."""
        self.machine.spend(_STEPS_PER_SEARCH)
        path, folders = os.path.join(*beside.folders[:1], name), self.settings.library_path
        # A library from the library path may include its own files, with no other authority.
        own = beside.is_library and any(is_below(path, folder) for folder in folders)
        if (own or self.files.allows(path)) and os.path.exists(path):
            return path
        return self.files.resolve(name)

    def find_program(self, name: str) -> str:
        """Return the permitted path of a file to load, whose name may lack its ending."""
        for ending in _ENDINGS if len(name) < _MAX_PATH else ():
            with suppress(FileError):
                path = self.find_file(name + ending, self.origin.value)
                if os.path.exists(path) and not os.path.isdir(path):
                    return path
        return self.find_file(name, self.origin.value)

    def include(self, name: str, span: Span | None, *, fold_case: bool) -> list[Syntax]:
        beside = span[0] if span and isinstance(span[0], ProgramSource) else self.origin.value
        try:
            path = self.find_file(name, beside)
            return self.read_file(path, fold_case or beside.fold_case, beside.is_library)
        except SchemeError as error:
            error.location = error.location or locate(span)
            raise

    def read_text(self, path: str) -> str:
        return read_source(path, self.settings.encoding, self.machine)

    def read_file(self, path: str, fold_case: bool, is_library: bool) -> list[Syntax]:
        folders = (os.path.dirname(path),)
        source = ProgramSource(path, self.read_text(path), fold_case, folders, is_library)
        return list(read_forms(source.scanner(self.machine)))

    # ---- Open files ----

    def make_room_for_file(self) -> None:
        """The host needs its share of the process's file descriptors."""
        if self.open_files and not len(self.open_files) % _MAX_CONFINED_FILES:
            self.flush_files()
            # Those that the program can no longer reach go, and Python closes them.
            reachable = WeakSet(self.open_files)
            self.open_files.clear()
            self.open_files.update(reachable)
        if len(self.open_files) >= _MAX_CONFINED_FILES and not self.files.everywhere:
            message = f"at most {_MAX_CONFINED_FILES} files may be open"
            raise FileError(message)._of_kind("too-many-files")

    def flush_files(self) -> None:
        """Flush what the program left open. A file that fails is closed, and reported once."""
        failure = None
        for port in list(self.open_files):
            try:
                if isinstance(port, OutputPort):
                    port.flush()
            except SchemeError as error:
                failure = failure or error
                self.open_files.discard(port)
                with suppress(SchemeError):
                    port.close()
        if failure:
            raise failure


class _StandardStream:
    """`sys.stdout` or `sys.stderr` as it is at each moment, so that redirecting it works."""

    def __init__(self, name: str) -> None:
        self.name = name

    def write(self, text: str) -> None:
        print(text, end="", file=getattr(sys, self.name))

    def flush(self) -> None:
        print(end="", file=getattr(sys, self.name), flush=True)


def _output_port(stream: IO[str] | None, name: str) -> TextOutput:
    target: Any = _StandardStream(name) if stream is None else stream
    return TextOutput(target, f"<{name}>", owns_stream=False)


def _refusing(declaration: Declaration) -> Declaration:
    """Return a built-in that has the name of one whose authority is lacking, and nothing else."""

    def refuse(*arguments: Value) -> None:
        kind = FileError if declaration.needs == "files" else SchemeError
        raise kind(_REFUSALS[str(declaration.needs)])

    return Declaration(declaration.name, refuse)
