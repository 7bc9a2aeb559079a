# A long tour of six rooms, with turns to both sides.
version: 1
name: House
facing: north
plan: |
  # # = = # # # # = = = # # # = = # #
  # F K K O K # L S S S P # W B B L #
  # . . . . . # . . t . . # W B B . =
  = . . 1 . . + . . 2 . . + . . 3 . =
  = C T . . P # A . . . R # . . . . #
  # C T . . . # P V V . R # D . . P #
  # # # + # # # # # # # # # # # + # #
  # P . . . W # U U N P # R R . . . #
  # R . . . W # . . . . # . . . . D =
  # . . @ . . # . 5 . . + . . . 4 D =
  # L . . . . # P . . . # L A . . P #
  # # # E # # # # = = # # # = = # # #
