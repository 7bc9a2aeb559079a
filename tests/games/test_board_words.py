import subprocess
import sys

import pygame
import pytest
from PIL import Image

from bcihub.api import Say, Setup, UserError
from bcihub_games.board.game import Board
from bcihub_games.board.words import english, learned
from laggy_pilot import hold_until_over, select_until_over, send

DIRECT = {"direct": True, "selections": True}
OWN_WORDS = "learned-words.tsv"


def spelling(folder=None, words="english", **options):
    """A board that is open on its letters."""
    game = Board(Board.Options(words=words, **options))
    game.check()
    game.start(Setup(folder=folder, **DIRECT))
    if game.talk.grid_name == "Home":
        pick(game, "Spell")
    return game


def pick(game, *labels):
    """Of a letter and a word that look alike, this takes the letter."""
    for label in labels:
        send(game, [each.name for each in game.choices() if each.label == label][-1])


def spell(game, text):
    pick(game, *("Space" if letter == " " else letter for letter in text))


def offered(game):
    return [each.label for each in game.choices() if each.row == 0 and each.label.strip()]


def board_of(tmp_path, *rows):
    path = tmp_path / "board.yaml"
    path.write_text("version: 1\ngrids:\n  Own:\n" + "".join(f"    - {r}\n" for r in rows), "utf-8")
    return path


def test_words_are_completed_and_followed_in_cells_that_stay_put():
    game = spelling()
    places = [(each.name, each.box) for each in game.choices()]
    spell(game, "THA")
    place = offered(game).index("THANK")
    spell(game, "N")
    assert offered(game)[place] == "THANK"
    pick(game, "THANK", "YOU", "Space", "?", "Speak")
    assert game.talk.message.text == "THANK YOU? "
    assert game.requests() == [Say("thank you?")]
    assert [(each.name, each.box) for each in game.choices()] == places


def test_one_delete_takes_back_a_wrong_word_and_an_empty_cell_does_nothing():
    game = spelling()
    spell(game, "TOM")
    pick(game, "TOMORROW", "Delete")
    spell(game, "QQ")
    pick(game, " ")
    assert game.talk.message.text == "TOMQQ"


def test_only_grids_of_letters_get_words_and_only_when_asked():
    plain, game = spelling(words=None), spelling(word_cells=4)
    assert (len(plain.choices()), len(game.choices())) == (36, 40)
    assert {each.weight for each in plain.choices()} == {1}
    pick(game, "Numbers")
    assert len(game.choices()) == 16


def test_likely_letters_weigh_more_and_the_call_keeps_an_even_share():
    game = spelling()
    spell(game, "Q")
    weights = {each.label: each.weight for each in game.choices()}
    assert weights["U"] > 5 > 0.1 > weights["Z"]
    mean = sum(each.weight for each in game.choices()) / len(game.choices())
    assert weights["Call carer"] == weights["Delete"] == pytest.approx(mean, abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_words_save_selections_and_pilots_who_slip_still_finish(seed):
    text = "Where is Zyx? I want 2 of them, please."
    sure = select_until_over(spelling(task=text), None)
    assert (sure.details["text"], sure.details["accuracy"]) == (text.upper(), 1)
    assert sure.details["selections"] < 0.8 * len(text)
    game = spelling(task=text)
    assert select_until_over(game, lambda: [c.name for c in game.choices()], seed, 0.2).finished
    switch = Board(Board.Options(words="English", task="good morning"))
    switch.start(Setup(controls={"select": "feet"}))
    assert hold_until_over(switch, ["select"], seed, false_per_minute=1).finished


def test_a_pilot_who_listens_hears_the_offered_words():
    game = Board(Board.Options(words="english", task="hello"))
    game.start(Setup(controls={"select": "high", "next": "low"}, selections=True))
    assert game.requests() == [Say("Spell hello. " + ", ".join(offered(game)).lower())]


def test_a_name_is_learned_once_and_forgotten_if_deleted(tmp_path):
    game = spelling(tmp_path)
    spell(game, "ZOLTQ ")
    pick(game, "Delete word")
    spell(game, "ASK ZOLTAN")
    pick(game, "Speak", "Speak", "Space", "Clear", "Delete", "Clear")
    kept = (tmp_path / OWN_WORDS).read_text().splitlines()[2:]
    assert kept == ["ask\t1", "zoltan\t1", ".\task\t1", "ask\tzoltan\t1"]
    later = spelling(tmp_path)
    spell(later, "ASK ")
    assert "ZOLTAN" in offered(later)
    practice = spelling(tmp_path, task="ask zoltan")
    spell(practice, "ASK Z")
    assert "ZOLTAN" not in offered(practice)


def test_learning_can_be_switched_off(tmp_path):
    spell(spelling(tmp_path, learn_words=False), "ZOLTAN ")
    assert [path.name for path in tmp_path.iterdir()] == ["text.txt"]


def test_what_a_coach_erases_stays_erased_even_during_a_run(tmp_path):
    game, path = spelling(tmp_path), tmp_path / OWN_WORDS
    spell(game, "ZOLTAN ZED ")
    pick(game, "Clear")
    path.write_text(path.read_text().replace("\nzoltan\t1\n", "\nZsuzsa\n"))
    spell(game, "HI Z")
    assert "ZSUZSA" in offered(game)
    assert "zoltan" not in path.read_text()
    path.unlink()
    spell(game, "OO ")
    assert "zed" not in path.read_text()


def test_the_rarest_of_the_oldest_words_make_room(tmp_path, monkeypatch):
    monkeypatch.setattr(learned, "MAX_WORDS", 2)
    spell(spelling(tmp_path), "AA AA BB CC ")
    assert set(spelling(tmp_path).talk._learned.counts.words) == {"aa", "cc"}


def test_text_and_words_survive_being_killed(tmp_path):
    script = f"""
import pathlib
from bcihub.api import Command, Setup
from bcihub_games.board.game import Board
game = Board(Board.Options(words="english"))
game.start(Setup(folder=pathlib.Path({str(tmp_path)!r}), direct=True))
def pick(*labels):
    for label in labels:
        name = [each.name for each in game.choices() if each.label == label][-1]
        game.command(Command(0, "board", name))
pick("Spell")
while True:
    pick(*"ZOLTAN", "Space")
    print(flush=True)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        assert all(child.stdout.readline() for _ in range(3))
        child.kill()
    game = spelling(tmp_path)
    assert game.talk.message.text.startswith("ZOLTAN " * 3)
    pick(game, "Clear", "Z")
    assert "ZOLTAN" in offered(game)


def test_damaged_own_words_are_named_and_left_alone_while_the_board_goes_on(tmp_path):
    (tmp_path / OWN_WORDS).write_text("tea 3\ncoffee three\n")
    game = spelling(tmp_path)
    spell(game, "HI TH")
    assert game.talk.problem.startswith(f"Not learning words: {OWN_WORDS}, line 2: 'coffee three'")
    assert "THE" in offered(game)
    assert (tmp_path / OWN_WORDS).read_text() == "tea 3\ncoffee three\n"


def test_obscene_words_come_only_to_a_pilot_who_uses_them_and_has_begun_one(tmp_path):
    game = spelling(tmp_path)
    for begun in ("FUC", "POR", "SHI", "CUN", "NIGG", "BITC"):
        spell(game, begun)
        assert not {"FUCK", "FUCKING", "PORN", "SHIT", "CUNT", "NIGGER", "BITCH"} & {*offered(game)}
        pick(game, "Clear")
    spell(game, "OH SHIT OH ")
    assert "SHIT" not in offered(game)
    spell(game, "SH")
    assert "SHIT" in offered(game)
    needed = ("urine", "vomit", "stroke", "breast", "rectum", "assist", "cocktail", "title")
    assert not any(map(english.is_obscene, needed))


@pytest.mark.parametrize(
    "content",
    [
        "möchte 90\nmüde\t70\nMorgen;20\nich 500\nich möchte 40\ne-mail 3\n",
        "ich\nmöchte\nmüde\nMorgen\n",
        "Ich möchte schlafen. Ich möchte bis Morgen ruhen, denn ich bin müde, so müde!",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_another_language_works_from_a_list_or_a_text(tmp_path, content, encoding):
    (tmp_path / "de.txt").write_text(content, encoding)
    board = board_of(tmp_path, "[{do: word}, {do: word}]", "[m, o, {do: speak}]")
    game = spelling(words=tmp_path / "de.txt", board=board, language="de")
    pick(game, "ich", "m")
    assert set(offered(game)) == {"möchte", "müde"}
    pick(game, "o")
    assert set(offered(game)) == {"möchte", "Morgen"}
    pick(game, "möchte", "Speak")
    assert game.requests() == [Say("ich möchte", "de")]


def test_a_vowel_sign_is_part_of_its_word(tmp_path):
    (tmp_path / "hi.txt").write_text("मुझे पानी चाहिए। मुझे चाय चाहिए।", "utf-8")
    game = spelling(words=tmp_path / "hi.txt", board=board_of(tmp_path, "[प, ा]"))
    pick(game, "प", "ा", "पानी")
    assert (game.talk.message.text, offered(game)[0]) == ("पानी ", "चाहिए")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (None, "There is no word list.*Set 'words' to english"),
        (b"", "holds no words"),
        (b"1 2\n3 4\n", "holds no words"),
        (b"tea 3\nmilk 2\ncake x2\n", "line 3: 'cake x2' is no word with its count"),
        (b"tea 3\nm\xfcde 2\n", "line 2: this is not UTF-8"),
        (b"tea 3\nmilk 2\nca\0\0", "line 3: this is damaged"),
    ],
)
def test_a_damaged_word_list_is_refused_before_the_run(tmp_path, content, message):
    if content is not None:
        (tmp_path / "words.txt").write_bytes(content)
    with pytest.raises(UserError, match=message):
        Board(Board.Options(words=tmp_path / "words.txt")).check()


def test_a_photo_is_shown_upright_and_a_damaged_one_is_named(tmp_path):
    photo, path = Image.new("RGB", (800, 400), "red"), tmp_path / "cup.jpg"
    photo.paste("blue", (400, 0, 800, 400))
    lying_on_its_side = Image.Exif()
    lying_on_its_side[0x0112] = 6
    photo.save(path, exif=lying_on_its_side)
    board = board_of(tmp_path, "[{say: A drink, picture: cup.jpg}]")
    surface = pygame.Surface((640, 304))
    spelling(board=board).draw(surface)
    assert surface.get_at((320, 110)).r > 240 < surface.get_at((320, 210)).b
    for content in (path.read_bytes()[:2000], b"", b"no picture"):
        path.write_bytes(content)
        with pytest.raises(UserError, match=r"line 4: .*cup\.jpg is damaged.*PNG or JPEG"):
            spelling(board=board)
    path.unlink()
    with pytest.raises(UserError, match="line 4: there is no picture"):
        spelling(board=board)


def test_the_call_can_be_in_the_pilots_language_and_free_use_ends_as_finished():
    game = spelling(language="pt_BR", call_words="Preciso de ajuda")
    pick(game, "Call carer")
    assert game.requests() == [Say("Preciso de ajuda", "pt-BR")]
    assert game.result().finished
    assert game.result().details == {"selections": 2, "undone": 0, "free_use": True}
    with pytest.raises(ValueError, match="short tag"):
        Board.Options(language="German")
