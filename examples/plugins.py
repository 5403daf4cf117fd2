"""A game whose plug-ins share each frame. One never stops and one fails, and the game goes on.

It prints:
  frame 1: Ada is at 1 with 8 hp
  cheat is switched off: ref-set!: Player permits these writable attributes: hp; but not position
  frame 2: Ada is at 2 with 9 hp
  frame 3: Ada is at 3 with 10 hp
"""

from dataclasses import dataclass

from scheme70 import Interpreter, Limits, SchemeError, Wait


@dataclass
class Player:
    name: str
    hp: int = 7
    position: int = 0

    def move_by(self, distance: int) -> None:
        self.position += min(distance, 1)


PLUGINS = {
    "healer": """(import (scheme base) (scheme70 host) (game))
                 (define (play player)
                   (ref-set! player 'hp (+ (ref player 'hp) 1))
                   (next-frame)
                   (play player))""",
    "walker": """(import (game))
                 (define (play player) (do () (#f) (send player 'move-by 5) (next-frame)))""",
    "sleeper": "(define (play player) (let nap () (nap)))",
    "cheat": "(import (game)) (define (play player) (next-frame) (ref-set! player 'position 99))",
}

base = Interpreter(
    limits=Limits(steps=10_000, seconds=1, allocation=1_000_000),
    describe=lambda error: type(error).__name__,
)
base.expose(Player, writable=["hp"], methods=["move_by"])
base.define(Wait, name="next-frame", library="game")
snapshot = base.snapshot()
player = Player("Ada")

tasks = {}
for name, text in PLUGINS.items():
    # Every plug-in defines `play`, and none can see another's.
    scheme = snapshot.fork()
    scheme.eval(text, name=name)
    # Loading must be quick, but playing may go on for ever: each frame bounds its own steps.
    tasks[name] = scheme.start(scheme["play"], player, limits=Limits(allocation=10_000_000))

for frame in 1, 2, 3:
    for name, task in tasks.items():
        if task.waiting:
            task.resume()
        try:
            task.run(steps=1000)
        except SchemeError as error:
            print(f"{name} is switched off: {error.message}")
    print(f"frame {frame}: {player.name} is at {player.position} with {player.hp} hp")
