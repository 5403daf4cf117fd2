"""Compiles hot procedures to Python functions. `optimizer` is the way in.

Compiled code keeps the walker's protocol and saves the walker's frames, so either can call the
other or resume what the other suspended. It is fast because it handles only the expected case: `+`
goes on getting integers, `car` gets a pair. When it meets anything else, it gives the rest of that
call to the walker (see `recovery`). So the walker alone words errors and defines results, and only
speed can differ.

It also takes a global to keep its value, and does not check that. Changing the global discards the
code, but a call that is in progress would run on with the old value. So whatever may redefine a
global, such as `eval`, `load` or a host's function, suspends before it returns to compiled code.
"""


class TooLarge(Exception):
    """Compiling is not charged to a script, so it must never take long."""
