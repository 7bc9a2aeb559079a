"""Guesses which of Windows' code pages a text is in.

Detection libraries need sentences, and misread a file whose only clue is one name or one "µV".
"""

import locale
import re

_SIGNS = "µ°±²§€–—‘’“”„…«»\xa0"  # noqa: RUF001
# How Python keeps a byte that is not UTF-8.
_STRAY = re.compile("[\udc80-\udcff]")
_WORD = re.compile(r"[A-Za-z]{0,30}[^\0-\x7f][^\0-@\[-`{-\x7f]*")
# For each code page, the letters beyond ASCII of each language that is written in it.
_LATIN = {
    "cp1252": ("äöüß", "àâçéèêëîïôùûüœ", "áéíóúñü", "áàâãçéêíóôõú", "àèéìòù", "æøåé", "åäöé"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıİöşü",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž"),
}
# For the other alphabets, their commonest letters.
_ALPHABETS = {
    "cp1251": "оеаинтсрвлкмдпуяыьгбй",
    "cp1253": "αοιετσνηυρπκμλςάέίόήώγ",
    "cp1255": "יוהלארתבמשנםע",
    "cp1256": "اليمونرتبةعدس",
}
# For the code pages with two bytes a character, the pairs that hold the commonest ones.
_PAIRS = {
    "cp932": rb"[\x81-\x83\x88-\x97].",
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "cp936": rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc5].",
}
_NAMES = {
    **{page: f"Windows-{page[2:]}" for page in (*_LATIN, *_ALPHABETS)},
    **{"cp932": "Shift JIS", "cp949": "Windows-949", "cp936": "GBK", "cp950": "Big5"},
}


def decoded(data: bytes) -> tuple[str, str]:
    """The text of bytes that are not all UTF-8, and the name of what they were taken for."""
    text = data.decode(errors="surrogateescape")
    strays = len(_STRAY.findall(text))
    # A file that two editors have saved keeps most of its letters in UTF-8.
    if len(re.findall(r"[^\0-\x7f]", text)) >= 2 * strays:
        text = _STRAY.sub(lambda stray: _as_western(stray[0]), text)
        return text, f"UTF-8 with {strays} letter(s) in {_NAMES['cp1252']}"
    page = _likeliest(data)
    return data.decode(page, errors="replace"), _NAMES[page]


def _as_western(stray: str) -> str:
    return stray.encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _likeliest(data: bytes) -> str:
    """The code page that makes most of the text into words. A tie goes to this computer's own."""
    sample, own = _around_high_bytes(data), locale.getencoding()
    return max(_NAMES, key=lambda page: (round(_fit(sample, page), 2), page == own))


def _around_high_bytes(data: bytes) -> bytes:
    """The first 200 lines that are not ASCII, since a table may be long and nearly all digits."""
    lines: list[bytes] = []
    at = 0
    while len(lines) < 200 and (found := re.compile(rb"[\x80-\xff][^\r\n]*").search(data, at)):
        lines.append(data[max(at, found.start() - 30) : found.end()])
        at = found.end()
    return b"\n".join(lines)


def _fit(sample: bytes, page: str) -> float:
    """The share of the characters beyond ASCII that look like part of a word, or -1."""
    try:
        words = _WORD.findall(sample.decode(page))
    except UnicodeDecodeError:
        return -1.0
    total = sum(not each.isascii() for word in words for each in word)
    return sum(_fitting(word, page) for word in words) / max(total, 1)


def _fitting(word: str, page: str) -> float:
    odd = [each for each in word if not each.isascii()]
    if page in _PAIRS:
        common = sum(bool(re.fullmatch(_PAIRS[page], each.encode(page), re.S)) for each in odd)
        return common if len(odd) == len(word) else common / 2
    letters = [each if each == "İ" else each.lower() for each in odd if each not in _SIGNS]
    signs = len(odd) - len(letters)
    # Few signs stand in the middle of a word.
    if signs and re.search(rf"\w[{_SIGNS}](?<![’–—\xa0])\w", word):
        signs = 0
    is_mixed = len(odd) < len(word)
    if page in _LATIN:
        # A word of three or more letters that all have accents is hardly one.
        known = max(sum(each in language for each in letters) for language in _LATIN[page])
        return signs + (known if is_mixed or len(letters) < 3 else 0)
    if is_mixed or not (word[1:].islower() or word.isupper() or word.lower() == word):
        return signs
    # A little under 1, so that a word that fits two bytes a character as well is taken so.
    usual = _ALPHABETS[page]
    return signs + 0.95 * sum(1 if each in usual else each.isalpha() / 2 for each in letters)
