"""Scripted pilots who follow a game's `wanted()`, late and not always rightly."""

import random

from bcihub.api import Command

TICK_S = 0.1


def send(game, *actions, phase="tap"):
    for action in actions:
        game.command(Command(game.time_s, "game", action, phase, intent="intent"))


def wait(game, seconds):
    for _ in range(round(seconds / TICK_S)):
        game.advance(TICK_S, {})


def select_until_over(game, others, seed=0, wrong=0.0, each_s=10.0):
    """One selection after another. `others()` gives what a wrong one may be."""
    rng = random.Random(seed)
    while not game.over:
        aim = game.wanted()
        game.advance(each_s, {})
        send(game, rng.choice([o for o in others() if o != aim]) if rng.random() < wrong else aim)
    return game.result()


def hold_until_over(game, actions, seed=0, wrong=0.0, false_per_minute=0.0, lag=1.0):
    """Press 1.5 to 2.5 s after the aim changes, and let go after 1.5 to 2 s, times `lag`."""
    rng = random.Random(seed)
    holds = {each.name for each in game.actions() if each.kind == "hold"}
    aim = held = press = None
    release_s = 0.0
    while not game.over:
        now_s, wanted = game.time_s, game.wanted()
        if wanted != aim:
            if held == aim:
                release_s = now_s + lag * rng.uniform(1.5, 2)
            aim = wanted
        if aim and aim != held and (not press or press[1] != aim):
            press = now_s + lag * rng.uniform(1.5, 2.5), aim
        elif not (aim or held or press) and rng.random() < false_per_minute * TICK_S / 60:
            press = now_s, rng.choice(actions)
        due = press and now_s >= press[0]
        if held and held != aim and (now_s >= release_s or due):
            send(game, held, phase="release")
            held = None
        if due:
            slip = rng.random() < wrong
            held = rng.choice([a for a in actions if a != press[1]]) if slip else press[1]
            send(game, held, phase="press" if held in holds else "tap")
            press, release_s = None, now_s + lag * rng.uniform(1.5, 2)
        game.advance(TICK_S, {})
    return game.result()
