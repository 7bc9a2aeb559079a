# The race, with two imageries: one after the other gives the third command.
version: 2
pilot: Two-imagery racer

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: mi
  intents: [right_hand, left_hand, rest]
  idle: rest

control:
  # false_commands_per_minute: 2   # for a calmer race than the quickest
  sequence_s: 4              # the most time between the two halves of a sequence

mapping:
  race:
    right_hand: green
    left_hand: purple
    left_hand then right_hand: yellow
    rest: grey
