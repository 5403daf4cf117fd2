"""Scripts that share each frame with their host. One never stops, and the game goes on.

It prints:
  frame 1: hare 3, tortoise 0
  frame 2: hare 3, tortoise 1
  frame 3: hare 3, tortoise 2
  frame 4: hare 3, tortoise 3
  frame 5: hare 3, tortoise 4
  tortoise says: finished
"""

from scheme70 import Interpreter

SCRIPTS = {
    "hare": "(advance! 3) (let nap () (nap))",
    "tortoise": """(define (plod) (do ((i 0 (+ i 1))) ((= i 1000))))
                   (do ((metres 0 (+ metres 1))) ((= metres 4) 'finished) (plod) (advance! 1))""",
}
positions = dict.fromkeys(SCRIPTS, 0)


def start(name):
    scheme = Interpreter()

    @scheme.define(name="advance!")
    def advance(metres):
        positions[name] += metres

    return scheme.start(SCRIPTS[name], name=name)


tasks = {name: start(name) for name in SCRIPTS}
frame = 0
while not (finished := [name for name, task in tasks.items() if task.done]):
    frame += 1
    for task in tasks.values():
        task.run(steps=1000)
    print(f"frame {frame}:", ", ".join(f"{name} {metres}" for name, metres in positions.items()))
print(f"{finished[0]} says: {tasks[finished[0]].result}")
