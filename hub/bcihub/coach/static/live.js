// The run under way: how it stands, its controls, and the settings that can change meanwhile.

import {
  button,
  changed,
  fill,
  h,
  hint,
  message,
  outcome,
  percent,
  setText,
  spaced,
} from "./dom.js";
import { openEditor } from "./editor.js";
import { drawAxes, evidenceView } from "./evidence.js";
import { order } from "./feed.js";
import { drawGroup } from "./fields.js";
import { drawElectrodes, drawEvents, tracesView } from "./gauges.js";
import { planSteps } from "./page-plan.js";

const PAUSABLE = ["waiting", "running", "menu", "asking"];
const CONTROLS = [
  ["release", ".primary", "Release the stop", (status) => status.stopped],
  ["wake", "", "Wake", (status) => status.standby],
  ["pause", "", "Pause", (status) => PAUSABLE.includes(status.phase) && !status.stopped],
  ["resume", ".primary", "Resume", (status) => status.paused_by],
  ["next", "", "Play again", (status, run) => run.activity === "play" && status.phase === "over"],
  ["next", "", "Go on", canGoOn],
  ["skip", "", "Skip this step", (status) => status.steps?.length > 0],
  ["quit", "", "End", () => true],
];
const TESTS = { blinks: "Blink test", "closed-eyes": "Closed-eyes test" };

const decides = (status) => Object.keys(status.thresholds ?? {}).length > 0;

/** Enter in the pilot's window does the same: it ends a briefing, a break or a message. */
function canGoOn(status, run) {
  if (status.awaits_go_ahead) return true;
  if (run.headless || status.tests) return false;
  return (
    ["calibrate", "screen"].includes(run.activity) ||
    (run.activity === "plan" && status.phase !== "running")
  );
}

export async function liveView(pilot, run) {
  const adjusting =
    ["play", "control", "plan"].includes(run.activity) &&
    !pilot.problem &&
    (await adjustments(pilot, run));
  const title = h("h1.grow");
  const state = h("p.state", { role: "status" });
  const listening = h("p.small");
  const progress = h("progress", { "aria-label": "Progress" });
  const notices = h(".stack", { role: "log", "aria-label": "Notices so far" });
  const buttons = CONTROLS.map(([action, kind, label]) => button(kind, label, () => order(action)));
  const evidence = adjusting && evidenceView(pilot.inputs, adjusting.thresholds);
  const [traces, tests] = [tracesView(), testsView(pilot)];
  const [axes, electrodes, events, steps] = [h(".stack"), h(".stack"), h("ol.events"), h("")];
  const card = (kind, name, ...parts) => h(`section.card.stack${kind}`, h("h2", name), parts);
  const howTo = hint(
    "Each bar shows how sure bcihub is that the pilot means this. A command is sent when a bar passes its black mark, the threshold. Drag the mark to change that.",
  );
  const cards = {
    evidence: card(
      ".broad",
      "Evidence",
      evidence && evidence.element,
      axes,
      adjusting && adjusting.line,
      listening,
      howTo,
    ),
    events: card("", "Last commands", events),
    tests: card(".whole", "Tests", tests.element),
    traces: card(".broad", "Signal", traces.element),
    electrodes: card("", "Electrodes", electrodes),
    steps: card(".whole", "The plan", steps),
  };

  function update(now) {
    const { status } = now;
    const [kind, words] = standing(now);
    setText(title, status.headline);
    setText(state, words);
    state.className = `state ${kind}`;
    progress.hidden = status.progress == null;
    progress.value = status.progress ?? 0;
    CONTROLS.forEach(([, , , offered], i) => (buttons[i].hidden = !offered(status, now)));
    // A button that gives way to its opposite hands the focus on, but never to "Release".
    if (document.activeElement.hidden)
      buttons
        .slice(1)
        .find((each) => !each.hidden)
        .focus();
    const recent = status.notices.slice(-3);
    if (changed(notices, recent))
      fill(
        notices,
        recent.map((text) => message(".small", text)),
      );
    const hasSignal = status.electrodes?.length > 0;
    cards.evidence.hidden = cards.events.hidden = !(hasSignal && decides(status));
    cards.traces.hidden = cards.electrodes.hidden = !hasSignal;
    cards.tests.hidden = !status.tests;
    cards.steps.hidden = !status.steps?.length;
    if (changed(steps, status.steps ?? [])) fill(steps, planSteps(status.steps ?? []));
    const share = status.listening_share;
    setText(listening, share == null ? "" : `Listening ${percent(share)} of the time.`);
    if (evidence && decides(status)) evidence.update(status);
    howTo.hidden = !cards.evidence.querySelector(".mark");
    drawAxes(axes, status.axes ?? []);
    drawEvents(events, status, pilot.actions ?? {});
    drawElectrodes(electrodes, status.electrodes ?? [], status.missing ?? []);
    traces.update(status);
    if (status.tests) tests.update(status);
  }

  update(run);
  const simulated = pilot.simulated && h("span.tag.caution", "Simulated pilot");
  const gauges = h(".live", Object.values(cards));
  return {
    update,
    content: [
      h("header.row", title, simulated, buttons),
      state,
      progress,
      gauges,
      notices,
      adjusting && adjusting.element,
    ],
  };
}

function standing({ status, ending }) {
  if (status.stopped) return ["bad", "Stopped. Nothing is sent until you release the stop."];
  if (ending) return ["caution", "Ending…"];
  if (status.awaits_go_ahead) return ["caution", status.notices.at(-1)];
  if (status.no_signal) return ["bad", "No signal is arriving."];
  if (!status.electrodes?.length && status.headline === "Starting")
    return ["caution", "Getting ready…"];
  if (status.tests?.say)
    return ["good", `Say: “${status.tests.say}” ${Math.ceil(status.tests.left_s)}\u00a0s`];
  if (!decides(status) || !status.electrodes.length)
    return ["good", "No commands are sent during this."];
  const heard = status.still_heard.filter((name) => name in status.thresholds).map(spaced);
  const but = heard.length ? `. Still heard: ${heard.join(", ")}` : "";
  if (!status.blocked && status.missing.length) {
    return ["caution", `The pilot is in control, without ${status.missing.join(", ")}`];
  }
  if (status.blocked) return ["caution", `Not listening: ${status.blocked}${but}`];
  if (status.phase === "menu")
    return ["good", "The home screen is listening. Devices get no commands."];
  return ["good", "The pilot is in control"];
}

function testsView(pilot) {
  const results = Object.keys(TESTS).map(() => h("p.grow.small", { role: "status" }));
  const rows = Object.entries(TESTS).map(([name, label], i) =>
    h(
      ".step",
      button("", label, () => order(`test-${name}`)),
      results[i],
    ),
  );
  const about = hint("They show that the cap records this pilot. Read each instruction aloud.");
  function update({ tests }) {
    Object.keys(TESTS).forEach((name, i) => {
      const result = tests.results[name];
      if (!changed(results[i], [result, tests.running === name])) return;
      const [kind, word] = { true: [".good", "Passed"], false: [".caution", "Failed"] }[
        result?.passed
      ] ?? ["", "Cannot tell"];
      fill(
        results[i],
        result
          ? [h(`span.tag${kind}`, word), " ", result.words]
          : tests.running === name && "Under way…",
      );
    });
  }
  const simulated =
    pilot.simulated && hint("The simulated pilot does not follow the instructions.");
  return { element: [about, simulated, rows], update };
}

async function adjustments(pilot, run) {
  const games =
    run.activity === "plan" || run.game === "home"
      ? pilot.games.map((each) => each.name)
      : [run.game];
  const targets = [...games, ...pilot.actuators, "hub"];
  const groups = (view, name) => view.sections?.find((each) => each.name === name).groups ?? [];
  const draw = (view, editor) => {
    const inPlay = groups(view, "mapping").filter(({ place }) =>
      targets.includes(place.at(-1).toLowerCase()),
    );
    // Each intent's own threshold is beside its gauge.
    const others = groups(view, "control").filter(({ place }) => place.at(-1) !== "thresholds");
    const shown = [...inPlay.map((group) => ({ ...group, removes: [] })), ...others];
    return shown.map((group) => drawGroup(group, editor.change));
  };
  const editor = await openEditor(pilot, draw);
  const fieldOf = (intent) => {
    const fields = groups(editor.view, "control").flatMap((group) => group.fields);
    const own = fields.find(
      ({ place }) => place.at(-2) === "thresholds" && place.at(-1) === intent,
    );
    // A game's own choices share one threshold.
    return own ?? fields.find(({ place }) => String(place) === "control,threshold");
  };
  const [line, attempt] = outcome();
  const thresholds = {
    set: (intent, value) =>
      attempt(() => editor.saveNow([{ place: fieldOf(intent).place, value }])),
    isOwn: (intent) => Boolean(fieldOf(intent)?.value),
  };
  const about = h(
    "p.muted",
    "A saved change takes effect within a second, and stays in the profile.",
  );
  const element = h(
    "section.part",
    h("h2", "Adjust while it runs"),
    about,
    editor.body,
    editor.bar,
  );
  return { element, thresholds, line };
}
