# The virtual wheelchair, moving for as long as the pilot looks at a target.
version: 2
pilot: SSVEP driver

# Where the signal comes from. For a real headset, use one of these instead:
#   driver: {use: lsl}
#   driver: {use: brainflow, board: cyton, serial_port: COM3}
driver: {use: simulated, skill: 0.8}

photosensitive: false        # true refuses all flicker

paradigm:
  use: ssvep
  intents: [forward, left, right, rest]
  idle: rest                 # looking at the room stops the chair
  frequencies_hz: {forward: 13, left: 17, right: 21}
  window_s: 2

control:
  false_commands_per_minute: 1

mapping:
  wheelchair: {forward: forward, left: left, right: right}
