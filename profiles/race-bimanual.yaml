# The race, with the left hand, the right hand and both together.
version: 2
pilot: Bimanual racer

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: mi
  intents: [right_hand, left_hand, both_hands, rest]
  idle: rest

# For a calmer race than the quickest, set a budget:
# control:
#   false_commands_per_minute: 2

mapping:
  race:
    right_hand: green
    left_hand: purple
    both_hands: yellow
    rest: grey
