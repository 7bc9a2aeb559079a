# A trainer for fine control: steer a cursor up and down into one of four targets.
version: 2
pilot: Cursor trainee

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: mi
  intents: [right_hand, left_hand]
  window_s: 0.5
  step_s: 0.25

decoder: cursor-csp

mapping:
  cursor: {right_hand: up, left_hand: down}
