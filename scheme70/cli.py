"""The `scheme70` script of the first release imports `main` from here."""

from scheme70.__main__ import front_end

main = front_end("command").main
