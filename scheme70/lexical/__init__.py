"""The lexical syntax, which the reader, the printer and `string->number` share."""
