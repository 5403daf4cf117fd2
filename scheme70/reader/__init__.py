"""From bytes to text, and from text to data with their positions."""
