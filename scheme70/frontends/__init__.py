"""The command, the REPL and the notebook, as thin clients of the `workbench`."""
