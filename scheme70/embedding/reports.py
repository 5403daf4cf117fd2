"""Turns an uncaught exception into the error that Python sees: worded, placed and traced."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from scheme70.core.evaluator.continuations import HANDLING
from scheme70.core.evaluator.frames import each_frame
from scheme70.core.evaluator.machine import IDLE
from scheme70.core.evaluator.raising import BadCall, Raised, UnboundVariable
from scheme70.core.evaluator.routines import Place, Site
from scheme70.core.expander.shapes import FAULTY_CODE
from scheme70.core.expander.tree import Call, Global
from scheme70.core.printer import abbreviate
from scheme70.embedding.proxies import Bridge
from scheme70.embedding.to_python import to_python
from scheme70.errors import Abort, SchemeError, TraceEntry
from scheme70.limits import Budget, Limits, Meter
from scheme70.source import locate
from scheme70.values import Value

_MAX_MESSAGE = 2000
_MAX_IRRITANTS = 10
_MAX_TRACE = 100
_MAX_SEARCHED = 20_000_000
_IRRITANT_STEPS, _ALL_IRRITANT_STEPS = 20_000, 100_000


def report(engine: Bridge, raised: Raised) -> SchemeError:
    original = raised.error or SchemeError("uncaught exception:", raised.payload)
    if isinstance(original, Abort) and hasattr(original, "_engine"):
        return original  # A nested call has reported it already.
    origin = raised.payload.first_raised if raised.error else raised
    places = Counter(_places(origin or raised))
    users = [place for place in places if place.is_users]

    # These two kinds are ours alone: Python sees the ordinary one.
    if isinstance(original, UnboundVariable | BadCall):
        error = SchemeError(original.message, location=original.location)
    else:
        error = original._copy()
    span = getattr(original, FAULTY_CODE, None) or (users[0].span if users else None)
    folds_case = getattr(span[0], "fold_case", True) if span else engine.state.fold_case
    error.message = _worded(original, list(places), folds_case)
    error.irritants = _irritants(engine, original.irritants[:100])
    error.args = (error.message,)
    if users and not error.location:
        error.location = locate(users[0].span)
    error.trace = tuple(_trace(users[:_MAX_TRACE], places))
    # Hints are not charged for, and a script could make its host's functions fail by the thousand.
    is_nested = engine.machine.run is not IDLE
    if not (error.hint or isinstance(error, Abort) or (is_nested and engine.machine.is_limited)):
        from scheme70.extras.hints.explanations import explain, explain_syntax

        if hasattr(original, FAULTY_CODE):
            explain_syntax(error)
        else:
            error.hint = explain(engine.state, original, list(places))
    # If a host function lets this through, Scheme goes on with what was first raised.
    rest = Raised(raised.payload)
    rest.places, rest.has_user_place = users[:_MAX_TRACE], bool(users)
    if raised.error:
        raised.payload.first_raised = None
    vars(error).update(_raised=rest, _engine=engine)
    return error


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
    # A built-in that the standard library called is no concern of the user's.
    if places and places[0].is_bundled and (inner := _operator_name(places[0])):
        caller = next((place for place in places if place.is_users), None)
        outer = _operator_name(caller) if caller else None
        if outer and inner != "error" and (inner[0] == "%" or message.startswith(f"{inner}: ")):
            message = f"{outer}: {message.removeprefix(f'{inner}: ')}"
    shown = [abbreviate(each, fold_case=fold_case) for each in error.irritants[:_MAX_IRRITANTS]]
    return " ".join([message, *shown, *["..."] * (len(error.irritants) > _MAX_IRRITANTS)])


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


def _irritants(engine: Bridge, values: Sequence[Value]) -> tuple[Any, ...]:
    """Convert what is small enough, and give the start of the text of the rest."""
    converted, spent = [], 0
    for value in values:
        meter, has_room = Meter(), spent < _ALL_IRRITANT_STEPS
        meter.open_account(Budget(Limits(steps=_IRRITANT_STEPS * has_room), 0))
        try:
            converted.append(to_python(engine, value, meter))
        except SchemeError:
            converted.append(abbreviate(value) if has_room else "...")
        meter.close_account()
        spent += min(meter.budget.steps, _IRRITANT_STEPS)
    return tuple(converted)
