"""Input on Windows, with stand-ins for the calls that only it has."""

import errno
import io
import os
import select
import socket
import sys
from types import SimpleNamespace

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits
from scheme70.core.ports import streams
from scheme70.frontends.console import Console
from tests.support import written

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the stand-ins are made from POSIX")


@pytest.fixture
def windows(monkeypatch):
    import fcntl
    import stat
    import termios

    def select_sockets(readers, *rest):
        if not stat.S_ISSOCK(os.fstat(readers[0]).st_mode):
            raise OSError(errno.ENOTSOCK, "not a socket")
        return select.select(readers, *rest)

    def peek(handle):
        if not stat.S_ISFIFO(os.fstat(descriptor := handle.descriptor).st_mode):
            raise OSError(errno.EINVAL, "incorrect function")
        has_news = select.select([descriptor], [], [], 0)[0]
        count = int.from_bytes(fcntl.ioctl(descriptor, termios.FIONREAD, bytes(4)), sys.byteorder)
        if has_news and not count:
            raise BrokenPipeError
        return count, 0

    msvcrt = SimpleNamespace(get_osfhandle=lambda number: SimpleNamespace(descriptor=number))
    monkeypatch.setattr(streams, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(streams, "select", SimpleNamespace(select=select_sockets))
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(PeekNamedPipe=peek))
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    return msvcrt


def test_a_pipe_is_ready_only_with_bytes_or_at_its_end(windows):
    reading, writing = os.pipe()
    with open(reading, "rb", 0) as reader, open(writing, "wb", 0) as writer:
        assert not streams.is_readable(reader)
        feed = streams.DecodingFeed(reader, "utf-8")
        with pytest.raises(LimitExceeded):
            Interpreter(stdin=feed, limits=Limits(seconds=0.1)).eval("(read-char)")
        scheme = Interpreter(stdin=feed)
        writer.write("é".encode())
        assert written(scheme, "(list (char-ready?) (read-char) (char-ready?))") == "(#t #\\é #f)"
        writer.close()
        assert scheme.eval("(and (char-ready?) (eof-object? (read-char)))")


def test_a_file_is_always_ready_and_a_socket_when_it_has_bytes(windows):
    ours, theirs = socket.socketpair()
    with ours, theirs, open(__file__, "rb") as file:
        assert streams.is_readable(file) and not streams.is_readable(ours)
        theirs.send(b"a")
        assert streams.is_readable(ours)


class _WindowsConsoleIO(io.RawIOBase):
    """Python's own class of this name gives UTF-8, whatever the console's code page is."""

    typed = ""

    def readable(self):
        return True

    def read(self, count):
        assert self.typed, "this would wait"
        line, self.typed = self.typed, ""
        return line.encode()


def test_the_console_is_read_as_python_reads_it(windows, monkeypatch):
    keyboard = _WindowsConsoleIO()
    windows.kbhit = lambda: bool(keyboard.typed)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(keyboard)))
    for name in "stdout", "stderr":
        monkeypatch.setattr(sys, name, io.StringIO())
    scheme = Interpreter(stdin=Console().input)
    assert not scheme.eval("(char-ready?)")
    keyboard.typed = "é λ\r\n"
    assert scheme.eval("(list (char-ready?) (read-line))") == [True, "é λ"]
