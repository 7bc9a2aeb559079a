// One run gone through again, and marking it as spoiled.

import { get, pilotPath, request } from "./api.js";
import {
  capital,
  clock,
  duration,
  fill,
  formCard,
  h,
  hint,
  labelled,
  longDate,
  message,
  outcome,
  percent,
  plural,
  select,
  spaced,
  table,
} from "./dom.js";
import { recordingTags, recordingTitle } from "./page-recordings.js";
import { timeline } from "./timeline.js";

export async function reviewPage(pilot, signal, name) {
  const path = `${pilotPath(pilot.id)}/recordings/${encodeURIComponent(name)}`;
  const row = await get(path);
  const [line, attempt] = outcome();
  const body = h(".stack", message("", "Going through the recording again…"));
  const tags = h(".row", recordingTags(row));
  attempt(async () => {
    const review = await get(`${path}/review`).finally(() => fill(body));
    fill(body, parts(review, row));
  });
  const result = row.result?.time_s
    ? `Finished in ${row.result.time_s.toFixed(1)} s`
    : duration(row.facts.seconds);
  return [
    h("header", h("h1", recordingTitle(row)), h("p.muted", `${longDate(row.day)} · ${result}`)),
    tags,
    line,
    body,
    spoiledForm(path, row, () => fill(tags, recordingTags(row))),
  ];
}

function parts(review, row) {
  const drawing = h(".stack");
  const results = h(".stack");
  const show = (index) => {
    const shown = review.others[index] ?? review;
    fill(drawing, timeline(review, shown, row.facts.losses));
    fill(
      results,
      intentTable(shown),
      shown !== review &&
        hint(
          `This is what a threshold of ${percent(shown.threshold)} would have sent. The pilot would then have seen other feedback.`,
        ),
    );
  };
  const choices = review.others.map((each, i) => [i, percent(each.threshold)]);
  const threshold = select([["", "As it was"], ...choices], "", show);
  show("");
  const decided = review.lanes.length > 0;
  return [
    review.note && message("", review.note),
    h(
      "section.card.stack",
      h(
        "header.row",
        h("h2.grow", "Timeline"),
        choices.length > 0 && h(".inline", labelled("Threshold", threshold)),
      ),
      drawing,
    ),
    decided && h("section.card.stack", h("h2", "Each intent"), results),
    h(
      ".cards",
      choices.length > 0 &&
        h(
          "section.card.stack",
          h("h2", "With another threshold"),
          sweepTable(review),
          review.spare_s > 0 &&
            hint(
              "The pilot lets go after each hit, so a higher threshold looks worse here than it would be.",
            ),
        ),
      h("section.card.stack", h("h2", "Why nothing could be sent"), deafness(review, row)),
    ),
  ];
}

function intentTable({ tries }) {
  const all = Object.entries(tries);
  if (!all.length) return hint("Nothing was asked of the pilot in this run.");
  const active = all.filter(([, each]) => each.tries);
  const share = ([, each]) => each.right / each.tries;
  const [weakest, next] = [...active].sort((a, b) => share(a) - share(b));
  const row = ([name, { tries, right, wrong, median_delay_s }]) => [
    [
      capital(spaced(name)),
      " ",
      next &&
        name === weakest[0] &&
        share(weakest) < share(next) &&
        h("span.tag.caution", "weakest"),
    ],
    String(tries),
    `${right}\u00a0(${percent(right / tries)})`,
    String(wrong),
    String(tries - right - wrong),
    median_delay_s === null ? "–" : `${median_delay_s.toFixed(1)} s`,
  ];
  const { false_commands, rest_s } = totals(tries);
  return [
    active.length > 0 &&
      table(["Wanted", "Tries", "Right", "Wrong", "Nothing", "Delay"], active.map(row)),
    rest_s > 0 &&
      h("p", `At rest: ${plural(false_commands, "false command")} in ${Math.round(rest_s)} s.`),
    hint(
      "An intent is something that the pilot does on purpose. A try is judged by the first one that bcihub recognised. Point at a mark in the timeline to see what it sent.",
    ),
  ];
}

function totals(tries) {
  const sum = (key) => Object.values(tries).reduce((total, each) => total + each[key], 0);
  return Object.fromEntries(
    ["tries", "right", "wrong", "false_commands", "rest_s"].map((key) => [key, sum(key)]),
  );
}

function sweepTable(review) {
  const row = (label, { tries, fired }) => {
    const { right, wrong, false_commands } = totals(tries);
    return [label, ...[fired.length, right, wrong, false_commands].map(String)];
  };
  const tens = review.others.filter(({ threshold }) => Math.round(100 * threshold) % 10 === 0);
  const limits = review.lanes.flatMap((lane) =>
    lane.adjustable ? lane.thresholds.map(([, limit]) => percent(limit)) : [],
  );
  const used = new Set(limits).size === 1 ? `${limits[0]}, as it was` : "As it was";
  const rows = [row(used, review), ...tens.map((each) => row(percent(each.threshold), each))];
  return table(["Threshold", "Sent", "Right", "Wrong", "At rest"], rows);
}

function deafness({ reasons, warnings }, { facts }) {
  const row = ({ reason, times, seconds, share }) => [
    capital(reason),
    String(times),
    `${seconds.toFixed(1)}\u00a0s`,
    percent(share),
  ];
  const loss = ([start_s, length_s]) => {
    const length =
      length_s === null
        ? ", and did not come back"
        : length_s
          ? `, for ${length_s.toFixed(1)} s`
          : "";
    return h("p.small.mistake", `The signal was lost at ${clock(start_s)}${length}.`);
  };
  return [
    reasons.length
      ? table(["Reason", "Times", "Length", "Share"], reasons.slice(0, 8).map(row))
      : h("p", "bcihub listened all the time."),
    reasons.length > 1 &&
      h(
        "p",
        `In all, nothing could be sent for ${percent(reasons.reduce((sum, each) => sum + each.share, 0))} of the time in play.`,
      ),
    facts.losses.slice(0, 8).map(loss),
    warnings.map(hint),
  ];
}

function spoiledForm(path, row, onChange) {
  const reason = h("input", { maxlength: 200, autocomplete: "off" });
  const field = labelled("What went wrong", reason);
  const submit = h("button");
  const show = () => {
    field.hidden = row.spoiled !== null;
    submit.textContent = field.hidden ? "Count it again" : "Mark as spoiled";
  };
  show();
  const parts = [
    h("p.muted", "Training and progress leave a spoiled run out. Nothing is deleted."),
    field,
  ];
  return formCard("Was this run spoiled?", parts, submit, async () => {
    const spoiled = row.spoiled === null;
    await request("PUT", `${path}/spoiled`, { spoiled, reason: reason.value });
    row.spoiled = spoiled ? reason.value.trim() : null;
    show();
    onChange();
    return spoiled ? "It is marked as spoiled." : "It counts again.";
  });
}
