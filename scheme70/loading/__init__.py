"""Where code comes from: programs, libraries and the standard library."""
