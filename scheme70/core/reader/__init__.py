"""From text to syntax.

The `scanner` finds each token, `atoms` gives it a value, and the `reader` feeds it to Lark's
parser. As the parser reduces the grammar's rules, the `builder` makes `syntax` of them.
"""
