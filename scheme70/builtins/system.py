"""The process, the clock, and what this Scheme is."""

import os
import sys
import time

from scheme70.builtins.arguments import new_list, new_string, text_of
from scheme70.core.evaluator.continuations import leave
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.expander.features import FEATURES
from scheme70.core.loading.state import State
from scheme70.errors import Exit
from scheme70.values import String, Symbol, Value, cons


@builtin("command-line", needs="process")
def command_line(state: State) -> Value:
    """Return a list of the script's name and its arguments."""
    words = sys.argv if state.command_line is None else state.command_line
    return new_list(state.machine, [new_string(state.machine, word) for word in words])


@builtin("get-environment-variable", needs="process")
def get_environment_variable(state: State, name: String) -> Value:
    """Return the value of an environment variable, or #f."""
    try:
        return new_string(state.machine, os.environ[text_of(state.machine, name)])
    except (KeyError, ValueError):
        return False


@builtin("get-environment-variables", needs="process")
def get_environment_variables(state: State) -> Value:
    """Return a list of pairs of name and value."""
    pairs = [[new_string(state.machine, text) for text in item] for item in os.environ.items()]
    return new_list(state.machine, [cons(*pair) for pair in pairs])


def _exit(obj: Value) -> Exit:
    if type(obj) is int:
        return Exit(obj if abs(obj) < 2**31 else 1)
    return Exit(0 if obj is True or obj is None else 1)


@builtin("exit")
def exit_(state: State, depth: int, status: Value = True) -> Value:
    """Run the outstanding dynamic-wind thunks and end the program. #t is status 0, and #f is 1."""
    return state.machine.suspend(leave, state.machine, _exit(status))


@builtin("emergency-exit")
def emergency_exit(status: Value = True) -> None:
    """End the program without running dynamic-wind thunks."""
    raise _exit(status)._of_kind("emergency-exit")


@builtin("current-second")
def current_second() -> float:
    """Return the seconds since the start of 1970."""
    return time.time()


@builtin("current-jiffy")
def current_jiffy() -> int:
    """Return the time on a clock that never goes back, in jiffies."""
    return time.perf_counter_ns() // 1000


@builtin("jiffies-per-second")
def jiffies_per_second() -> int:
    """Return how many jiffies make a second."""
    return 1_000_000


@builtin("features")
def features(state: State) -> Value:
    """Return a list of the features that cond-expand knows."""
    return new_list(state.machine, list(map(Symbol, FEATURES)))
