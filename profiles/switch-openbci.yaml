# One switch from an 8-channel OpenBCI Cyton, for the board or any switch program.
version: 2
pilot: OpenBCI switch user

# For the real board, put these lines in place of the simulated pilot:
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
#   signal: {labels: [Fp1, FC3, FC4, C3, Cz, C4, CP3, CP4]}    # as wired, from pin 1
driver: {use: simulated, skill: 0.8, channels: [Fp1, FC3, FC4, C3, Cz, C4, CP3, CP4]}

paradigm:
  use: mi
  intents: [grasp, rest]
  idle: rest

control:
  false_commands_per_minute: 0.5
  hold_s: 6

# To press the space bar in another program, take the # from these lines and the one below,
# and start it with 'bcihub run'.
# actuators:
#   - keyboard

mapping:
  board:
    grasp: select
    hold grasp: call
  # keyboard: {grasp: space}

games:
  board: {step_s: 2.5}
