"""Which files a script may touch, and opening them."""

import errno
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from scheme70.core.ports.decoding import decode_source
from scheme70.core.ports.streams import SECONDS_PER_WAIT, read_some
from scheme70.errors import FileError
from scheme70.limits import Meter


class FileAccess:
    """The authority to use any file, or those below one folder, or none."""

    def __init__(self, grant: bool | str | os.PathLike[str]) -> None:
        self.everywhere = grant is True
        if grant == "":
            raise ValueError("files must be True, False or the name of a folder")
        self.folder = None if isinstance(grant, bool) else os.path.realpath(grant)
        if self.folder and not os.path.isdir(self.folder):
            raise ValueError(f"files must be True, False or a folder, and {grant} is not a folder")

    def __bool__(self) -> bool:
        return self.everywhere or self.folder is not None

    def allows(self, path: str) -> bool:
        return self.everywhere or (self.folder is not None and is_below(path, self.folder))

    def resolve(self, name: str) -> str:
        """Return the path that a script means by a name, if it may use it."""
        if self.everywhere:
            return name
        # A script that is confined to a folder cannot know where its host's process is.
        for path in name, os.path.join(self.folder or "", name):
            if self.allows(path):
                # A detour through another folder must not reveal whether that exists.
                folder, file = os.path.split(path)
                return os.path.join(os.path.realpath(folder), file)
        raise self.refusal(name)

    def refusal(self, name: str) -> FileError:
        reason = "it is outside the permitted folder" if self else "files are not permitted here"
        return FileError(f"cannot use {shown(name)}: {reason}")


def is_below(path: str, folder: str) -> bool:
    """Is the path in the folder, once `..` and links are resolved?"""
    if len(path) > 4096:
        return False
    try:
        path, folder = os.path.realpath(path), os.path.realpath(folder)
        # Resolution gives up at a loop of links, and what follows may then still be a link.
        return os.path.commonpath([path, folder]) == folder and os.path.realpath(path) == path
    except (OSError, ValueError):
        return False


def shown(name: str) -> str:
    return '"' + (name if len(name) < 300 else name[:300] + "...") + '"'


@contextmanager
def attempting(action: str, name: str) -> Iterator[None]:
    """Turn the system's refusal to do something to a file into a Scheme error."""
    try:
        yield
    except IsADirectoryError:
        error = FileError(f"cannot {action} {shown(name)}: it is a folder")
        raise error._of_kind("folder-as-file") from None
    except FileNotFoundError:
        error = FileError(f"cannot {action} {shown(name)}: no such file")
        raise error._of_kind("no-such-file", name=name) from None
    except (OSError, ValueError) as failure:
        reason = getattr(failure, "strerror", None) or "it is not a valid file name"
        raise FileError(f"cannot {action} {shown(name)}: {reason.lower()}") from None


def open_file(path: str, mode: str, meter: Meter) -> Any:
    """Open a file of bytes. One for reading is unbuffered, as `read_some` needs.

    The system would wait here, beyond any limit, for someone to open the other end of a FIFO.
    A reader has no need to, since it waits for its first bytes anyway. A writer keeps trying.
    """

    def opener(path: str, flags: int) -> int:
        while True:
            try:
                descriptor = os.open(path, flags | os.O_NONBLOCK, 0o666)
            except OSError as failure:
                if failure.errno != errno.ENXIO or not stat.S_ISFIFO(os.stat(path).st_mode):
                    raise
                time.sleep(SECONDS_PER_WAIT)
                meter.settle()
            else:
                os.set_blocking(descriptor, True)
                return descriptor

    buffering = 0 if mode == "rb" else -1
    return open(path, mode, buffering, opener=opener if os.name == "posix" else None)


def read_source(path: str, encoding: str | None, meter: Meter) -> str:
    """Return the text of a program. The caller has checked that it may be read."""
    data = bytearray()
    with attempting("open", path), open_file(path, "rb", meter) as file:
        while piece := read_some(file, meter, 1 << 20):
            meter.allocate(len(piece))
            data += piece
    return decode_source(bytes(data), path, encoding)
