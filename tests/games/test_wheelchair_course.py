import pytest

from bcihub.api import Document, UserError
from bcihub_games.wheelchair.course import read_course
from bcihub_games.wheelchair.game import Wheelchair

COURSE = """\
version: 1
facing: east
plan: |
  # # # # #
  # @ . S #
  # # + # #
  # 2 . 1 #
"""


def test_a_course_is_found_beside_the_profile_however_it_was_saved(tmp_path):
    (tmp_path / "ward.yaml").write_bytes(COURSE.replace("\n", "\r\n").encode("utf-16"))
    options = Document(tmp_path / "p.yaml", "course: ward.yaml").check(Wheelchair.Options)
    course = read_course(options.course)
    assert (course.name, course.start) == ("ward", (1, 1, 1))
    assert course.checkpoints == ((3, 3), (1, 3))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("+", "#", "line 7: there is no way through to checkpoint 1"),
        ("2 . 1", "2 P 1", "line 7: there is no way through"),
        ("version: 1", "version: 2\nlifts: 3", "line 1: this course is version 2.*Update"),
        ("S", "?", r"line 5: '\?' means nothing.*S sofa"),
        ("@ .", "@  ", "line 5: this row has 4 squares, where others have 5"),
        ("@", ".", "line 3: the plan has no '@'"),
        ("2 . 1", "3 . 1", "the plan has no '2'"),
        ("2 . 1", "1 . 1", "line 7: '1' is in the plan twice"),
        ("east", "eats", "line 2: .*Did you mean 'east'"),
        ("plan: |", "plan: >", "line 3: .*Write 'plan: |'"),
        ("S", "S" * 40, "limit of 30 by 30"),
        ("facing: east", "max_commands: 3", "line 2: max_commands is 3, but the shortest way"),
    ],
)
def test_a_mistake_is_named_with_its_line(tmp_path, old, new, message):
    path = tmp_path / "ward.yaml"
    path.write_text(COURSE.replace(old, new))
    with pytest.raises(UserError, match=message) as caught:
        Wheelchair(Wheelchair.Options(course=path)).check()
    assert "ward.yaml, line" in caught.value.cause


def test_a_misspelt_shipped_course_gets_the_nearest_name():
    with pytest.raises(UserError, match="Did you mean 'apartment'"):
        Wheelchair(Wheelchair.Options(course="appartment")).check()
