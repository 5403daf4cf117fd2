"""Suggests a cure for an error, from its kind and its facts. `explanations` is the way in.

`advice` needs nothing but the error. The others look at the names that are in scope, or at the
text, for as long as `effort` lets them.
"""
