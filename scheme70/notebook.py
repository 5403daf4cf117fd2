"""`python -m scheme70.notebook`, which the kernel specs that people have installed all run."""

from scheme70.__main__ import front_end

if __name__ == "__main__":
    front_end("kernel").main()
