"""Scheme with the numbers of SRFI 70."""

__version__ = "0.1.0"
