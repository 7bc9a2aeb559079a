version: 2
pilot: Speller sample
driver: {use: simulated, skill: 1, skills: {imagery: 0}, channels: [Cz, Pz, Oz], rate_hz: 125}
paradigm: p300
decoder: umm
calibration: {trials: 3, break_s: 1}
games:
  board: {board: letters.board.yaml, task: A, words: english, language: en, learn_words: false}
