"""Built-in procedures, and the one declaration from which all about each of them follows.

    @builtin("string-ref")
    def string_ref(string: String, k: Index) -> Char:
        '''Return the character at index k.'''

The annotations give the argument checks and their error messages, and the signature and the
docstring give the help. First parameters called `machine` and `state` get the interpreter's.
A function that calls procedures takes `depth` after those, and may return `SUSPENDED`.
One that changes an object has a name that ends in !, and takes that object as its first argument.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from inspect import CO_VARARGS
from typing import Annotated, Any, NamedTuple, TypeVar, get_args, get_origin

from scheme70.core.evaluator.fragments import applied_to, indented, maker, shortcut_lines
from scheme70.core.evaluator.machine import Machine
from scheme70.core.evaluator.shortcuts import OPERAND_NAMES, Mode, Shortcut, shortcuts_for
from scheme70.errors import Abort, SchemeError, wrong_type
from scheme70.values import Procedure, Value


class Check(NamedTuple):
    """Annotates a parameter: its argument, `x`, must be a `kind` and pass the `test`."""

    expected: str
    kind: type
    test: str | None = None


class Parameter(NamedTuple):
    name: str
    check: Check | None
    optional: bool
    variadic: bool


#: The checks for parameters that are annotated with a plain class.
CHECKS: dict[type, Check] = {}


def checked_as(expected: str, kind: type) -> None:
    CHECKS[kind] = Check(expected, kind)


class Declaration:
    """Nothing is worked out until it is needed, so hundreds of these cost little to import."""

    def __init__(
        self,
        name: str,
        function: Callable[..., Value],
        needs: str | None = None,
        pure: bool = False,
        may_fail_later: bool = False,
    ) -> None:
        self.name, self.function = name, function
        #: True if it has no effect and calls no procedure, so the compiler may repeat a call of it.
        self.is_pure = pure
        #: See `Procedure`.
        self.may_fail_later = may_fail_later
        #: The authority that it needs: the name of an argument of `Interpreter`.
        self.needs = needs
        #: A hand-written entry point for the common cases, which falls back on `general_code`.
        self.entry: Callable[..., Value] | None = None
        #: The function whose signature and docstring it has.
        self.model: Any = getattr(function, "__wrapped__", function)
        #: True if the name stands for what the function returns, and not for a procedure.
        self.is_value = False
        self._codes: dict[Mode, Callable[..., Value]] = {}
        code = function.__code__
        self.context = [
            name
            for name in code.co_varnames[: code.co_argcount][:3]
            if name in ("machine", "state", "depth")
        ]

    @property
    def doc(self) -> str:
        return str(self.model.__doc__ or "").partition("\n")[0]

    @property
    def is_control(self) -> bool:
        return "depth" in self.context

    @property
    def is_mutator(self) -> bool:
        return self.name.endswith("!")

    @property
    def result(self) -> type | None:
        """The type of its result, if that is one that the compiler can use."""
        annotation = self.model.__annotations__.get("return")
        return annotation if annotation in (bool, int) else None

    @cached_property
    def parameters(self) -> list[Parameter]:
        code, defaults = self.model.__code__, self.model.__defaults__ or ()
        names = code.co_varnames[: code.co_argcount + bool(code.co_flags & CO_VARARGS)]
        annotations = self.model.__annotations__ if self.model is self.function else {}
        return [
            Parameter(
                name,
                _check_of(annotations.get(name)),
                optional=code.co_argcount - len(defaults) <= index < code.co_argcount,
                variadic=index == code.co_argcount,
            )
            for index, name in enumerate(names)
            if name not in self.context
        ]

    @cached_property
    def arity(self) -> tuple[int, int | None]:
        least = sum(not (each.optional or each.variadic) for each in self.parameters)
        variadic = any(each.variadic for each in self.parameters)
        return least, None if variadic else len(self.parameters)

    @property
    def usage(self) -> str:
        if self.is_value:
            return f"({self.name})" if self.name.startswith("current-") else self.name
        words = [self.name]
        for name, _, optional, variadic in self.parameters:
            word = name.rstrip("_").replace("_", "-")
            words.append(f"[{word}]" if optional else f"{word} ..." if variadic else word)
        return f"({' '.join(words)})"

    @cached_property
    def general_code(self) -> Callable[..., Value]:
        """The entry point that checks the arguments and calls the function."""
        make = maker("function, checks, claim, wrong_type, SchemeError", self._general_source())
        checks = [each.check for each in self.parameters]
        return make(self.function, checks, self.claim, wrong_type, SchemeError)  # type: ignore[no-any-return]

    def code(self, mode: Mode) -> Callable[..., Value]:
        """Return an entry point that tries the shortcuts first."""
        if mode not in self._codes:
            self._codes[mode] = self.entry or self._code_with_shortcuts(mode)
        return self._codes[mode]

    def _code_with_shortcuts(self, mode: Mode) -> Callable[..., Value]:
        least, most = self.arity
        body = []
        for count in (least,) if least == most else (2, 3, 1):
            if not (cases := shortcuts_for(self.name, count, mode)):
                continue
            names = ", ".join(OPERAND_NAMES[:count])
            attempt = list(shortcut_lines(enumerate(cases)))
            if any(case.small_objects or case.effect for case in cases):
                attempt.insert(0, "machine = primitive.machine")
            if least != most:
                unpacking = f"{names}, = arguments"
                attempt = [f"if len(arguments) == {count}:", *indented([unpacking, *attempt])]
                names = "*arguments"
            body += attempt
        if not body:
            return self.general_code
        lines = [f"def code(primitive, depth, {names}):", *indented(body)]
        lines += [f"    return declaration.general_code(primitive, depth, {names})", "return code"]
        return maker("declaration", lines)(self)  # type: ignore[no-any-return]

    def _general_source(self) -> Iterator[str]:
        least, most = self.arity
        # Optional arguments are passed on as they came, so that the function's defaults apply.
        names = [f"x{index}" for index in range(least)] + ([] if least == most else ["*rest"])
        context = ["depth + 2" if name == "depth" else f"primitive.{name}" for name in self.context]
        call = f"return function({', '.join(context + names)})"
        for index, parameter in enumerate(self.parameters):
            yield f"kind{index} = checks[{index}].kind" if parameter.check else ""
        yield f"def code({', '.join(['primitive', 'depth', *names])}):"
        if most is not None and most > least:
            yield f"    if len(rest) > {most - least}: raise TypeError"
        if self.is_mutator:
            yield "    primitive.machine.is_changed |= id(x0) in primitive.machine.inherited"
        yield "    try:"
        yield from indented(self._check_source(), 2)
        # An error that comes out of a control built-in is usually some other procedure's.
        yield from indented(["pass" if self.is_control else call], 2)
        yield "    except SchemeError as error:"
        yield "        claim(error)"
        yield "        raise"
        if self.is_control:
            # These can call one another for ever, so each call is a step.
            yield "    machine = primitive.machine"
            yield "    machine.fuel -= 1"
            yield "    if machine.fuel < 0 or depth > machine.stack_limit:"
            yield "        if machine.must_suspend(depth):"
            yield f"            return machine.suspend_call({', '.join(['primitive', *names])})"
            yield f"    {call}"
        yield "return code"

    def _check_source(self) -> Iterator[str]:
        for index, (_, check, optional, variadic) in enumerate(self.parameters):
            if check is None:
                continue
            name, place = f"x{index}", index - self.arity[0]
            # Python's bool is a kind of int, which Scheme's booleans are not.
            test = (
                f"type({name}) is int" if check.kind is int else f"isinstance({name}, kind{index})"
            )
            test += f" and {applied_to(check.test, name)}" if check.test else ""
            refusal = f"if not ({test}): raise wrong_type(checks[{index}].expected, {name})"
            if optional:
                yield f"if len(rest) > {place}:"
                yield f"    {name} = rest[{place}]"
            elif variadic:
                yield f"for {name} in rest[{place}:]:"
            yield f"    {refusal}" if optional or variadic else refusal

    def claim(self, error: SchemeError) -> None:
        """Put the built-in's name on an error that it raised itself."""
        if not (isinstance(error, Abort) or error.location or self.name.startswith("%")):
            error.message = f"{self.name}: {error.message}"


def _check_of(annotation: Any) -> Check | None:
    if get_origin(annotation) is Annotated:
        return next(extra for extra in get_args(annotation) if isinstance(extra, Check))
    if type(None) in get_args(annotation):
        return _check_of(get_args(annotation)[0])
    return CHECKS.get(get_origin(annotation) or annotation)


DECLARATIONS: dict[str, Declaration] = {}
_Function = TypeVar("_Function", bound=Callable[..., Any])


def builtin(
    *names: str, needs: str | None = None, pure: bool = False, may_fail_later: bool = False
) -> Callable[[_Function], _Function]:
    """Declare a built-in. A name that starts with % is for the standard library's use."""

    def declare(function: _Function) -> _Function:
        for name in names:
            assert name not in DECLARATIONS, name
            DECLARATIONS[name] = Declaration(name, function, needs, pure, may_fail_later)
        return function

    return declare


def builtin_value(name: str) -> Callable[[_Function], _Function]:
    """Declare a built-in variable. The function is given an interpreter's state, and finds it."""

    def declare(function: _Function) -> _Function:
        builtin(name)(function)
        DECLARATIONS[name].is_value = True
        return function

    return declare


class Primitive(Procedure):
    """A built-in, as one interpreter has it. It only passes `state` on to its function."""

    __slots__ = ("declaration", "machine", "state")
    is_unique = True

    def __init__(self, declaration: Declaration, machine: Machine, state: object) -> None:
        self.declaration, self.machine, self.state = declaration, machine, state
        self.code = first_call

    @property
    def may_fail_later(self) -> bool:
        return self.declaration.may_fail_later

    def name(self) -> str:
        return self.declaration.name

    def arity(self) -> tuple[int, int | None]:
        return self.declaration.arity

    def shortcuts(self, count: int) -> tuple[Shortcut, ...]:
        return shortcuts_for(self.declaration.name, count, self.machine.mode)


def first_call(primitive: Primitive, depth: int, *arguments: Value) -> Value:
    primitive.code = primitive.declaration.code(primitive.machine.mode)
    return primitive.code(primitive, depth + 1, *arguments)
