"""Where code comes from, and the state of the interpreter that loads it."""
