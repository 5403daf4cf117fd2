"""What any front end offers, with or without a terminal: a session, help, layout and tracing."""
