"""What the installers of released versions wrote outside the package still runs it."""

import subprocess
import sys

import pytest

from tests.support import ENVIRONMENT


@pytest.mark.parametrize(("module", "function"), [("cli", "main"), ("__main__", "run")])
def test_a_released_console_script(module, function):
    script = f"import sys; from scheme70.{module} import {function}; sys.exit({function}())"
    command = [sys.executable, "-c", script, "-e", "(display (+ 1 2)) (exit 4)"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (4, "3", "")
