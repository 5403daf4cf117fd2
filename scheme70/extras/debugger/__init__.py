"""Stops a program and shows its variables. The commands that drive it are the workbench's."""
