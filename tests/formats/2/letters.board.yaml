version: 2
grids:
  home:
    - [{do: word}, A, B]
    - [E, {do: delete}, {say: Hello, picture: hello.png}]
