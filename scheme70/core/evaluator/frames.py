"""The continuation, as it is kept on the heap.

A frame is a tuple: a head, which is a `Resumer` or a `routines.Site`, and then the values that it
needs. `frame[0].code(frame, value)` resumes it. It never changes, so that may happen many times.
"""

from collections.abc import Callable, Iterator
from itertools import accumulate, chain, pairwise
from typing import Any, TypeAlias

from scheme70.values import Value

Frame: TypeAlias = tuple[Any, ...]
#: A batch of frames, from the innermost outwards, and the rest; or None at the end.
Frames: TypeAlias = "tuple[list[Frame], Frames] | None"

# Longer batches are quicker to link, but a batch is copied if it is left half done.
_BATCH = 24


class Resumer:
    """Heads a frame that a Python function resumes: `code(frame, value)`."""

    __slots__ = ("code",)
    #: See `Machine.save_for_trace`. Every head is asked this, but only a `Site` ever says yes.
    is_kept_for_trace = False

    def __init__(self, code: Callable[[Frame, Value], Value]) -> None:
        self.code = code


def linked(frames: list[Frame], rest: Frames) -> Frames:
    """Return the rest of a continuation with the frames in front of it. The list is not kept."""
    if len(frames) <= _BATCH:
        return frames.copy(), rest
    for start in reversed(range(0, len(frames), _BATCH)):
        rest = frames[start : start + _BATCH], rest
    return rest


def packed(frames: list[Frame], rest: Frames, put_back: Callable[[list[Frame]], None]) -> Frames:
    """Like `linked`, but most of the frames become one, which unpacks them when it is resumed.

    Python's garbage collector visits every tuple again and again, so in a deep recursion it would
    otherwise take most of the time. `put_back` must link the unpacked frames into the current run.
    """
    outer = frames[_BATCH:]
    sizes, contents = tuple(map(len, outer)), tuple(chain.from_iterable(outer))
    return frames[:_BATCH], ([(_PACKED, put_back, sizes, contents)], rest)


def _unpacked(frame: Frame) -> list[Frame]:
    _, _, sizes, contents = frame
    return [contents[start:end] for start, end in pairwise(accumulate(sizes, initial=0))]


def _unpack(frame: Frame, value: Value) -> Value:
    _, put_back, _, _ = frame
    put_back(_unpacked(frame))
    return value


_PACKED = Resumer(_unpack)


def each_frame(frames: Frames) -> Iterator[Frame]:
    while frames:
        batch, frames = frames
        yield from _unpacked(batch[0]) if batch[0][0] is _PACKED else batch
