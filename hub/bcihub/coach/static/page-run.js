// A training day: what can be started, or else the run under way.

import { get, pilotPath, post } from "./api.js";
import {
  anchor,
  button,
  check,
  fill,
  h,
  hint,
  link,
  message,
  outcome,
  reload,
  profileProblem,
} from "./dom.js";
import { follow } from "./feed.js";
import { isOwn, start, verdict } from "./jobs.js";
import { liveView } from "./live.js";
import { modelTitle } from "./page-models.js";
import { planSteps } from "./page-plan.js";

const LAST = {
  calibrate: "The last calibration",
  monitor: "The electrode check",
  screen: "The screening",
  plan: "The plan",
  train: "The training",
};

export function runPage(pilot, signal) {
  const page = h(".stack", { tabindex: -1 });
  let shown, live;

  async function show(state) {
    const wanted = shown;
    live = null;
    // A calibration or an edit changes what can be started, and a screening the set-up.
    const before = pilot.setup;
    pilot = await get(pilotPath(pilot.id));
    if (signal.aborted) return;
    if (pilot.setup !== before) return reload();
    const isLive = state.running && state.pilot === pilot.id && !state.on_files;
    const view = isLive && (await liveView(pilot, state));
    const content = view ? view.content : await idleView(pilot, state, () => show(state));
    if (wanted !== shown) return;
    const focused = page.contains(document.activeElement);
    live = view;
    fill(page, content);
    if (focused) page.focus({ preventScroll: true });
    scrollTo(0, 0);
  }

  follow((state) => {
    const now = `${state.number} ${state.running}`;
    if (now === shown) return live && live.update(state);
    shown = now;
    show(state).catch((error) => fill(page, message(".bad", error.message)));
  }, signal);
  return page;
}

async function idleView(pilot, state, refresh) {
  const more = [link(pilot, "screening", "Find what works"), link(pilot, "plan", "Plan a day")];
  const heading = h("header.row", h("h1.grow", "Run"), !pilot.problem && more);
  const last = state.pilot === pilot.id && !state.running && lastRun(pilot, state);
  if (pilot.problem) return [heading, last, profileProblem(pilot)];
  if (pilot.unconfirmed) return [heading, last, confirmation(pilot, refresh)];
  if (state.running) {
    const busy = state.on_files ? "A long job is under way." : `${state.name} is in a run.`;
    return [heading, message("", `${busy} Wait for it, or end it first.`)];
  }
  return [heading, last, steps(pilot, await get(`${pilotPath(pilot.id)}/plan`))];
}

function lastRun(pilot, state) {
  const { activity, error, recorded, status } = state;
  if (["compare", "evaluate", "channels"].includes(activity)) return null;
  if (!error && !state.summary?.length) return null;
  const [line, attempt] = outcome();
  const again = (label, job) =>
    isOwn(state, pilot) &&
    button("", label, () => attempt(async () => void (await start(pilot, job))));
  const ended = status.steps.findIndex(({ state }) =>
    ["failed", "ended", "waiting"].includes(state),
  );
  const { fullscreen, headless, learn, uncalibrated } = state;
  const goOn = { activity, first_step: ended, fullscreen, headless, learn, uncalibrated };
  const next = [
    ended >= 0 && again(`Go on from step ${ended + 1}`, goOn),
    activity === "calibrate" &&
      error &&
      recorded.length > 0 &&
      again("Train on its trials", { activity: "train", recordings: recorded }),
    activity === "screen" && link(pilot, "screening", "See the ranking", ".primary"),
    recorded.length === 1 && link(pilot, ["review", recorded[0]], "Review it"),
    recorded.length > 1 && activity !== "screen" && link(pilot, "recordings", "Review the runs"),
  ].filter(Boolean);
  const done = status.steps.length > 0 && planSteps(status.steps);
  const title = LAST[activity] ?? "The last run";
  return verdict(title, state, done, line, next.length > 0 && h(".row", next));
}

function steps(pilot, plan) {
  const [line, attempt] = outcome();
  const box = (checked) => h("input", { type: "checkbox", checked });
  const [fullscreen, quick, learn] = [box(), box(pilot.simulated), box()];
  const starter = (label, job, { primary, disabled } = {}) => {
    const begin = async () =>
      void (await start(pilot, { fullscreen: fullscreen.checked, ...job() }));
    const element = button(primary ? ".primary" : "", label, () => attempt(begin));
    element.disabled = Boolean(disabled);
    return element;
  };
  const needsModel = { primary: !plan.saved, disabled: !pilot.trained };
  const play = (game, uncalibrated) => () => ({
    activity: "play",
    game,
    uncalibrated,
    learn: learn.checked,
  });
  const playNow = !pilot.trained && !pilot.why_not_now;
  const whileUntrained = playNow
    ? "Playing now needs no calibration, and may not work for this pilot."
    : `Calibrate first. ${pilot.why_not_now}`;
  const games = pilot.games.map(({ name, title, about }) => [
    title,
    pilot.trained ? about : `${about} ${whileUntrained}`,
    [
      playNow && starter("Play now", play(name, true)),
      starter(`Play ${title.toLowerCase()}`, play(name, false), needsModel),
    ],
  ]);
  const devices = [
    "Devices alone",
    `Send commands to ${pilot.actuators.join(", ")}, with no game.`,
    starter("Start control", () => ({ activity: "control" }), needsModel),
  ];
  const home = [
    "Home screen",
    "The pilot picks games and the board by themselves, and can call a carer.",
    starter("Open home", () => ({ activity: "play", game: "home" }), { disabled: !pilot.trained }),
  ];
  const uses = [...games, pilot.has_home && home, pilot.actuators.length > 0 && devices].filter(
    Boolean,
  );
  const calibrate = () => ({ activity: "calibrate", headless: quick.checked });
  const followPlan = () => ({ activity: "plan", headless: quick.checked, learn: learn.checked });
  return [
    pilot.simulated &&
      message(".caution", [
        "The signal is simulated. Pick a real one under ",
        anchor(pilot, "headset", "Headset"),
        ".",
      ]),
    pilot.warnings.map((text) => message(".caution", text)),
    line,
    plan.saved &&
      step(
        "▶",
        "Follow the plan",
        hint(plan.titles.join(" · ")),
        starter("Start the plan", followPlan, { primary: true }),
      ),
    step(
      1,
      "Check the electrodes",
      hint("See which ones need more gel, before the pilot starts."),
      starter("Check electrodes", () => ({ activity: "monitor" })),
    ),
    step(
      2,
      "Calibrate",
      modelInUse(pilot),
      starter("Calibrate", calibrate, { primary: !pilot.trained }),
    ),
    uses.map(([title, about, begin], i) => step(i ? "or" : 3, title, hint(about), begin)),
    !uses.length &&
      step(
        3,
        "Play",
        h(
          "p",
          "No game has commands yet. Choose them in the ",
          anchor(pilot, "profile", "Profile"),
          ".",
        ),
      ),
    h(
      "",
      pilot.can_learn && check(learn, "Learn while playing, and keep the model if it gets better"),
      check(fullscreen, "The pilot's window fills the screen"),
      pilot.simulated &&
        check(quick, "Quick: calibrations and plans at full speed, with no window"),
    ),
  ];
}

function modelInUse(pilot) {
  const { model } = pilot;
  if (!model && pilot.trained) {
    return hint("No model is in use, and none is needed. Calibrating may still help.");
  }
  if (!model) {
    return hint([
      "There is no model yet. The pilot follows cues for some minutes, and bcihub learns their signals. ",
      "Not sure what suits this pilot? ",
      anchor(pilot, "screening", "Try each way of control"),
      ".",
    ]);
  }
  const doubt = model.spoiled.length
    ? "It learned from a recording that is marked as spoiled."
    : !pilot.trained
      ? "It is the simulated pilot's, and of no use to a person."
      : model.accuracy !== null && model.accuracy <= model.chance_limit && "It shows no control.";
  return [
    h("p.small", "In use: ", anchor(pilot, "models", `the model of ${modelTitle(model)}`)),
    doubt
      ? h("p.small.mistake", doubt)
      : hint("A new one takes its place only if it is not clearly worse."),
  ];
}

function step(number, title, about, begin) {
  const badge = h("span.badge", { "aria-hidden": "true" }, String(number));
  return h("section.card.step", badge, h(".grow", h("h2", title), about), h(".row", begin));
}

function confirmation(pilot, refresh) {
  const [line, attempt] = outcome();
  const device = ({ kind, use, options, actions }) =>
    h(
      ".device",
      h("h3", `${use} `, h("span.tag", kind)),
      Object.entries(options).map(([name, value]) =>
        h("p.small", `${name}: ${JSON.stringify(value)}`),
      ),
      actions.length > 0 && h("p", h("strong", "Is sent: "), actions.join(", ")),
    );
  const confirm = async () => {
    await post(`${pilotPath(pilot.id)}/confirm`, { based_on: pilot.text });
    await refresh();
  };
  return h(
    "section.card.stack.verdict.caution",
    h("h2", "Look over this pilot's devices"),
    h(
      "p",
      "This profile came from elsewhere. Nothing runs until you agree to what it connects to.",
    ),
    pilot.unconfirmed.map(device),
    line,
    h(
      ".row",
      button(".primary", "These are right", () => attempt(confirm)),
      link(pilot, "profile", "Change them"),
    ),
  );
}
