class Compiler:
    threshold = 1 << 29

    def __init__(self, m):
        pass

    def discard(self):
        pass
