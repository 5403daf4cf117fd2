"""The real REPL in a pseudo-terminal, with a screen that tests can read."""

import time
from contextlib import suppress

import pexpect
import pyte

from tests.support import COMMAND, ENVIRONMENT

_PROMPTS = (">", "debug>")


class Terminal:
    def __init__(self, folder, **variables):
        self.screen = pyte.Screen(60, 50)
        self.stream = pyte.Stream(self.screen)
        environment = {
            **ENVIRONMENT,
            "TERM": "xterm",
            "XDG_STATE_HOME": str(folder),
            "NO_COLOR": "",
        }
        self.process = pexpect.spawn(
            COMMAND[0],
            COMMAND[1:],
            cwd=folder,
            env=environment | variables,
            dimensions=(50, 60),
            encoding="utf-8",
        )
        self.process.delaybeforesend = None
        self.screen.write_process_input = self.process.send
        self.wait_for_prompt()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self.process.close(force=True)

    @property
    def text(self):
        return "\n".join(line.rstrip() for line in self.screen.display)

    def wait_until(self, holds):
        deadline = time.monotonic() + 30
        while not holds():
            assert time.monotonic() < deadline, self.text
            with suppress(pexpect.TIMEOUT):
                self.stream.feed(self.process.read_nonblocking(65536, 0.05))

    def wait_for_prompt(self):
        self.wait_until(lambda: self.screen.display[self.screen.cursor.y].rstrip() in _PROMPTS)

    def type(self, keys, expected):
        self.process.send(keys)
        self.wait_until(lambda: expected in self.text)

    def enter(self, keys, expected):
        """Send the keys, and wait for the text and the prompt after it."""
        self.type(keys + "\r", expected + "\n>")
        self.wait_for_prompt()

    def leave(self, keys="\x04"):
        self.process.send(keys)
        self.process.expect(pexpect.EOF)
        return self.process.wait()

    def styles(self, row):
        return [self.screen.buffer[row][column] for column in range(60)]
