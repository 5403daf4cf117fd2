"""Runs the core tree.

Read `machine` first: it explains how a call is suspended and resumed. Then `layout` says where a
procedure keeps its variables, `routines` ties that shared code to one interpreter, `entries` enters
it, and `walker` evaluates its body. `specialised`, `shortcuts` and `fragments` only add speed.
"""
