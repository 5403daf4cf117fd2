"""Scheme in Jupyter: a `kernel` of its own, and a cell `magic` for Python's.

Both leave the `evaluation` of a cell to the same session as the REPL's, and show what it produces
on a `page`. Neither of those two imports anything of Jupyter's.
kernels/ holds the spec that the wheel installs.
"""
