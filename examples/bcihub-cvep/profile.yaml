# The virtual wheelchair, one step for each target that the pilot looks at.
version: 1
pilot: c-VEP driver

driver: {use: simulated, skill: 0.8}

paradigm:
  use: cvep
  intents: [forward, left, right, back]

mapping:
  wheelchair: {forward: forward, left: left, right: right, back: back}
