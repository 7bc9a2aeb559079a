"""bcihub compare"""

from typing import Annotated, Any

import typer

from bcihub.cli import output


def command(
    profile: output.ProfileArgument,
    recordings: output.RecordingsArgument,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, metavar="N", help="Processes to use. By default, every core."),
    ] = None,
    as_json: output.JsonFlag = False,
) -> None:
    """Rank decoders, subsets of intents and window lengths, and recommend a mapping."""
    from bcihub.store.profiles import load_profile
    from bcihub.training.comparison import compare

    with output.results(as_json) as document:
        loaded = load_profile(profile)
        with output.progress_bar() as progress:
            document |= compare(loaded, recordings, jobs or -1, output.warn, progress)
        _rank("Decoder", [(row["decoder"], row) for row in document["decoders"]])
        _rank("Intents", [(", ".join(row["intents"]), row) for row in document["subsets"]])
        _rank("Window", [(f"{row['window_s']:g} s", row) for row in document["windows"]])
        if best := document["recommendation"]:
            _recommend(best)
        else:
            output.say(f"No control is shown. {document['advice']}")


def _rank(heading: str, rows: list[tuple[str, dict[str, Any]]]) -> None:
    cells = [
        (
            name,
            output.percent(row["cv_balanced_accuracy"]),
            output.percent(row["chance_limit"]),
            "yes" if row["control_shown"] else "no",
        )
        for name, row in rows
    ]
    output.table([heading, "Accuracy", "Guessing can reach", "Above it"], cells)
    output.say("")


def _recommend(best: dict[str, Any]) -> None:
    output.say(
        f"Recommended: the decoder {best['decoder']}, and a window of {best['window_s']:g} s."
    )
    if best["intents"]:
        idle = f", with {best['idle']} as idle" if best["idle"] else ""
        output.say(f"Intents: {', '.join(best['intents'])}{idle}.")
    for game, lines in best["mapping"].items():
        if lines:
            output.say(f"mapping:\n  {game}:")
            output.say("\n".join(f"    {trigger}: {action}" for trigger, action in lines.items()))
    output.say("The best of many scores is partly luck. Check any change on a new recording.")
