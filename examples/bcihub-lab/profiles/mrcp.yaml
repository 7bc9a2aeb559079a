# The scanning board, with one attempted movement as the switch.
version: 2
pilot: Movement potential pilot

driver: {use: simulated, skill: 0.8}

paradigm:
  use: mrcp
  movement: lift your foot

mapping:
  board: {attempt: select}

games:
  board: {step_s: 3, lag_s: 1.5}

# For a recording of another program, in which the event 'move' marks each movement's onset.
recording:
  events: {move: attempt}
