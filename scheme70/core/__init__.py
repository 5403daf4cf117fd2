"""The interpreter: from text to value, under limits. It imports no other part but `numerics`.

`reader` makes syntax of text, `expander` makes a small tree of that, and `evaluator` runs the tree.
`loading` drives those three, and holds one interpreter's state. `data`, `ports` and `printer` serve
them all.
"""
