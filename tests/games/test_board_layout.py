import pytest

from bcihub.api import Command, Setup, UserError
from bcihub_games.board.game import Board
from bcihub_games.board.layout import Layout

BOARD = """\
version: 1
grids:
  Home:
    - [yes, 1, {say: Grüß dich}]
    - [{label: More, open: my words}]
  My Words:
    - [{say: Thanks, open: Home}, {do: Delete Word}]
"""


def test_a_board_reads_as_a_carer_meant_it(tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(BOARD, encoding="utf-8-sig")
    layout = Layout(path)
    cells = [cell for grid in layout.grids for _, cell in layout.cells(grid)]
    assert [c.caption for c in cells] == ["yes", "1", "Grüß dich", "More", "Thanks", "Delete word"]
    assert layout.opens(cells[3]) == "My Words"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("my words", "my word", "line 5: there is no grid 'my word'.*Did you mean 'My Words'"),
        (", open: Home", "", "line 6: no cell leads from 'My Words' back to 'Home'"),
        ("version: 1", "version: 3\nvoices: 3", "line 1: this board is version 3.*Update"),
        ("say: Grüß", "sai: Grüß", "line 4: unknown key 'sai'.*Did you mean 'say'"),
        (", open: my words", "", "line 5: .*does nothing"),
        ("Delete Word", "delet", "line 7: .*Did you mean 'delete'"),
        ("yes, ", "a, " * 12, "line 4: .*at most 10"),
        ("yes, ", "[a, b], ", "line 4: .*a cell is a word"),
        ("My Words:", "home:", "line 6: two grids are 'home'"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    path = tmp_path / "mine.yaml"
    path.write_text(BOARD.replace(old, new), encoding="utf-8")
    with pytest.raises(UserError, match=f"mine.yaml, {message}"):
        Board(Board.Options(board=path)).check()


@pytest.mark.parametrize("deed", ["clear", "delete_word"])
def test_a_cell_that_types_and_then_erases_is_no_way_to_copy_a_text(tmp_path, deed):
    path = tmp_path / "mine.yaml"
    row = f"[{{type: X, do: {deed}}}, H, I, {{do: delete}}]"
    path.write_text(f"version: 1\ngrids:\n  Home:\n    - {row}\n")
    game = Board(Board.Options(board=path, task="HI"))
    game.start(Setup(direct=True, selections=True))
    game.command(Command(0, "board", "home_r1c2"))
    assert game.wanted() == "home_r1c3"
