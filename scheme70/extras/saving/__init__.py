"""Saves a waiting task as a journal of all that it has learnt from outside, and restores it.

A run is deterministic but for that. So restoring runs the task again, answering from the journal,
until it waits where it waited. docs/embedding.md describes the text, which is a stored format.
"""
