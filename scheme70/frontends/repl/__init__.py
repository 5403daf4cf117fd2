"""The REPL, at a terminal or through a pipe."""
