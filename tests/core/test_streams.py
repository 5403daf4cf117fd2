"""Ports on pipes and FIFOs."""

import codecs
import io
import os
import threading

import pytest

from scheme70 import Interpreter, LimitExceeded, Limits, SchemeError
from tests.support import written

# If a port waits when it should not, this turns a test that hangs into one that fails.
PATIENCE = Limits(seconds=10)


@pytest.fixture
def fifo(tmp_path):
    if not hasattr(os, "mkfifo"):
        pytest.skip("it needs FIFOs")
    os.mkfifo(tmp_path / "fifo")
    return tmp_path / "fifo"


@pytest.fixture(params=["a FIFO", "the host's pipe"])
def piped(request, fifo):
    """Give an interpreter whose `port` reads text from a pipe, and the other end of that."""
    if request.param == "a FIFO":
        scheme = Interpreter(files=fifo.parent, limits=PATIENCE)
        scheme.eval('(define port (open-input-file "fifo"))')
        with open(fifo, "wb", 0) as writer:
            yield scheme, writer
        scheme.eval("(close-port port)")
        return
    reading, writing = os.pipe()
    with open(reading, encoding="utf-8", newline="") as reader, open(writing, "wb", 0) as writer:
        scheme = Interpreter(stdin=reader)
        scheme.eval("(define port (current-input-port))")
        yield scheme, writer


def test_text_is_ready_exactly_when_it_has_come(piped):
    scheme, writer = piped
    assert not scheme.eval("(char-ready? port)")
    writer.write("aé".encode())
    steps = "(list (char-ready? port) (read-char port) (char-ready? port) (read-char port))"
    assert written(scheme, steps) == "(#t #\\a #t #\\é)"
    assert not scheme.eval("(char-ready? port)")
    writer.close()
    assert written(scheme, "(list (char-ready? port) (read-char port))") == "(#t #<eof>)"


@pytest.mark.parametrize("text", ["(a b)", '"a b"', "|a b|", "a ", "#\\)", "#|a|#[b]"])
def test_read_needs_no_newline(piped, text):
    scheme, writer = piped
    writer.write(text.encode())
    assert written(scheme, "(read port)") == written(scheme, "'" + text)


def test_half_a_character_or_a_line_end_is_not_ready(fifo):
    scheme = Interpreter(files=fifo.parent, limits=PATIENCE)
    scheme.eval('(define port (open-input-file "fifo"))')
    with open(fifo, "wb", 0) as writer:
        for byte in codecs.BOM_UTF8 + b"\xc3":
            writer.write(bytes([byte]))
            assert not scheme.eval("(char-ready? port)")
        writer.write(b"\xa9\r")
        assert scheme.eval("(read-line port)") == "é"
        writer.write(b"\n")
        assert not scheme.eval("(char-ready? port)")
        writer.write(b"b\n")
        assert scheme.eval("(read-line port)") == "b"
    scheme.eval("(close-port port)")


def test_bytes_are_ready_exactly_when_they_have_come(fifo):
    scheme = Interpreter(files=fifo.parent, limits=PATIENCE)
    assert not scheme.eval('(define port (open-binary-input-file "fifo")) (u8-ready? port)')
    with open(fifo, "wb", 0) as writer:
        writer.write(b"\0\1")
        steps = "(list (peek-u8 port) (read-u8 port) (u8-ready? port) (read-u8 port))"
        assert scheme.eval(steps) == [0, 0, True, 1]
        assert not scheme.eval("(u8-ready? port)")
    assert written(scheme, "(list (u8-ready? port) (read-u8 port))") == "(#t #<eof>)"
    scheme.eval("(close-port port)")


@pytest.mark.parametrize(
    "text", ['(call-with-input-file "fifo" read)', '(open-output-file "fifo")', '(load "fifo")']
)
def test_the_clock_stops_a_wait_for_a_fifo(text, fifo):
    with pytest.raises(LimitExceeded, match="seconds"):
        Interpreter(files=fifo.parent, limits=Limits(seconds=0.1)).eval(text)


def test_a_writer_waits_for_its_reader(fifo):
    got = []
    reader = threading.Timer(0.05, lambda: got.append(fifo.read_text()))
    reader.start()
    scheme = Interpreter(files=fifo.parent, limits=PATIENCE)
    scheme.eval('(call-with-output-file "fifo" (lambda (port) (write 1 port)))')
    reader.join()
    assert got == ["1"]


def test_the_host_keeps_the_lines_that_were_not_read():
    stdin = io.StringIO("1\n2\n")
    assert Interpreter(stdin=stdin).eval("(char-ready?)")
    assert Interpreter(stdin=stdin).eval("(read)") == 1
    assert stdin.read() == "2\n"


def test_a_fork_reads_on_from_the_same_place_by_itself():
    scheme = Interpreter()
    scheme.eval("""(define text (open-input-string "1 2")) (read text)
      (define bytes (open-input-bytevector #u8(3 4))) (read-u8 bytes)""")
    snapshot = scheme.snapshot()
    for each in scheme, snapshot.fork(), snapshot.fork():
        assert each.eval("(list (read text) (read-u8 bytes))") == [2, 4]


@pytest.mark.parametrize(
    ("encoding", "text", "complaint"),
    [
        (None, "a\udc80", r"#\\xdc80 is a lone surrogate"),
        ("latin-1", "aλ", r"#\\x3bb is not in the port's encoding"),
    ],
)
def test_what_a_file_cannot_hold(encoding, text, complaint, tmp_path):
    scheme = Interpreter(files=tmp_path, encoding=encoding, stdin=io.StringIO(text))
    with pytest.raises(SchemeError, match="cannot write to out: " + complaint):
        scheme.eval('(call-with-output-file "out" (lambda (port) (display (read-line) port)))')


def test_write_simple_uses_no_labels():
    output = io.StringIO()
    with pytest.raises(LimitExceeded):
        Interpreter(stdout=output, limits=Limits(steps=5000)).eval("(write-simple '#0=(1 . #0#))")
    assert output.getvalue().startswith("(1 1 1 ")
