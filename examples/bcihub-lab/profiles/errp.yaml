# The board by P300, with wrong selections undone when the pilot's brain objects to them.
version: 2
pilot: Error potential pilot

driver: {use: simulated, skill: 0.8}

paradigm:
  use: p300
  flashing: row_column
  repetitions: 3             # few rounds are quick, and make mistakes that are worth undoing
  stop_early: false

inputs:
  - paradigm: {use: errp, error_share: 0.3}
    control: {threshold: 0.5}

mapping:
  board: {error: undo}
  wheelchair: {error: undo}
  four-in-a-row: {error: undo}
