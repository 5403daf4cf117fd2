"""Equality, hash tables and random sources."""
