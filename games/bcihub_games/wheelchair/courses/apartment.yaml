# Three checkpoints, out and back. Each way takes 14 commands at best.
version: 1
name: Apartment
facing: north
out_and_back: true
max_commands: 22
plan: |
  # # = = = # # # = = # # #
  # L S S S P # K K K O F #
  = . . t . . # . . . . . #
  = A . 1 . . + . 2 . T C =
  # . . . . R # P . . T C =
  # V . @ . R # # + # # # #
  # P . . . . # W . 3 . L #
  # # # E # # # W . . B B =
  # # # # # # # P . . B B =
  # # # # # # # D D . . P #
  # # # # # # # = = # # # #
