"""The Python API. `scheme70` exports the names in `__all__`."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import IO, Any, Concatenate, Literal, NoReturn, ParamSpec, TypeVar, overload

from scheme70 import optional
from scheme70.core.evaluator.machine import Action
from scheme70.core.loading.state import Settings
from scheme70.embedding import names
from scheme70.embedding.data import Char, Pair
from scheme70.embedding.engine import Engine
from scheme70.embedding.exposure import Exposure
from scheme70.embedding.host import HostProcedure, Wait
from scheme70.embedding.options import Path, checked
from scheme70.embedding.policy import DEFAULT_POLICY, Choices, Policy
from scheme70.embedding.proxies import SchemeProcedure
from scheme70.embedding.tasks import Task, Usage
from scheme70.errors import Exit, Interrupted, LimitExceeded, ReadError, SchemeError
from scheme70.limits import Limits
from scheme70.values import Procedure, Symbol

__all__ = [
    "Char",
    "Exit",
    "Interpreter",
    "Interrupted",
    "LimitExceeded",
    "Limits",
    "Pair",
    "ReadError",
    "SchemeError",
    "Snapshot",
    "Symbol",
    "Task",
    "Usage",
    "Wait",
]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Class = TypeVar("_Class", bound=type)
_Result = TypeVar("_Result")
_Keywords = ParamSpec("_Keywords")
_DEFAULT_LIMITS = Limits()


class Interpreter:
    """A Scheme top level that shares nothing with any other, and has only the authority given.

    Values are converted as they cross, and whatever goes wrong in Scheme is a `SchemeError`.
    Calls from several threads take turns.
    """

    def __init__(
        self,
        *,
        limits: Limits = _DEFAULT_LIMITS,
        files: bool | Path = False,
        process: bool = False,
        python: bool = False,
        stdin: IO[str] | None = None,
        stdout: IO[str] | None = None,
        stderr: IO[str] | None = None,
        library_path: Iterable[Path] | Path | None = (),
        fold_case: bool = True,
        trap: Literal["nan", "infinity"] | None = None,
        compile: bool = True,
        encoding: str | None = None,
        convert: Mapping[type, Callable[[Any], Any]] | None = None,
        none: Literal[False] | None = None,
        seed: int | None = None,
        convert_back: Mapping[type, Callable[[Any], Any]] | None = None,
        describe: Callable[[Exception], str] | None = None,
    ) -> None:
        """
        Args:
            limits: Applies afresh to each outermost call from Python.
            files: True permits any file, and a folder permits those below it.
            process: Permits reading the command line and environment variables.
            python: Permits `(scheme70 python)`, and with it anything at all.
            stdin: The text behind the current input port; by default, none.
            stdout: The stream behind the current output port; by default, `sys.stdout`.
            stderr: The stream behind the current error port; by default, `sys.stderr`.
            library_path: The folders that `import` searches.
            fold_case: Whether identifiers fold case, as in R5RS.
            trap: Signals an error where 0/0, or also an infinity, first arises.
            compile: False keeps all code on the tree walker. Only speed differs.
            encoding: That of files which do not declare one; by default, UTF-8.
            convert: For each class, what to make of its objects as they are passed in.
            none: False makes Python's None arrive as #f. By default it is true in Scheme.
            seed: Makes the default random source repeatable.
            convert_back: For each class, what to make of its objects as they go out to Python.
            describe: Returns the only text that a script can read of an exception of the host's.
        """
        arguments = locals().copy()
        del arguments["self"]
        options = checked(arguments)
        policy = _policy(DEFAULT_POLICY, options)
        self._engine = Engine(Settings(**options), policy)

    # ---- Running scripts ----

    def eval(self, text: str, *, name: str = "<eval>", limits: Limits | None = None) -> Any:
        """Run the forms in the text and return the last value.

        Errors give `name` as the file. `limits` replaces the interpreter's, for this call alone.
        """
        engine = self._engine
        return engine.perform(
            engine.start_text, _text(text), name, finish=engine.to_python, limits=_limits(limits)
        )

    def load(self, path: Path, *, limits: Limits | None = None) -> Any:
        """Run the forms in a file and return the last value. This needs no `files` authority."""
        engine = self._engine
        return engine.perform(
            engine.start_file, os.fsdecode(path), finish=engine.to_python, limits=_limits(limits)
        )

    async def eval_async(
        self,
        text: str | Callable[..., Any],
        *arguments: Any,
        name: str = "<eval>",
        limits: Limits | None = None,
    ) -> Any:
        """Run a text, or call a procedure, so that it can call `async def` functions."""
        # Importing asyncio would double the start-up of every script.
        from scheme70.embedding.awaiting import evaluate

        return await evaluate(self._engine, self._action(text, arguments, name), _limits(limits))

    def start(
        self,
        text: str | Callable[..., Any],
        *arguments: Any,
        name: str = "<eval>",
        limits: Limits | None = None,
    ) -> Task:
        """Return a task that runs a text, or calls a procedure. Nothing runs until it is asked."""
        engine = self._engine
        return Task(engine, self._action(text, arguments, name), _limits(limits) or engine.limits)

    def _action(
        self, text: str | Callable[..., Any], arguments: tuple[Any, ...], name: str
    ) -> Action:
        engine = self._engine
        if not callable(text):
            if arguments:
                raise TypeError("arguments are for a procedure, and not for a text")
            return engine.start_text, (_text(text), name)
        if not isinstance(text, SchemeProcedure):
            return engine.start_call, (engine.host_procedure(text), arguments)
        if text._engine is not engine:
            raise ValueError(f"{text!r} belongs to another interpreter: ask this one for its own")
        return engine.start_call, (text._value, arguments)

    def check(
        self, text: str, *, name: str = "<eval>", limits: Limits | None = None
    ) -> list[SchemeError]:
        """Return the mistakes that can be found in a script without running any of it."""
        findings: list[SchemeError] = optional.require("check").check(
            self._engine, name, _text(text), limits=_limits(limits)
        )
        return findings

    def interrupt(self) -> None:
        """Make the running call raise `Interrupted`. Any thread may call this."""
        self._engine.interrupt()

    # ---- Giving scripts things to use ----

    @overload
    def define(
        self, function: _Function, *, name: str | None = None, library: str | None = None
    ) -> _Function: ...

    @overload
    def define(
        self, *, name: str | None = None, library: str | None = None
    ) -> Callable[[_Function], _Function]: ...

    def define(
        self, function: Any = None, *, name: str | None = None, library: str | None = None
    ) -> Any:
        """Bind a function, by default under its own name with - for _, and return it unchanged.

        With a `library`, such as "app prices", it is not a global, but an export of that library.
        """
        if function is None:
            return lambda function: self.define(function, name=name, library=library)
        if not callable(function):
            raise TypeError(f"define needs a callable, not {function!r}: use scheme[name] = value")
        own = getattr(function, "__name__", "")
        if name is None and not own.isidentifier():
            raise ValueError(f"{function!r} has no name of its own, so define needs name=")
        name, engine = _text(name or own.replace("_", "-")), self._engine
        if library is None:
            self[name] = function
        else:
            engine.perform(names.export, engine, _text(library), name, function)
        return function

    def expose(
        self,
        cls: _Class,
        *,
        attributes: Iterable[str] | None = None,
        writable: Iterable[str] = (),
        methods: Iterable[str] = (),
    ) -> _Class:
        """Let scripts use chosen parts of a class's objects, and return the class.

        Args:
            attributes: What `ref` may read. By default, the fields that the class declares.
            writable: What `ref-set!` may set, and `ref` may read too.
            methods: What `send` may call.
        """
        exposure, engine = Exposure.of(cls, attributes, writable, methods), self._engine
        with engine.lock:
            policy = engine.policy
            engine.policy = Policy(policy.choices, {**policy.exposures, cls: exposure})
        return cls

    # ---- Globals ----

    # Otherwise Python would try to iterate by number.
    __iter__ = None

    def __getitem__(self, name: str) -> Any:
        """Return the value of a global variable, or raise `KeyError`."""
        return self._engine.read(lambda: names.cell_of(self._engine, _text(name)).value)

    def __setitem__(self, name: str, value: Any) -> None:
        """Define a global variable."""
        self._engine.perform(names.bind, self._engine, _text(name), value)

    def __delitem__(self, name: str) -> None:
        """Forget one of the `names`, or raise `KeyError`."""
        self._engine.perform(names.unbind, self._engine, _text(name))

    def __contains__(self, name: str) -> bool:
        """Is there a global variable with that name?"""
        with self._engine.lock:
            return names.is_variable(self._engine, _text(name))

    def names(self) -> list[str]:
        """Return the variables and macros that the host and its scripts have defined, sorted."""
        with self._engine.lock:
            main = self._engine.state.store.main
            return sorted(key for key in main.definitions if isinstance(key, str) and main.has(key))

    # ---- Copies ----

    def snapshot(self) -> "Snapshot":
        """Return all that the interpreter has now, from which any number of forks can start."""
        return Snapshot(self._engine.frozen())

    def __copy__(self) -> "Interpreter":
        return self.snapshot().fork()

    def __deepcopy__(self, memo: object) -> "Interpreter":
        return self.snapshot().fork()

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle an Interpreter: send source text and data instead")


def _with_the_keywords_of(
    model: Callable[_Keywords, _Result],
) -> Callable[[Callable[..., _Result]], Callable[Concatenate[Any, _Keywords], _Result]]:
    """Tell type checkers that a method takes the same arguments as the model."""
    return lambda method: method


class Snapshot:
    """What an interpreter had when `snapshot` was called. It is safe on any thread."""

    def __init__(self, frozen: Engine) -> None:
        from scheme70.embedding.reuse import Pool  # A script has no need to load this.

        self._frozen, self._pool = frozen, Pool(frozen)

    @_with_the_keywords_of(Interpreter)
    def fork(self, **overrides: Any) -> Interpreter:
        """Return an interpreter that starts with it all, and shares nothing that it can change.

        The keywords are those of `Interpreter`, and replace what the original was given.
        """
        options, frozen = checked(overrides), self._frozen
        policy = _policy(frozen.policy, options)
        fork = Interpreter.__new__(Interpreter)
        fork._engine = Engine.fork_of(frozen, frozen.state.settings._replace(**options), policy)
        return fork

    def call(
        self,
        name: str,
        *arguments: Any,
        limits: Limits | None = None,
        stdout: IO[str] | None = None,
    ) -> Any:
        """Do what `fork(limits=limits, stdout=stdout)[name](*arguments)` does, but faster."""
        with self._pool.fork(_limits(limits), _stdout(stdout)) as fork:
            value = fork.look_up(_text(name))
            if isinstance(value, Procedure) and type(value) is not HostProcedure:
                return fork.apply(value, arguments)
            return fork.read(lambda: value)(*arguments)

    async def call_async(
        self,
        name: str,
        *arguments: Any,
        limits: Limits | None = None,
        stdout: IO[str] | None = None,
    ) -> Any:
        """Like `call`, but the procedure can call `async def` functions, as in `eval_async`."""
        from scheme70.embedding.awaiting import evaluate

        with self._pool.fork(_limits(limits), _stdout(stdout)) as fork:
            if not isinstance(value := fork.look_up(_text(name)), Procedure):
                raise TypeError(f"{name} is not a procedure")
            return await evaluate(fork, (fork.start_call, (value, arguments)), None)

    def start(
        self,
        name: str,
        *arguments: Any,
        limits: Limits | None = None,
        stdout: IO[str] | None = None,
    ) -> Task:
        """Return a task that calls a procedure in a fork of its own, and that can be saved."""
        saving, settings = optional.require("saving"), self._settings(limits, stdout)
        task: Task = saving.SavableTask(self._frozen, settings, _text(name), arguments)
        return task

    def restore(
        self,
        text: str,
        *,
        find: Callable[[str], Any] | None = None,
        limits: Limits | None = None,
        stdout: IO[str] | None = None,
    ) -> Task:
        """Return the task that `Task.save` wrote, waiting as it was. `find` undoes its `refer`."""
        saving, settings = optional.require("saving"), self._settings(limits, stdout)
        task: Task = saving.restore(self._frozen, settings, _text(text), find)
        return task

    def _settings(self, limits: Limits | None, stdout: IO[str] | None) -> Settings:
        usual = self._frozen.state.settings
        stream = usual.stdout if stdout is None else _stdout(stdout)
        return usual._replace(limits=_limits(limits) or usual.limits, stdout=stream)

    def __copy__(self) -> "Snapshot":
        return self

    def __deepcopy__(self, memo: object) -> "Snapshot":
        return self

    def __reduce__(self) -> NoReturn:
        raise TypeError("cannot pickle a Snapshot: load the prelude in each process instead")


def _policy(usual: Policy, options: dict[str, Any]) -> Policy:
    """Take the options that concern values out of the others, and return what they make."""
    chosen = {name: options.pop(name) for name in Choices._fields if name in options}
    choices = usual.choices._replace(**chosen)
    return usual if choices == usual.choices else Policy(choices, usual.exposures)


def _limits(limits: Limits | None) -> Limits | None:
    if limits is not None:
        checked({"limits": limits})
    return limits


def _stdout(stream: IO[str] | None) -> IO[str] | None:
    if stream is not None:
        checked({"stdout": stream})
    return stream


def _text(text: str) -> str:
    if not isinstance(text, str):
        raise TypeError(f"expected a str, not {type(text).__name__}")
    return text
