"""Ports, the streams beneath them, and which files a script may open."""
