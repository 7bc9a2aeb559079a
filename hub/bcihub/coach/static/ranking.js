// What the search for better settings found, and a button that puts it into the profile.

import { button, h, hint, outcome, percent, spaced, table } from "./dom.js";
import { openEditor } from "./editor.js";

/** `onUsed` is called once the profile has changed. */
export function ranking(pilot, result, onUsed) {
  const [line, attempt] = outcome();
  const { recommendation: best, changes } = result;
  const ranks = (title, rows, name) =>
    h(
      "details",
      h("summary", `${title}: ${rows.length} tried`),
      table(
        [title, "Right", "Guessing can reach"],
        rows.map((row) => [
          name(row),
          percent(row.cv_balanced_accuracy),
          percent(row.chance_limit),
        ]),
      ),
    );
  const apply = async () => {
    await (await openEditor(pilot, () => [])).saveNow(changes);
    await onUsed();
    return "The profile has these settings now. Train again to get a model for them.";
  };
  const intents = best?.intents.length > 0 && `, with ${best.intents.map(spaced).join(", ")}`;
  return [
    best &&
      h(
        "p",
        changes.length
          ? `Recommended: the decoder ${best.decoder} and a window of ${best.window_s} s${intents || ""}. The best of many scores is partly luck, so check it on a new recording.`
          : "Nothing is clearly better than the settings in use.",
      ),
    changes.filter(({ place }) => place[0] === "mapping").map((each) => commands(pilot, each)),
    changes.length > 0 &&
      h(
        ".row",
        button(".primary", "Use these settings", () => attempt(apply)),
      ),
    line,
    hint(
      "A decoder is a way of reading the signal. A window is how many seconds of signal it reads at a time.",
    ),
    ranks("Decoders", result.decoders, (row) => row.decoder),
    ranks("Intents", result.subsets, (row) => row.intents.map(spaced).join(", ")),
    ranks("Windows", result.windows, (row) => `${row.window_s} s`),
  ];
}

/** What the pilot would have to do for each of a game's commands. */
function commands(pilot, { place: [, game], value }) {
  const label = (action) => pilot.actions[game]?.find((each) => each.value === action)?.label;
  const lines = Object.entries(value).map(
    ([trigger, action]) => `${spaced(trigger)} gives ${label(action) ?? action}`,
  );
  return h("p", `The commands in ${game} change too: ${lines.join("; ")}.`);
}
