"""What a Scheme can do without. Each is loaded when it is first used: see `optional`.

Any folder here may be deleted, and none imports another. `tolerant` and `pretty` are helpers that
they and the front ends share.
"""
