"""Runs the core tree. `machine` explains how."""
