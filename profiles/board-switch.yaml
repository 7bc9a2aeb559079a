# The communication board, scanned with one imagery as a switch.
version: 2
pilot: Switch speller

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: mi
  intents: [grasp, rest]
  idle: rest

control:
  false_commands_per_minute: 0.5
  hold_s: 6                  # how long the imagery is kept up to call the carer

mapping:
  board:
    grasp: select
    hold grasp: call

games:
  board:
    step_s: 2.5              # seconds on each row or cell
    words: english           # or the path of a word list or a text, in any language
