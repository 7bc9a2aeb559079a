# A first trainer: raise a bar by imagining a movement. Needs no calibration.
version: 2
pilot: Bar trainee

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

paradigm:
  use: mi
  intents: [grasp, rest]
  idle: rest

decoder: mu-power            # compares the mu rhythm with the pilot's own baseline

mapping:
  feedback-bar: {grasp: raise, rest: rest}
