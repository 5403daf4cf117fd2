"""What the tests share: interpreters in each mode, annotated Scheme, and the command."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path

from scheme70 import Interpreter, Limits, SchemeError
from scheme70.core.printer import Printer
from scheme70.limits import Meter

ROOT = Path(__file__).parent.parent
#: "eager" compiles everything at once; "counted" does too, under a limit, which changes the code.
MODES = ("walker", "default", "eager", "counted")
COMMAND = [sys.executable, "-m", "scheme70"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}
ENVIRONMENT.pop("PYTHONUNBUFFERED", None)
# Without bytecode, each of the hundreds of processes that the tests start compiles the package.
ENVIRONMENT.pop("PYTHONDONTWRITEBYTECODE", None)

_ANNOTATION = re.compile(r"; (=>|about|error:|prints) (.*)$", re.MULTILINE)


def interpreter(mode="default", **settings):
    if mode == "counted":
        settings.setdefault("limits", Limits(steps=10**12))
    scheme = Interpreter(compile=mode != "walker", **settings)
    if mode in ("eager", "counted"):
        scheme._engine.state.store.optimizer.threshold = 0
    return scheme


def written(scheme, text):
    """Return what `write` makes of the text's last value."""
    engine = scheme._engine

    def write(value):
        return "".join(Printer(Meter(), fold_case=engine.state.fold_case).pieces(value))

    return engine.perform(engine.start_text, text, "<test>", finish=write)


def check_annotated(text, mode="default", **settings):
    """Run Scheme whose comments say what should happen, and fail with all that does not.

    Each comment is about the form before it: `; => written value`, `; about number`,
    `; error: part of the message` or `; prints text`, where \\n is a new line.
    """
    output = io.StringIO()
    scheme = interpreter(mode, stdout=output, **settings)
    faults, start = [], 0
    for match in _ANNOTATION.finditer(text):
        (kind, expected), code, start = match.groups(), text[start : match.start()], match.end()
        output.truncate(output.seek(0))
        try:
            got = scheme.eval(code) if kind == "about" else written(scheme, code)
        except SchemeError as error:
            got, holds = f"error: {error.message}", kind == "error:" and expected in error.message
        else:
            if kind == "about":
                number = scheme.eval(expected)
                holds = type(got) is type(number) and abs(got - number) <= 1e-14 * abs(number)
            else:
                got = output.getvalue().replace("\n", "\\n") if kind == "prints" else got
                holds = kind != "error:" and got == expected
        if not holds:
            line = text.count("\n", 0, start) + 1
            faults.append(f"line {line}: expected {kind} {expected}, got {got}")
    scheme.eval(text[start:])
    assert not faults, "\n".join(faults)


def command(*arguments, stdin=b"", env=(), **settings):
    """Run scheme70, and return its status, its output and its errors."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env={**ENVIRONMENT, **dict(env)},
        timeout=120,
        **settings,
    )
    return done.returncode, done.stdout.decode(errors="replace"), done.stderr.decode()
