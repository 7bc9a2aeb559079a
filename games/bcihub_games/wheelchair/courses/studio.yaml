# A first drive: one room, two turns and no doorways.
version: 1
name: Studio
facing: north
max_commands: 16
plan: |
  # # = = # = = # #
  # F K K O K P L #
  # . . . . . . . #
  = C . 1 . . 2 A =
  = T . . . . . S =
  # C . . . t 3 S =
  # R . @ . . . P #
  # R . . . V . . #
  # # # E # # # # #
