"""Turns an uncaught exception into the error that Python sees: worded, placed and traced."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import TYPE_CHECKING, Any

from scheme70 import optional
from scheme70.core.evaluator.continuations import HANDLING
from scheme70.core.evaluator.frames import each_frame
from scheme70.core.evaluator.machine import IDLE
from scheme70.core.evaluator.raising import Raised
from scheme70.core.evaluator.routines import Place, Site
from scheme70.core.expander.tree import Call, Global
from scheme70.core.loading.sources import ProgramSource
from scheme70.core.loading.state import State
from scheme70.core.printer import abbreviate
from scheme70.embedding.to_python import to_python
from scheme70.errors import Abort, Exit, LimitExceeded, SchemeError, TraceEntry
from scheme70.limits import Budget, Limits, Meter
from scheme70.source import Span, locate
from scheme70.values import Value

if TYPE_CHECKING:
    from scheme70.embedding.engine import Engine

_MAX_MESSAGE = 2000
_MAX_IRRITANTS = 10
_MAX_TRACE = 100
_MAX_SEARCHED = 20_000_000
_IRRITANT_STEPS, _ALL_IRRITANT_STEPS = 20_000, 100_000
_COPYING = Limits(allocation=1_000_000)


def report(engine: "Engine", raised: Raised, budget: Budget) -> SchemeError:
    """`budget` is that of the call which failed. Finding a hint must stay within it too."""
    # To show a value, a fork may have to copy more of it, and the call is no longer counting.
    copier = engine.state.store.copier
    copier.meter = Meter()
    copier.meter.open_account(Budget(_COPYING, 0))
    try:
        return _report(engine, raised, budget)
    finally:
        copier.meter = None


def _brief(value: Value, fold_case: bool = True) -> str:
    try:
        return abbreviate(value, fold_case=fold_case)
    except LimitExceeded:
        return "..."


def _report(engine: "Engine", raised: Raised, budget: Budget) -> SchemeError:
    original = raised.error or SchemeError("uncaught exception:", raised.payload)
    if isinstance(original, Abort) and original._engine:
        return original  # A nested call has reported it already.
    origin = raised.payload.first_raised if raised.error else raised
    places = Counter(_places(origin or raised))
    users = [place for place in places if place.is_users]

    error = original._copy()
    if users and not error.location:
        error.location = locate(users[0].span)
    error.trace = tuple(_trace(users[:_MAX_TRACE], places))
    # A script could make its host's functions fail by the thousand, and never see a hint.
    is_nested = engine.machine.run is not IDLE and engine.machine.is_limited
    if is_nested or isinstance(error, Abort):
        explained(error)
    else:
        explained(error, engine.state, list(places), budget)
    span = original.facts.get("code") or (users[0].span if users else None)
    error.message = _worded(error, list(places), _folds_case(span, engine.state))
    error.irritants = _irritants(engine, original.irritants[:100])
    error.args = (error.message,)

    # If a host function lets this through, Scheme goes on with what was first raised.
    rest = Raised(raised.payload)
    rest.places, rest.has_user_place = users[:_MAX_TRACE], bool(users)
    if raised.error:
        raised.payload.first_raised = None
    error._engine, error._raised = engine, rest
    engine.lend(error)
    return error


def explained(
    error: SchemeError,
    state: State | None = None,
    places: Sequence[Place] = (),
    budget: Budget | None = None,
) -> SchemeError:
    """Return the error, with a hint if one can be found. More can be said if more is given."""
    # At the end of Python's stack there may be no room to load the hints.
    with suppress(RecursionError):
        if not error.hint and not isinstance(error, Exit) and (hints := optional.find("hints")):
            hints.explain(error, state, places, budget)
    return error


def _folds_case(span: Span | None, state: State) -> bool:
    """Say how a symbol must be written, in the program that an error is about."""
    if span is None:
        return state.fold_case
    source, _, _ = span
    return source.fold_case if isinstance(source, ProgramSource) else True


def _places(raised: Raised) -> Iterator[Place]:
    """Yield the places that were waiting, from the innermost outwards."""
    sites, frames = raised.places, each_frame(raised.frames)
    if not any(place.is_users for place in sites):
        # The standard library passed it on, as `guard` does, so start where it was first raised.
        for count, frame in enumerate(each_frame(raised.frames), 1):
            if getattr(frame[0], "is_users", False):
                break
            if frame[0] is HANDLING and frame[1].payload is raised.payload:
                sites, frames = frame[1].places, islice(each_frame(raised.frames), count, None)
    yield from sites
    for frame in frames:
        if frame[0] is HANDLING:
            yield from frame[1].places
        elif isinstance(frame[0], Site):
            yield frame[0]


def _worded(error: SchemeError, places: list[Place], fold_case: bool) -> str:
    message = error.message
    if len(message) > _MAX_MESSAGE:
        message = message[:_MAX_MESSAGE] + " ..."
    words = [_in_the_name_of_the_users_call(message, places)]
    words += [_brief(each, fold_case) for each in error.irritants[:_MAX_IRRITANTS]]
    if len(error.irritants) > _MAX_IRRITANTS:
        words.append("...")
    return " ".join(words)


def _in_the_name_of_the_users_call(message: str, places: list[Place]) -> str:
    """A built-in that the standard library called is no concern of the user's."""
    inner = _operator_name(places[0]) if places and places[0].is_bundled else None
    caller = next((place for place in places if place.is_users), None)
    outer = _operator_name(caller) if caller else None
    if not (inner and outer) or inner == "error":
        return message
    if inner.startswith("%") or message.startswith(f"{inner}: "):
        return f"{outer}: {message.removeprefix(f'{inner}: ')}"
    return message


def _operator_name(place: Place) -> str | None:
    node = place.point.node if isinstance(place, Site) else None
    if isinstance(node, Call) and isinstance(node.operator, Global):
        name = node.operator.variable.name
        return None if place.is_users and name.startswith("%") else name
    return None


def _trace(users: list[Place], repeats: Counter[Place]) -> Iterator[TraceEntry]:
    searched = 0
    for place in users:
        if place.span and (location := locate(place.span)):
            yield TraceEntry(place.routine.layout.name, location, repeats[place])
            # Finding a line takes a pass over its file, and the line itself may be the whole file.
            if (searched := searched + len(place.span[0].text)) > _MAX_SEARCHED:
                return


def _irritants(engine: "Engine", values: Sequence[Value]) -> tuple[Any, ...]:
    """Convert what is small enough, and give the start of the text of the rest."""
    converted, spent = [], 0
    for value in values:
        meter, has_room = Meter(), spent < _ALL_IRRITANT_STEPS
        meter.open_account(Budget(Limits(steps=_IRRITANT_STEPS if has_room else 0), 0))
        try:
            converted.append(to_python(engine, value, meter))
        except (SchemeError, Raised):
            converted.append(_brief(value) if has_room else "...")
        meter.close_account()
        spent += min(meter.budget.steps, _IRRITANT_STEPS)
    return tuple(converted)
