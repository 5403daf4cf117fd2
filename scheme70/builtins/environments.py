"""eval, load and their environments."""

from collections.abc import Iterator

from scheme70.builtins.arguments import text_of
from scheme70.core.evaluator.primitives import builtin, builtin_value, checked_as
from scheme70.core.expander.tree import Quote, TopLevel
from scheme70.core.loading import programs
from scheme70.core.loading.bundled import library
from scheme70.core.loading.libraries import Piece, code_of_forms, import_
from scheme70.core.loading.state import State
from scheme70.core.loading.store import MAIN
from scheme70.core.loading.top_levels import EnvironmentSpecifier, Exports
from scheme70.core.reader.syntax import wrap
from scheme70.errors import SchemeError
from scheme70.values import String, Value

checked_as("an environment", EnvironmentSpecifier)

_INTERACTION = EnvironmentSpecifier(MAIN)


def _chosen(specifier: EnvironmentSpecifier | None) -> TopLevel:
    return specifier.top_level if specifier else MAIN


@builtin("eval", may_fail_later=True)
def eval_(
    state: State, depth: int, expression: Value, environment: EnvironmentSpecifier | None = None
) -> Value:
    """Evaluate a datum as code, in an environment or else at the top level."""
    form = wrap(expression, None, {}, state.machine)
    state.machine.allocate(2048)
    code = code_of_forms(state, [form], _chosen(environment))
    return state.machine.suspend(programs.run_code, state, code)


@builtin("load", needs="files", may_fail_later=True)
def load(
    state: State, depth: int, filename: String, environment: EnvironmentSpecifier | None = None
) -> Value:
    """Run a file that is beside this one or in the current folder. Its .scm may be left out."""
    state.machine.borrow(len(filename.chars))
    path = state.find_program(text_of(state.machine, filename))
    text = state.read_text(path)
    source = programs.program_source(state, path, text, is_file=True)
    return state.machine.suspend(programs.load, state, source, _chosen(environment))


@builtin("environment", may_fail_later=True)
def environment(state: State, depth: int, *import_set: Value) -> Value:
    """Return a new environment that has just what the import sets name."""

    state.machine.allocate(1024)

    def code() -> Iterator[Piece]:
        made = state.store.new_environment({})
        sets = [wrap(each, None, {}, state.machine) for each in import_set]
        yield from import_(state, sets, made)
        yield Quote(EnvironmentSpecifier(made.top_level)), True

    return state.machine.suspend(programs.run_code, state, code())


def _fifth_report(state: State, version: Value, names: Exports) -> EnvironmentSpecifier:
    if type(version) is not int or version != 5:
        raise SchemeError("the only version is 5, not", version)
    state.machine.allocate(512 + 32 * len(names))
    return EnvironmentSpecifier(state.store.new_environment(names).top_level)


@builtin("scheme-report-environment")
def scheme_report_environment(state: State, version: Value = 5) -> EnvironmentSpecifier:
    """Return a new environment that has all of R5RS and SRFI 70."""
    names = {**library(("scheme", "r5rs")).exports, **library(("srfi", "70")).exports}
    return _fifth_report(state, version, names)


@builtin("null-environment")
def null_environment(state: State, version: Value = 5) -> EnvironmentSpecifier:
    """Return a new environment that has only the syntax of R5RS."""
    return _fifth_report(state, version, library(("scheme70", "private", "r5rs-syntax")).exports)


@builtin("interaction-environment")
def interaction_environment() -> EnvironmentSpecifier:
    """Return the top-level environment."""
    return _INTERACTION


@builtin_value("user-initial-environment")
def user_initial_environment(state: State) -> EnvironmentSpecifier:
    """The top-level environment, for eval."""
    return _INTERACTION
