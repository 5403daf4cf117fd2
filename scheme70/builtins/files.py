"""Files. Each of these needs the `files` authority, and `state.files` checks every name."""

import io
import os
from typing import Any

from scheme70.builtins.arguments import text_of
from scheme70.builtins.ports import close_port
from scheme70.core.evaluator.primitives import builtin
from scheme70.core.loading.state import State
from scheme70.core.ports.access import attempting, open_file
from scheme70.core.ports.kinds import BinaryInput, BinaryOutput, Port, TextInput, TextOutput
from scheme70.core.ports.streams import DecodingFeed
from scheme70.values import String

_STEPS_PER_SYSTEM_CALL = 200


def _path(state: State, filename: String) -> str:
    state.machine.spend(_STEPS_PER_SYSTEM_CALL)
    state.machine.borrow(len(filename.chars))
    return state.files.resolve(text_of(state.machine, filename))


def _open(state: State, filename: String, mode: str) -> Any:
    path = _path(state, filename)
    state.make_room_for_file()
    state.machine.allocate(io.DEFAULT_BUFFER_SIZE)
    with attempting("open", str(filename)):
        return open_file(path, mode, state.machine)


def _kept(state: State, port: Port) -> Any:
    state.open_files.add(port)
    return port


@builtin("open-binary-input-file", needs="files")
def open_binary_input_file(state: State, filename: String) -> Any:
    """Return a port that reads the file's bytes."""
    feed = DecodingFeed(_open(state, filename, "rb"), "latin-1", heeds_mark=False)
    return _kept(state, BinaryInput(feed, str(filename)))


@builtin("open-input-file", needs="files")
def open_input_file(state: State, filename: String) -> Any:
    """Return a port that reads the file's text."""
    feed = DecodingFeed(_open(state, filename, "rb"), state.settings.encoding or "utf-8")
    return _kept(state, TextInput(feed, str(filename)))


@builtin("open-binary-output-file", needs="files")
def open_binary_output_file(state: State, filename: String) -> Any:
    """Return a port that writes bytes to the file, replacing what it held."""
    return _kept(state, BinaryOutput(_open(state, filename, "wb"), str(filename)))


@builtin("open-output-file", needs="files")
def open_output_file(state: State, filename: String) -> Any:
    """Return a port that writes text to the file, replacing what it held."""
    file = _open(state, filename, "wb")
    text = io.TextIOWrapper(file, state.settings.encoding or "utf-8", newline="")
    return _kept(state, TextOutput(text, str(filename)))


@builtin("file-exists?", needs="files")
def file_exists(state: State, filename: String) -> bool:
    """Is there a file or a folder with that name?"""
    return os.path.exists(_path(state, filename))


@builtin("delete-file", needs="files")
def delete_file(state: State, filename: String) -> None:
    """Delete the file."""
    path = _path(state, filename)
    # This removes a link and not its target, so the link too must be in a permitted folder.
    if not state.files.allows(os.path.dirname(path) or os.curdir):
        raise state.files.refusal(str(filename))
    with attempting("delete", str(filename)):
        os.remove(path)


@builtin("transcript-on", needs="files")
def transcript_on(state: State, filename: String) -> None:
    """Start copying what the program writes to standard output into the file."""
    transcript_off(state)
    state.transcript = open_output_file(state, filename)


@builtin("transcript-off")
def transcript_off(state: State) -> None:
    """End the transcript, and close its file."""
    port, state.transcript = state.transcript, None
    if port:
        close_port(state, port)
