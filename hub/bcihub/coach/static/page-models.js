// What each model learned, how they compare on the same runs, and choosing the one to use.

import { get, pilotPath, post } from "./api.js";
import {
  anchor,
  button,
  check,
  emptyCard,
  fill,
  formCard,
  h,
  hint,
  labelled,
  link,
  longDate,
  message,
  outcome,
  percent,
  plural,
  setMarkup,
  table,
} from "./dom.js";
import { jobResult, start } from "./jobs.js";
import { lacksTrials, recordingTitle } from "./page-recordings.js";

const MODELS_OFFERED = 8;
const RUNS_OFFERED = 8;
const TICKED = 3;

export async function modelsPage(pilot, signal) {
  const path = `${pilotPath(pilot.id)}/models`;
  let models = await get(path);
  const heading = h(
    "header.row",
    h("h1.grow", "Models"),
    link(pilot, "recordings", "Train on recordings"),
  );
  if (!models.length) {
    const how = [anchor(pilot, "run", "Calibrate"), " to teach bcihub this pilot's signals."];
    return [heading, emptyCard("No model yet", how)];
  }
  const [line, attempt] = outcome();
  const choice = h("select", { onchange: () => attempt(show) });
  const standing = h(".stack");
  const details = h(".stack");
  const pathOf = (name) => `${path}/${encodeURIComponent(name)}`;

  function list() {
    const option = (each) => h("option", { value: each.name, selected: each.in_use }, title(each));
    fill(choice, models.map(option));
  }

  async function show() {
    const model = models[choice.selectedIndex];
    fill(
      standing,
      standingOf(model, () => use(model.name)),
    );
    const { html } = await get(pathOf(model.name));
    if (choice.value === model.name) setMarkup(details, html);
  }

  const use = (name) =>
    attempt(async () => {
      await post(`${pathOf(name)}/use`);
      models = await get(path);
      list();
      await show();
      choice.focus();
    });

  list();
  attempt(show);
  const evaluate = { title: "The comparison", draw: (result) => scores(result, () => models, use) };
  const fitting = models.filter((each) => !each.misfit);
  const form = h(".stack");
  const ontoggle = () =>
    form.children.length || attempt(async () => void fill(form, await compareForm(pilot, fitting)));
  return [
    heading,
    h(".card.stack", labelled("Model", choice), standing, line),
    fitting.length > 1 &&
      h("details", { ontoggle }, h("summary", "Compare models on the same runs"), form),
    jobResult(pilot, { evaluate }, signal),
    details,
  ];
}

const when = (model) => `${longDate(model.created)}, ${model.created.slice(11, 16)}`;

export function modelTitle(model) {
  const score = model.accuracy === null ? "untested" : `${percent(model.accuracy)} right`;
  return `${when(model)} · ${score}${model.simulated ? " (simulated)" : ""}`;
}

function title(model) {
  const origin = model.learned_in_games ? "learned in games" : `decoder ${model.decoder}`;
  const none = model.accuracy !== null && model.accuracy <= model.chance_limit && "no control";
  return [modelTitle(model), none, origin, model.in_use && "in use"].filter(Boolean).join(" · ");
}

function standingOf(model, use) {
  if (model.in_use)
    return h("p.muted", "Runs use this model. Pick another to see it, or to use it.");
  if (model.misfit) return message(".caution", `This model cannot be used: ${model.misfit}.`);
  const note = h("span.muted", "It holds from the next run. No model is lost.");
  return h(".row", button(".primary", "Use this model", use), note);
}

async function compareForm(pilot, models) {
  const { recordings } = await get(`${pilotPath(pilot.id)}/recordings`);
  const offered = models.filter((each, i) => each.in_use || i < MODELS_OFFERED - 1);
  const first = [...offered].sort((a, b) => b.in_use - a.in_use).slice(0, TICKED);
  const box = (value, checked) => h("input", { type: "checkbox", value, checked });
  const ticked = (group) => [...group.querySelectorAll(":checked")].map((each) => each.value);
  const modelBoxes = h(
    "fieldset.field",
    h("legend", "Models"),
    offered.map((each) => check(box(each.name, first.includes(each)), title(each))),
  );
  const runBoxes = h("fieldset.field");
  const offerRuns = () => {
    const names = ticked(modelBoxes);
    const learned = offered.flatMap((each) => (names.includes(each.name) ? each.recordings : []));

    const isFair = (row) =>
      !lacksTrials(pilot, row) &&
      row.spoiled === null &&
      !["control", "home"].includes(row.activity) &&
      !learned.includes(row.file);
    const fair = recordings.filter(isFair).slice(0, RUNS_OFFERED);
    const run = (row, i) =>
      check(box(row.name, i < TICKED), `${longDate(row.day)}, ${recordingTitle(row)}`);
    const none = hint(
      "Every recording has taught one of them. Play once more, and compare them on that.",
    );
    fill(
      runBoxes,
      h("legend", "Recent runs that none of them learned from"),
      fair.length ? fair.map(run) : none,
    );
  };
  modelBoxes.addEventListener("change", offerRuns);
  offerRuns();
  return formCard(
    "Compare models",
    h(".cards", modelBoxes, runBoxes),
    h("button.primary", "Compare"),
    async () => {
      await start(pilot, {
        activity: "evaluate",
        models: ticked(modelBoxes),
        recordings: ticked(runBoxes),
      });
    },
  );
}

function scores({ models: rows, recordings }, models, use) {
  const body = h(".stack");
  const triesOf = (score) => score.hit_rate ?? score.selection_accuracy;
  const hasTries = rows.some((score) => triesOf(score) != null);
  const row = (score) => {
    const model = models().find((each) => each.name === score.name);
    if (score.problem) return [when(model), score.problem];
    const choose = button("", "Use", () => use(score.name).then(draw));
    choose.ariaLabel = `Use the model of ${when(model)}`;
    return [
      when(model),
      percent(score.balanced_accuracy),
      ...(hasTries ? [percent(triesOf(score))] : []),
      score.false_commands_per_minute?.toFixed(1) ?? "–",
      model.in_use ? h("span.tag.good", "In use") : choose,
    ];
  };
  const { trials, chance_limit } = rows.find((each) => !each.problem) ?? {};
  const draw = () =>
    fill(
      body,
      table(
        ["Model", "Trials right", ...(hasTries ? ["Tries that work"] : []), "False a minute", ""],
        rows.map(row),
      ),
      trials > 0 &&
        hint(
          `On ${plural(trials, "trial")} in ${plural(recordings.length, "recording")}, where guessing can reach ${percent(chance_limit)}. A difference under about ${Math.round(100 / Math.sqrt(trials))} points may be luck.`,
        ),
    );
  return draw();
}
