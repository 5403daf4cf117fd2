"""Racket's modules, as far as `#lang sicp` programs use them.

A required file is like a library: it has a top level of its own, and it is run once. The program
itself runs at the ordinary top level, where its host and the REPL can see what it defines. As with
libraries, nothing here runs any code: it is yielded.
"""

import os
from collections.abc import Generator, Iterable, Iterator

from scheme70.builtins.output import newline, write
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.expander.shapes import as_list, bad_syntax, expect_identifier, head_name
from scheme70.core.expander.tree import Block, Call, Lambda, Node, SetGlobal, TopLevel
from scheme70.core.loading.bundled import Unloaded, default_imports
from scheme70.core.loading.imports import MAX_NESTING, LibraryName
from scheme70.core.loading.libraries import Piece, code_of_form, failure, unclaimed
from scheme70.core.loading.programs import Role
from scheme70.core.loading.sources import ProgramSource, read_forms
from scheme70.core.loading.state import State
from scheme70.core.loading.top_levels import Environment, Exports
from scheme70.core.ports.access import attempting, shown
from scheme70.core.reader.reader import parse
from scheme70.core.reader.scanner import Scanner
from scheme70.core.reader.syntax import Identifier, Literal, Syntax
from scheme70.errors import ReadError, SchemeError
from scheme70.extras.sicp import racket
from scheme70.source import locate
from scheme70.values import Picture, Value, values_of

_SUBMODULE_LANGUAGES = ("sicp", "r5rs", "racket", "racket/base")
# In place of a submodule's name, this files all that a module sees, for its submodules to see too.
_INSIDE = ""


def use_books_dialect(state: State) -> None:
    """Do what `--sicp` asks."""
    state.store.main.bind(racket.books_names(as_in_racket=False))
    state.expander.accepts_bare_nil = state.origin.default.quotes_end_words = True


class Module:
    """A file, or a submodule within one."""

    def __init__(self, source: ProgramSource, name: LibraryName, parent: "Module | None") -> None:
        #: It is filed among the libraries, under an empty word, its path and its own names.
        self.name = name
        self.source, self.parent = source, parent
        #: What a submodule starts by requiring. With None, it sees all that its parent does.
        self.language: Syntax | None = None
        self.body: list[Syntax] = []
        self.provided: list[Syntax] = []
        #: What it has taken from each module, by how it wrote that one's path.
        self.required: dict[str, Exports] = {}
        self.submodules: dict[str, Module] = {}

    def __str__(self) -> str:
        return " ".join([self.source.name, *self.name[2:]])[:300]

    def add(self, forms: Iterable[Syntax]) -> None:
        self.body += [form for form in forms if not self.declares(form)]

    def declares(self, form: Syntax) -> bool:
        """If the form declares exports or a submodule, take note of that and return True."""
        keyword, parts = head_name(form), (as_list(form) or [])[1:]
        if keyword == "#%provide":
            self.provided += parts
        elif not (self.source.language and parts and isinstance(parts[0], Identifier)):
            return False
        elif keyword == "module+":
            self._submodule(parts[0]).add(parts[1:])
        # A program may have a procedure that is called `module`.
        elif keyword in ("module", "module*") and parts[1:] and _is_language(parts[1], keyword):
            submodule = self._submodule(parts[0])
            submodule.language = parts[1] if isinstance(parts[1], Identifier) else None
            submodule.add(parts[2:])
        else:
            return False
        return True

    def _submodule(self, name: Identifier) -> "Module":
        if len(self.name) > MAX_NESTING:
            raise bad_syntax(f"submodules may nest at most {MAX_NESTING} deep", name)
        new = Module(self.source, (*self.name, f"'{name.symbol}"), self)
        return self.submodules.setdefault(name.symbol.name, new)


def _is_language(syntax: Syntax, keyword: str) -> bool:
    if isinstance(syntax, Literal):
        return syntax.value is False and keyword == "module*"
    return isinstance(syntax, Identifier) and syntax.symbol.name in _SUBMODULE_LANGUAGES


def code_of_rest(
    state: State, scanner: Scanner, first: Syntax | None, top_level: TopLevel, role: Role
) -> Iterator[Piece]:
    """Yield the code of a program, from the form that has just been read. `programs` calls this."""
    source = scanner.source
    assert isinstance(source, ProgramSource)
    if source.language == "sicp" and role is not Role.LOADED:
        # What is typed next must be able to name all that this defines.
        typed = state.origin.default
        typed.fold_case, typed.language = source.fold_case, source.language
        typed.quotes_end_words = True
    loader = Loader(state, source, prints=role is Role.SCRIPT)
    environment = state.store.environment(top_level)
    yield from loader.code_of_program(scanner, first, environment)
    if role is not Role.LOADED:
        yield from loader.code_of_main(environment)


class Loader:
    """Gives the code of one program, and of the modules that it requires."""

    def __init__(self, state: State, source: ProgramSource, prints: bool) -> None:
        self.state, self.prints = state, prints
        path = os.path.realpath(source.name) if os.path.isfile(source.name) else ""
        self.program = Module(source, ("", path), None)
        #: The program and its submodules are run afresh each time, so they are not libraries.
        self.own_instances: dict[LibraryName, Exports] = {}
        #: The modules whose code is being given, each required by the one before.
        self.waiting: list[Module] = [self.program]

    def code_of_program(
        self, scanner: Scanner, first: Syntax | None, environment: Environment
    ) -> Iterator[Piece]:
        """Where files have been joined into one, a `#lang` line may come after some forms."""
        program = self.program
        while True:
            language, forms, fault = scanner.language, [], None
            self._start_language(language, environment)
            try:
                while first and scanner.language == language:
                    if not program.declares(first):
                        forms.append(first)
                    if not language:
                        break  # A plain program is read no further than it has run.
                    first = parse(scanner)
            except ReadError as error:
                fault = error  # What comes before it is still run, as in any other program.
            yield from self._code_of_body(program, forms, environment)
            if fault:
                raise fault
            if not first and scanner.language == language:
                return
            if not language:
                first = parse(scanner)

    def code_of_main(self, environment: Environment) -> Iterator[Piece]:
        if main := self.program.submodules.get("main"):
            self._record(self.waiting.pop(), environment)
            yield from self._instantiate(main, Literal(None, None), shows_values=True)

    def _start_language(self, language: str | None, environment: Environment) -> None:
        if language == "sicp":
            self._bind(unclaimed(racket.books_names(as_in_racket=True), environment), environment)

    def _bind(self, exports: Exports, environment: Environment) -> None:
        self.state.machine.allocate(32 * len(exports))
        environment.bind(exports)

    def _code_of_body(
        self, module: Module, forms: Iterable[Syntax], environment: Environment
    ) -> Iterator[Piece]:
        prints = self.prints and module.source.language == "sicp"
        # What is required comes first, wherever it is written.
        for form in sorted(forms, key=lambda form: head_name(form) != "#%require"):
            if head_name(form) == "#%require":
                for specification in (as_list(form) or [])[1:]:
                    yield from self._require(module, specification, environment)
                continue
            for node, is_last in code_of_form(self.state, form, environment.top_level):
                for part in _spliced(node) if prints and is_last else [node]:
                    if prints and is_last and type(part) is not SetGlobal:
                        part = self.state.expander.call_builtin("%print-values", [part], None)
                    yield part, is_last

    # ---- Requiring ----

    def _require(self, module: Module, syntax: Syntax, environment: Environment) -> Iterator[Piece]:
        requirement = racket.Requirement.of(syntax)
        if target := self._find(module, requirement.path):
            exports = yield from self._instantiate(target, requirement.path)
            exports = requirement.choose(exports, self.state.machine)
        else:
            exports = racket.bundled_exports(requirement, self.state.machine)
        path = racket.path_text(requirement.path)
        module.required[path] = {**module.required.get(path, {}), **exports}
        if not target and requirement.wanted is None:
            exports = unclaimed(exports, environment)
        self._bind(exports, environment)

    def _find(self, module: Module, path: Syntax) -> Module | None:
        """Return the file or the submodule that a path names, or None if it names a collection."""
        keyword, steps = head_name(path), (as_list(path) or [])[1:]
        if keyword == "submod" and steps and racket.file_name(steps[0]) not in (".", ".."):
            module = self._read(module, steps.pop(0), for_submodule=True)
        elif keyword not in ("submod", "quote"):
            return self._read(module, path) if racket.file_name(path) is not None else None
        for step in steps:
            if (name := racket.file_name(step)) in (".", ".."):
                found = module if name == "." else module.parent
            else:
                found = module.submodules.get(expect_identifier(step).symbol.name)
            if found is None:
                raise bad_syntax("there is no such module:", path, path)
            module = found
        return module

    def _read(self, requirer: Module, syntax: Syntax, for_submodule: bool = False) -> Module:
        state, name = self.state, racket.file_name(syntax)
        if name is None:
            raise bad_syntax("expected a file name in quotation marks, got", syntax, syntax)
        try:
            path = state.find_file(name, requirer.source)
            with attempting("open", path):
                identity = ("", os.path.realpath(path))
            if identity == self.program.name:
                return self.program
            is_known = identity in state.libraries and not for_submodule
            text = "" if is_known else state.read_text(path)
        except SchemeError as error:
            if error.kind == "no-such-file" and not os.path.splitext(name)[1]:
                error.hint = "unlike load, #%require needs the name's ending, such as .rkt or .scm"
            error.location = error.location or locate(syntax.span)
            raise
        source = ProgramSource(path, text, state.settings.fold_case, (os.path.dirname(path),))
        source.read_opening(state.machine)
        module = Module(source, identity, None)
        # Reading comes first, since it has the better complaint about a file in `#lang racket`.
        module.add(read_forms(source.scanner(state.machine)))
        if not (source.language or is_known):
            hint = f"start it with #lang sicp and a #%provide, or write (load {shown(name)}) here"
            message = f"{shown(name)} is not a module: it has no #lang line"
            raise SchemeError(message, location=locate(syntax.span), hint=hint)
        return module

    # ---- Running a module once ----

    def _instances(self, module: Module) -> dict[LibraryName, Exports]:
        is_own = module.source is self.program.source
        return self.own_instances if is_own else self.state.libraries

    def _instantiate(
        self, module: Module, where: Syntax, shows_values: bool = False
    ) -> Generator[Piece, None, Exports]:
        instances = self._instances(module)
        if module.name in instances:
            return instances[module.name]
        self._check_chain(module, where)
        self.waiting.append(module)
        self.state.machine.allocate(1024)
        environment = self.state.store.new_environment(default_imports())
        if module.language:
            yield from self._require(module, module.language, environment)
        elif module.parent:
            yield from self._instantiate(module.parent, where)
            self._bind(instances[(*module.parent.name, _INSIDE)], environment)
        else:
            self._start_language(module.source.language, environment)
        for node, is_last in self._code_of_body(module, module.body, environment):
            yield node, is_last and shows_values
        self._record(self.waiting.pop(), environment)
        return instances[module.name]

    def _check_chain(self, module: Module, where: Syntax) -> None:
        names = [each.name for each in self.waiting]
        if module.name in names:
            chain = " requires ".join(map(str, [*self.waiting[names.index(module.name) :], module]))
            raise failure(f"circular require: {chain}", where)
        if len(names) > MAX_NESTING:
            raise failure(f"modules may require one another at most {MAX_NESTING} deep", where)

    def _record(self, module: Module, environment: Environment) -> None:
        instances, machine = self._instances(module), self.state.machine
        instances[module.name] = racket.provided(
            module.provided, module.required, environment, machine
        )
        names = [name for name in environment.definitions if isinstance(name, str)]
        if module.submodules:
            names += environment.imports
        machine.allocate(64 * len(names))
        instances[(*module.name, _INSIDE)] = {name: environment.export(name) for name in names}


def _spliced(node: Node) -> list[Node]:
    """Return each of the forms in a top-level `begin`, or else just the node."""
    parts = node.children() if type(node) is Block else ()
    thunks = [part.operator for part in parts if type(part) is Call]
    bodies = [each.body for each in thunks if type(each) is Lambda and each.runs_once]
    return bodies if parts and len(bodies) == len(parts) else [node]


@builtin("%print-values")
def print_values(state: State, result: Value) -> None:
    """Write each value of a top-level form on a line, as a `#lang sicp` script does."""
    for value in values_of(result):
        if type(value) is Picture and state.session:
            state.session.show_picture_result(value)
        elif value is not None:
            write(state, value)
            newline(state)


def keeper_of(state: State, name: str) -> str | None:
    """Return a required file that defines the name, but does not provide it."""
    for key, inside in state.libraries.items():
        is_inside_a_file = len(key) == 3 and key[0] == key[2] == _INSIDE
        if is_inside_a_file and name not in state.libraries[key[:2]]:
            export = inside.get(name)
            if export and not isinstance(export, Unloaded):
                return os.path.basename(key[1])
    return None
