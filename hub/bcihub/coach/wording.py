"""Messages that were written for a terminal, reworded for someone who has only the console."""

import re

_REWORDINGS = {
    r"Make one with 'bcihub calibrate' or .*--model\.": "Calibrate, or train on recordings.",
    r"Run 'bcihub calibrate', and leave out --uncalibrated\.": "Calibrate first.",
    r"To use it, leave out --uncalibrated from now on\.": "The next run uses it.",
    r"Runs use it only with --model, or once it is picked in the console": "It waits under Models",
    r" It is saved as .*\.bcimodel\.": "",
    r"Say what each event means under 'recording: events:' in the profile, or record with "
    r"'bcihub calibrate'\.": "Under Profile, choose the intents or say what each event means.",
    r"let 'bcihub compare' find": "let “Find better settings” under Recordings find",
    r"give (the games'|their) recordings to 'bcihub train'": r"train on \1 recordings",
    r"Let it learn in games with 'bcihub play --learn'": "Let it learn while playing",
    r"--learn changes nothing": "nothing is learned",
    r"Otherwise run 'bcihub calibrate'": "Otherwise calibrate",
    r"See 'bcihub doctor'": "See “Check this computer” under Headset",
    r"with 'bcihub monitor'": "with “Check electrodes” under Run",
    r"Check the cap and 'signal: labels:'": "Check the cap and its electrodes under Headset",
    r"With 'false_commands_per_minute: (\S+)' under 'control:'": r"With \1 false commands a minute "
    "allowed under Sensitivity in the Profile",
    r" in the console\.": ".",
    # A pilot's own files go by their names alone.
    r"(?<!\w)(?:[A-Za-z]:\\|/)[^'\"\n]*?[/\\](?:recordings|imported[/\\][^/\\]+)[/\\]": "",
}


def for_the_console(text: str) -> str:
    """`text`, pointing to the console's pages in place of commands, flags and folders."""
    for pattern, words in _REWORDINGS.items():
        text = re.sub(pattern, words, text)
    return text
