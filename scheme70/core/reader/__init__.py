"""From text to syntax.

The `scanner` finds each token, `atoms` gives it a value, and the `reader` feeds it to Lark's
parser and makes `syntax` of the grammar's rules.
"""
