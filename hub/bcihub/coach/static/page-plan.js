// Plan a day: a list of steps that runs by itself.

import { get, pilotPath, request } from "./api.js";
import { button, fill, h, hint, labelled, message, outcome, pageOf, select } from "./dom.js";

const KINDS = {
  check: ["Electrode check", "Goes on once every electrode has been good for 3 s."],
  calibrate: ["Calibration", "The new model is used if it is not clearly worse."],
  "warm-up": ["Warm-up", "One game, and a short one where it can be."],
  play: ["Games", ""],
  drill: ["Drill", "A short race over only the pads that need practice."],
  break: ["Break", ""],
};
const STATES = {
  running: "Now",
  done: "Done",
  skipped: "Skipped",
  failed: "Failed",
  ended: "Ended",
};

export async function planPage(pilot) {
  const path = `${pilotPath(pilot.id)}/plan`;
  const { steps, problem } = await get(path);
  const [line, attempt] = outcome();
  const list = h("ol.stack.plain");
  const gamesFor = (kind) => pilot.games.filter((game) => kind !== "drill" || game.drills);

  /** Draw the list again, and put the focus on the control `name` of one step. */
  function draw(index, name) {
    fill(list, steps.map(card));
    const controls = list.children[index]?.querySelectorAll("button:enabled") ?? [];
    ([...controls].find((each) => each.textContent === name) ?? controls[0])?.focus();
  }

  function card(step, i) {
    const [kind, about] = KINDS[step.kind];
    const title = step.kind === "play" && pilot.games.length === 1 ? pilot.games[0].title : kind;
    const act = (name, disabled, action) => {
      const element = button(".quiet", name, () => draw(action(), name));
      return Object.assign(element, { disabled, ariaLabel: `${name}: step ${i + 1}` });
    };
    const moveTo = (to) => (steps.splice(to, 0, ...steps.splice(i, 1)), to);
    const remove = () => (steps.splice(i, 1), Math.min(i, steps.length - 1));
    return h(
      "li.card.stack",
      h(
        ".row",
        h("span.badge", { "aria-hidden": "true" }, String(i + 1)),
        h(".grow", h("h2", title), about && hint(about)),
        act("Up", i === 0, () => moveTo(i - 1)),
        act("Down", i === steps.length - 1, () => moveTo(i + 1)),
        act("Remove", false, remove),
      ),
      h(".row.settings", settings(step, gamesFor(step.kind), pilot.actions)),
    );
  }

  function add(kind) {
    const game = gamesFor(kind)[0]?.name ?? "";
    steps.push({ kind, game, runs: 1, pads: [], pad_count: 8, minutes: 3 });
    draw(steps.length - 1);
  }

  async function save() {
    await request("PUT", path, { steps });
    location.hash = pageOf(pilot.id);
  }

  draw();
  const possible = Object.keys(KINDS).filter((kind) => !plays(kind) || gamesFor(kind).length);
  return [
    h(
      "header",
      h("h1", "Plan a day"),
      h("p.muted", "The steps run one after another, by themselves. You can skip any of them."),
    ),
    problem && message(".caution", `The saved plan cannot be read. ${problem}`),
    list,
    h(
      "fieldset.field",
      h("legend", "Add a step"),
      h(
        ".row",
        possible.map((kind) => button("", KINDS[kind][0], () => add(kind))),
      ),
    ),
    line,
    button(".primary.start", "Save the plan", () => attempt(save)),
  ];
}

const plays = (kind) => ["warm-up", "play", "drill"].includes(kind);

function settings(step, games, actions) {
  const number = (label, key, min, max, by = 1) => {
    const onchange = (event) => (step[key] = Number(event.target.value));
    return labelled(
      label,
      h("input", { type: "number", value: step[key], min, max, step: by, onchange }),
    );
  };
  const pad = ({ value, label, color }) => {
    const onchange = (event) => {
      step.pads = [
        ...step.pads.filter((each) => each !== value),
        ...(event.target.checked ? [value] : []),
      ];
    };
    const input = h("input", { type: "checkbox", checked: step.pads.includes(value), onchange });
    return h("label.pill", { "--color": color }, input, label);
  };
  const titles = games.map(({ name, title }) => [name, title]);
  return [
    plays(step.kind) &&
      games.length > 1 &&
      labelled(
        "Game",
        select(titles, step.game, (name) => (step.game = name)),
      ),
    ["play", "drill"].includes(step.kind) && number("Times", "runs", 1, 20),
    step.kind === "drill" && [
      number("Number of pads", "pad_count", 4, 16),
      h("fieldset.field", h("legend", "Pads"), h(".row", (actions[step.game] ?? []).map(pad))),
    ],
    step.kind === "break" && number("Minutes", "minutes", 0, 120, "any"),
  ];
}

/** The steps of a plan that is running or has run, each with how it went. */
export function planSteps(steps) {
  const item = ({ title, state, summary }) =>
    h(
      "li",
      { "aria-current": state === "running" && "step" },
      title,
      " ",
      STATES[state] &&
        h(`span.tag${{ done: ".good", failed: ".caution" }[state] ?? ""}`, STATES[state]),
      summary.length > 0 && hint(summary.join(" ")),
    );
  return h("ol.plan", steps.map(item));
}
