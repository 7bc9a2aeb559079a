# The board that comes with bcihub. Copy it to make your own. It opens on its first grid.
version: 1
grids:
  Home:
    - [{say: Yes}, {say: No}, {do: call}]
    - [{open: Spell}, {open: Needs}, {open: Chat}]
    - [{open: Answers}, {do: speak}, {do: end_call}]

  # Each row's letters start with a vowel, which makes it easy to find by ear. Delete comes
  # first, so that there is little chance of another mistake on the way to it.
  Spell:
    - [{do: delete}, A, B, C, D, {do: space}]
    - [E, F, G, H, ".", "?"]
    - [I, J, K, L, M, N]
    - [O, P, Q, R, S, T]
    - [U, V, W, X, Y, Z]
    - [{do: speak}, {open: Home}, {open: Numbers}, {do: delete_word}, {do: clear}, {do: call}]

  Numbers:
    - [{do: delete}, {open: Spell}, {do: space}, {do: call}]
    - [1, 2, 3, 4]
    - [5, 6, 7, 8]
    - [9, 0, ",", "!"]

  Answers:
    - [{say: Yes}, {say: No}, {say: I don't know}]
    - [{say: Please ask again}, {open: Home}, {do: call}]

  Needs:
    - [{open: Home}, {say: I am in pain}, {say: It is hard to breathe}, {do: call}]
    - [{say: I need suction}, {say: Please move me}, {say: I need the toilet}, {say: I am thirsty}]
    - [{say: I am too hot}, {say: I am too cold}, {say: I have an itch}, {say: I want to rest}]

  Chat:
    - [{open: Home}, {say: Hello}, {say: Thank you}, {do: call}]
    - [{say: "How are you?"}, {say: I am fine}, {say: I love you}, {say: That is funny}]
    - [{say: Please wait}, {say: That was a mistake}, {say: Tell me more}, {say: Goodbye}]
