"""Messages that were written for a terminal, reworded for someone who has only the console."""

import re

#: The button that does what a command does. Any message may name one, in any sentence.
_BUTTONS = {
    "calibrate": "“Calibrate”",
    "compare": "“Find better settings” under Recordings",
    "doctor": "“Check this computer” under Headset",
    "evaluate": "“Review” under Recordings",
    "inspect": "“Review” under Recordings",
    "monitor": "“Check electrodes” under Run",
    "play --learn": "“Learn while playing”",
    "train": "“Train on these” under Recordings",
}
#: What no rule can reword, with {} for any words. A test finds each of them in the source.
PHRASES = {
    "To use it, leave out --uncalibrated from now on.": "The next run uses it.",
    "Runs use it only with --model, or once it is picked in the console": "It waits under Models",
    " It is saved as {}.": "",
    "--learn changes nothing": "nothing is learned",
    "under 'recording: events:' in the profile": "under Imported files in the Profile",
    "Check the cap and 'signal: labels:'": "Check the cap and its electrodes under Headset",
    "With 'false_commands_per_minute: {}' under 'control:'": r"With \1 false commands a minute "
    "allowed under Sensitivity in the Profile",
    " in the console.": ".",
}
_COMMAND = re.compile(r"'bcihub ([a-z -]+)'")
# A sentence's last clause that offers a flag, as in ", or name a file with --model".
_FLAG_CLAUSE = re.compile(r"(?:,? (?:or|and) [^,.]*|, with(?:out)? )--[a-z-]+(?=\.)")
# A pilot's own files go by their names alone.
_FOLDER = re.compile(
    r"(?<!\w)(?:[A-Za-z]:\\|/)[^'\"\n]*?[/\\](?:recordings|imported[/\\][^/\\]+)[/\\]"
)


def for_the_console(text: str) -> str:
    """`text`, pointing to the console's pages in place of commands, flags and folders."""
    for phrase, words in PHRASES.items():
        # It must end with a word, or the dot in a file's name would pass for a full stop.
        text = re.sub(re.escape(phrase).replace(r"\{\}", "(.+?)") + r"(?!\w)", words, text)
    text = _COMMAND.sub(lambda found: _BUTTONS.get(found[1], found[0]), text)
    return _FOLDER.sub("", _FLAG_CLAUSE.sub("", text))
