"""Where Python and Scheme meet: calls in both directions, and the values and errors that cross."""
