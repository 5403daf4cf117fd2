"""From syntax to the core tree: scopes, hygienic macros and the special forms."""
