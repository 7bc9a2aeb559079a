# Only ever opened, and never run.
version: 2
pilot: Devices sample
driver: {use: rda, host: 127.0.0.1, port: 51234}
signal: {stream: Amplifier}
paradigm: {use: mi, intents: [left_hand, right_hand, feet, rest], idle: rest}
inputs: [jaw]
control:
  axes: {x: {dead_zone: 0.3}}
actuators:
  - {use: cybathlon-2024, wait_for_task: false}
  - {use: cortical-peaks, repeat_hz: 10}
  - {use: serial, port: COM3, axes: {servo: {message: "S{value}", neutral: 90, high: 180}}}
mapping:
  cybathlon-2024: {left_hand vs right_hand: x, feet: y}
  serial: {feet: servo}
  wheelchair: {left_hand vs right_hand: steer, clench: stop}
modes:
  cursor:
    cybathlon-2024: {left_hand vs right_hand: x, feet: a}
games:
  wheelchair: {mode: steer, course: hall}
  board: {words: english, word_cells: 3, call_words: Please come}
