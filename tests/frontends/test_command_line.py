"""The scheme70 command, as a shell sees it."""

import os
import signal
import subprocess
import sys

import pytest

from scheme70 import __version__
from tests.support import COMMAND, ENVIRONMENT, command


@pytest.fixture(autouse=True)
def in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_help_and_version():
    assert command("--version") == (0, f"scheme70 {__version__}\n", "")
    status, output, _ = command("--help")
    assert (status, "--max-allocation" in output) == (0, True)


def test_expressions_and_loads_run_in_order(tmp_path):
    (tmp_path / "a.scm").write_text("(set! x (* x 10))")
    arguments = ["-e", "(define x 1)", "-l", "a.scm", "-e", '(display "x") (values x "s")']
    assert command(*arguments, "-e", "-1/2") == (0, 'x\n10\n"s"\n-1/2\n', "")


def test_a_script_gets_its_arguments(tmp_path):
    (tmp_path / "a.scm").write_text("(write (command-line)) 'not-printed")
    assert command("a.scm", "-e", "--help", "é") == (0, '("a.scm" "-e" "--help" "é")', "")
    assert command("-", "x", stdin="(write (command-line))") == (0, '("-" "x")', "")


@pytest.mark.parametrize(
    ("arguments", "status", "complaint"),
    [
        (["-e", "(exit 7)"], 7, ""),
        (["-e", "(exit #f)"], 1, ""),
        (["-e", "(car 1)"], 1, "<expression>:1:1: error: car: expected a pair, got 1"),
        (["absent.scm"], 1, 'cannot open "absent.scm": no such file'),
        (["."], 1, "it is a folder"),
        (["--bogus"], 2, "unrecognized arguments"),
        (["--max-steps", "many"], 2, "expected a number"),
        (["--encoding", "klingon"], 2, "unknown encoding"),
        (["--trap", "nan", "-e", "(/ 0 0)"], 1, "trapped 0/0"),
        (["--sandbox", "-e", '(file-exists? ".")'], 1, "not permitted"),
        (["--max-steps", "5k", "-e", "(do () (#f))"], 1, "5,000 steps"),
        (["--timeout", "0.1", "-e", "(do () (#f))"], 1, "0.1 seconds"),
        (["--max-allocation", "1M", "-e", "(make-vector 1000000)"], 1, "1,000,000 bytes"),
        (["--max-depth", "100", "-e", "(let f () (- (f)))"], 1, "more than 100 calls"),
    ],
)
def test_exit_status(arguments, status, complaint):
    got, output, errors = command(*arguments)
    assert (got, output) == (status, "")
    assert complaint in errors
    assert "Traceback" not in errors


def test_language_options():
    arguments = ["--no-fold-case", "--sicp", "--no-compile", "-e", "(list 'Ab (inc 1))"]
    assert command(*arguments) == (0, "(Ab 2)\n", "")


def test_input_that_is_not_a_terminal():
    assert command(stdin="(+ 1 2)\n") == (0, "3\n", "")
    entries = '(define x 2) (display "a")\n(* x\n 3) (car x) )\n(read) datum ,doc car\n$1'
    status, output, errors = command(stdin=entries)
    assert (status, output) == (
        1,
        "a\n6\ndatum\n(car pair)\n  Return the first part of the pair.\n6\n",
    )
    assert [line for line in errors.splitlines() if "error" in line] == [
        "<stdin>:3:5: error: car: expected a pair, got 2",
        "<stdin>:3:13: error: unexpected ) with nothing to close",
    ]


def test_a_piped_entry_reads_the_line_after_its_own():
    # The first entry ends just where the first piece of the input does.
    entries = "(read-line)".rjust(8192) + " \r\none\n(read-line)\n\n(read-line) two\n"
    assert command(stdin=entries) == (0, '"one"\n""\n" two"\n', "")


def test_the_repl_can_follow_a_script(tmp_path):
    (tmp_path / "a.scm").write_text("(define x 5)")
    assert command("-i", "a.scm", stdin="x") == (0, "5\n", "")


def start(text):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([*COMMAND, "-e", text], env=ENVIRONMENT, **pipes)


def test_a_closed_pipe_ends_quietly():
    with start('(do () (#f) (guard (e (#t 0)) (display "yes") (newline)))') as process:
        assert process.stdout.readline() == b"yes\n"
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (141, b"")


def test_a_question_is_seen_before_its_answer_and_ctrl_c_gives_130(tmp_path):
    with start('(write 1 (open-output-file "out")) (display "ready?") (read)') as process:
        assert process.stdout.read(6) == b"ready?"
        process.send_signal(signal.SIGINT)
        assert (process.wait(60), process.stderr.read()) == (130, b"")
    assert (tmp_path / "out").read_text() == "1"


@pytest.mark.parametrize("ending", ["", "(car 1)", "(exit 2)"])
def test_open_files_are_flushed(ending, tmp_path):
    command("-e", f'(write 1 (open-output-file "out")) {ending}')
    assert (tmp_path / "out").read_text() == "1"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs a device that is full")
def test_a_failed_write_is_reported():
    status, _, errors = command("-e", '(write 1 (open-output-file "/dev/full")) (exit 0)')
    assert (status, "no space left" in errors) == (1, True)
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [*COMMAND, "-e", "1"], stdout=full, stderr=subprocess.PIPE, env=ENVIRONMENT
        )
    assert (done.returncode, b"no space left" in done.stderr) == (1, True)


def test_the_standard_streams_are_blamed_only_for_their_own_failures(tmp_path):
    code = """if True:
        from scheme70.frontends import command_line as cli
        cli._run = lambda *arguments: print("kept") or open("absent")
        raise SystemExit(cli.main([]))"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, env=ENVIRONMENT)
    assert (done.returncode, done.stdout) == (1, b"kept\n")
    assert done.stderr == b'scheme70: error: cannot use "absent": no such file or directory\n'
    status, _, errors = command("-", preexec_fn=lambda: os.close(0))
    assert (status, errors) == (1, "scheme70: error: cannot read <stdin>: bad file descriptor\n")


def test_a_pipe_gives_what_it_has_without_a_newline():
    text = """(write (char-ready?)) (write (list (read-char) (char-ready?) (read-char)))
      (write (char-ready?)) (write (read))"""
    with start(text) as process:
        for expected, sent in (b"#f", b"ab"), (b"(#\\a #t #\\b)#f", b"(c)"):
            assert process.stdout.read(len(expected)) == expected
            os.write(process.stdin.fileno(), sent)
        assert process.stdout.read() == b"(c)"


def test_a_filter_passes_any_bytes_in_any_locale():
    copy = "(do ((line (read-line) (read-line))) ((eof-object? line)) (display line) (newline))"
    done = subprocess.run(
        [*COMMAND, "-e", copy],
        input=b"caf\xc3\xa9\n\xff\n",
        capture_output=True,
        env={**ENVIRONMENT, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"},
    )
    assert done.stdout == b"caf\xc3\xa9\n\xff\n"


def test_the_package_loads_its_api_on_first_use():
    code = """import sys, scheme70
assert scheme70.numerics.add(1, 2) == 3 and "scheme70.embedding" not in sys.modules
assert "Interpreter" in dir(scheme70) and not hasattr(scheme70, "Engine")
from scheme70 import *
assert "scheme70.embedding" in sys.modules
print(Interpreter().eval("(+ 1 2)"))"""
    assert subprocess.check_output([sys.executable, "-c", code], env=ENVIRONMENT) == b"3\n"


def test_the_kernel_says_what_to_install():
    program = (
        "import runpy, sys; sys.modules['ipykernel'] = None;"
        "runpy.run_module('scheme70.notebook', run_name='__main__')"
    )
    done = subprocess.run(
        [sys.executable, "-c", program], env=ENVIRONMENT, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert 'pip install "scheme70[notebook]"' in done.stderr and "Traceback" not in done.stderr


def test_a_directive_in_a_comment_or_a_string_decides_nothing():
    decoys = ["; {}\n", "#| {} |#", '"{}"', "'|{}|"]
    entries = [f"(begin {each.format('#!no-fold-case')} 0) 'Ab" for each in decoys]
    entries += ["#!no-fold-case"]
    entries += [f"(begin {each.format('#!fold-case')} 0) 'Ab" for each in decoys]
    assert command(stdin="\n".join(entries)) == (0, "0\nab\n" * 4 + "0\nAb\n" * 4, "")


def test_the_debugger_is_loaded_only_when_it_is_asked_for():
    code = "import sys; from scheme70.cli import main; main([]); print(*sys.modules)"
    parts = {"scheme70.extras.debugger", "scheme70.frontends.workbench.stops"}
    for entries, loaded in (",help\n(car 1)", set()), (",debug 1", parts):
        run = [sys.executable, "-c", code]
        done = subprocess.run(run, input=entries, env=ENVIRONMENT, capture_output=True, text=True)
        assert parts & set(done.stdout.split()) == loaded
