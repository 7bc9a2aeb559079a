# The virtual wheelchair, moving for as long as an imagery is kept up.
version: 2
pilot: Imagery driver

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: mi
  intents: [left_hand, right_hand, feet, rest]
  idle: rest                 # resting stops the chair

control:
  false_commands_per_minute: 1

mapping:
  wheelchair: {feet: forward, left_hand: left, right_hand: right}
