// The recordings by day: to review, to train on a choice of, and to import.

import { get, pilotPath } from "./api.js";
import {
  anchor,
  button,
  capital,
  duration,
  emptyCard,
  fill,
  h,
  link,
  longDate,
  outcome,
  percent,
  plural,
  spaced,
} from "./dom.js";
import { importForm } from "./import-form.js";
import { jobResult, start } from "./jobs.js";
import { ranking } from "./ranking.js";

const DAYS_AT_A_TIME = 5;
// By pilot and set-up, so that the ticks are still there after a look at another page.
const ticks = new Map();

export async function recordingsPage(pilot, signal) {
  const path = `${pilotPath(pilot.id)}/recordings`;
  const key = `${pilot.id} ${pilot.setup}`;
  const chosen = ticks.get(key) ?? ticks.set(key, new Set()).get(key);
  const justImported = new Set();
  const list = h(".stack");
  const bar = choiceBar(pilot, () => rows.filter((row) => chosen.has(row.name)));
  const cells = new Map();
  let rows;
  let daysShown = DAYS_AT_A_TIME;
  let reading = Promise.resolve();

  async function load() {
    rows = (await get(path)).recordings;
    for (const row of rows) if (!canTrain(row)) chosen.delete(row.name);
    draw();
  }

  function tick(some, on) {
    for (const row of some.filter(canTrain)) on ? chosen.add(row.name) : chosen.delete(row.name);
    for (const box of list.querySelectorAll("input[value]")) box.checked = chosen.has(box.value);
    bar.update();
  }

  function item(row) {
    const onchange = (event) => tick([row], event.target.checked);
    const box = h("input", {
      type: "checkbox",
      value: row.name,
      checked: chosen.has(row.name),
      disabled: !canTrain(row),
      onchange,
    });
    cells.set(row, h(".grow", description(pilot, row)));
    const review = anchor(pilot, ["review", row.name], "Review");
    review.ariaLabel = `Review ${recordingTitle(row)}`;
    return h(
      "li.row",
      h("label.check.title", box, h("strong", recordingTitle(row))),
      cells.get(row),
      review,
    );
  }

  function day([iso, all]) {
    const toggle = () => tick(all, !all.filter(canTrain).every((row) => chosen.has(row.name)));
    const whole = button(".quiet", "Tick the day", toggle);
    whole.ariaLabel = `Tick the day: ${longDate(iso)}`;
    return h(
      "section.card",
      h("header.row", h("h2.grow", longDate(iso)), whole),
      h("ul.rows", all.map(item)),
    );
  }

  function draw() {
    const days = [...Map.groupBy(rows, (row) => row.day)];
    const more = () => {
      daysShown += 2 * DAYS_AT_A_TIME;
      draw();
      list.children[daysShown - 2 * DAYS_AT_A_TIME].querySelector("button").focus();
    };
    cells.clear();
    fill(
      list,
      days
        .filter(([, all], i) => i < daysShown || all.some((row) => justImported.has(row.name)))
        .map(day),
      days.length > daysShown &&
        button(".start", `Show earlier days (${days.length - daysShown})`, more),
      !days.length &&
        emptyCard(
          "No recordings yet",
          "Each calibration and game is kept here. You can also import recordings.",
        ),
    );
    bar.update();
    reading = reading.then(readTheRest);
  }

  /** One at a time, so that the emergency stop never waits for a connection. */
  async function readTheRest() {
    for (const row of [...cells.keys()]) {
      if (signal.aborted) return;
      if (row.facts) continue;
      Object.assign(row, await get(`${path}/${encodeURIComponent(row.name)}`).catch(() => ({})));
      if (cells.has(row)) fill(cells.get(row), description(pilot, row));
      bar.update();
    }
  }

  /** The counts of trials go by the profile's intents. */
  async function followProfile() {
    Object.assign(pilot, await get(pilotPath(pilot.id)));
    await load();
  }

  await load();
  const jobs = {
    train: { title: "The training", draw: () => h(".row", link(pilot, "models", "See the model")) },
    compare: {
      title: "The search for better settings",
      draw: (result) => ranking(pilot, result, followProfile),
    },
  };
  const imported = (names) => (names.forEach((name) => justImported.add(name)), load());
  return [
    h(
      "header",
      h("h1", "Recordings"),
      h("p.muted", "Tick recordings from one day or several, and train a model on them."),
    ),
    jobResult(pilot, jobs, signal, load),
    h("details", h("summary", "Import recordings"), importForm(path, imported)),
    list,
    bar.element,
  ];
}

const canTrain = (row) => row.spoiled === null && !row.facts?.problem;

/** True if it is known that none of this set-up's active intents was cued in it. */
export function lacksTrials(pilot, { trials }) {
  const { intents, idle } = pilot.inputs[0];
  return trials && intents.length > 0 && intents.every((name) => name === idle || !trials[name]);
}

export const recordingTitle = ({ activity, time, file }) =>
  activity ? `${time} ${capital(activity.replaceAll("-", " "))}`.trim() : file;

export function recordingTags({ facts, spoiled, result, activity, drill }) {
  const tag = (kind, text) => h(`span.tag${kind}`, text);
  return [
    spoiled !== null && tag(".caution", spoiled ? `Spoiled: ${spoiled}` : "Spoiled"),
    facts?.losses.length > 0 &&
      tag(".caution", `Signal lost ${plural(facts.losses.length, "time")}`),
    drill && tag("", `Drill of ${drill}`),
    result?.left_early && tag("", "Left early"),
    result?.player === "recorded"
      ? tag("", "Recorded pilot")
      : facts?.simulated && tag("", "Simulated"),
    !activity && tag("", "Imported"),
  ];
}

function description(pilot, row) {
  const { facts, trials, result, in_the_model } = row;
  if (facts?.problem) return h("p.small.mistake", facts.problem);
  const count = Object.values(trials ?? {}).reduce((sum, each) => sum + each, 0);
  const words = [
    result?.time_s ? `Finished in ${result.time_s.toFixed(1)} s` : facts && duration(facts.seconds),
    facts ? plural(count, "trial") : "Reading…",
    count > 0 && lacksTrials(pilot, row) && "of other intents",
    facts?.listening_share != null && `listening ${percent(facts.listening_share)}`,
  ];
  const taught = in_the_model && h("span.tag.good", "In the model");
  return h(
    ".row.tight",
    h("span.muted.small", words.filter(Boolean).join(" · ")),
    taught,
    recordingTags(row),
  );
}

function choiceBar(pilot, chosen) {
  const [line, attempt] = outcome();
  const standing = h("span.grow", { role: "status" });
  const lacking = h("p.small");
  const starter = (kind, label, activity) =>
    button(kind, label, () =>
      attempt(
        async () =>
          void (await start(pilot, { activity, recordings: chosen().map((row) => row.name) })),
      ),
    );
  const row = h(
    ".row",
    standing,
    starter("", "Find better settings", "compare"),
    starter(".primary", "Train on these", "train"),
  );
  const element = h(".card.stack.save-bar.unsaved", line, row, lacking);

  function update() {
    const rows = chosen();
    const { intents } = pilot.inputs[0];
    const countOf = (name) => rows.reduce((sum, each) => sum + (each.trials?.[name] ?? 0), 0);
    const counts = intents.map((name) => `${countOf(name)} ${spaced(name)}`).join(", ");
    const none = rows.every((each) => each.trials) ? intents.filter((name) => !countOf(name)) : [];
    element.hidden = !rows.length;
    fill(standing, h("strong", plural(rows.length, "recording")), counts && ` with ${counts}`);
    lacking.hidden = !none.length;
    fill(
      lacking,
      `They hold no trials of ${none.map(spaced).join(" or ")}. Change `,
      anchor(pilot, ["profile", "method"], "the intents"),
      ", or say ",
      anchor(pilot, ["profile", "recording"], "what their events mean"),
      ".",
    );
  }
  return { element, update };
}
