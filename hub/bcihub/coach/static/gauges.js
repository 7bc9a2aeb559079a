// Draws the live figures of a run.

import { changed, fill, h, hint, labelled, select, spaced, svg } from "./dom.js";

const MOST_EVENTS = 6;
const SCALES_UV = [25, 50, 100, 200, 500, 1000];
// How many µV lie between two traces. It holds from run to run.
let scale_uv = 100;

export function drawEvents(list, { commands = [], blocks = [] }, actions) {
  // Blinks are many, and must not push every command off the list.
  const events = [...commands.slice(2 - MOST_EVENTS), ...blocks.slice(-2)];
  if (!changed(list, events)) return;
  const item = ({ time_s, reason, target, action, intent, phase }) => {
    const time = h("time", `${Math.round(time_s)} s`);
    if (reason) return h("li.blocked.small", time, `Not listening: ${reason}`);
    const known = actions[target]?.find((each) => each.value === action);
    const label = `${known?.label ?? action}${phase === "release" ? " off" : ""}`;
    const pill = h("span.pill", { "--color": known?.color }, label);
    return h("li", time, pill, h("span.small", spaced(intent)));
  };
  const newestFirst = events.sort((a, b) => b.time_s - a.time_s);
  fill(list, events.length ? newestFirst.map(item) : h("li.muted", "None yet."));
}

export function tracesView() {
  const box = h(".traces");
  const key = h(".scale.small.muted");
  const choices = SCALES_UV.map((each) => [each, `${each} µV a row`]);
  const scale = select(choices, scale_uv, (chosen) => (scale_uv = Number(chosen)));

  function update({ traces = {}, trace_s = 1, tests }) {
    const names = Object.keys(traces);
    if (changed(box, names)) {
      const frame = {
        viewBox: "0 -50 1000 100",
        preserveAspectRatio: "none",
        "aria-hidden": "true",
      };
      fill(
        box,
        names.map((name) => [h("span", name), svg("svg", frame, svg("polyline"))]),
      );
    }
    box.parentElement?.classList.toggle("roomy", Boolean(tests));
    box.style.setProperty("--seconds", trace_s);
    if (changed(key, [scale_uv, names.length > 0])) {
      fill(
        key,
        names.length
          ? [h("i"), `${scale_uv} µV, and 1\u00a0s between the lines`]
          : "There is nothing to draw.",
      );
    }
    // A trace may reach into its neighbours' rows, and no further.
    const height = (value_uv) =>
      Math.round(Math.min(120, Math.max(-120, (-100 * value_uv) / scale_uv)));
    box.querySelectorAll("polyline").forEach((line, row) => {
      const trace = traces[names[row]];
      const point = (value_uv, i) => `${Math.round((1000 * i) / trace.length)},${height(value_uv)}`;
      line.setAttribute("points", trace.map(point).join(" "));
    });
  }
  return { element: [box, h(".row", key, h(".inline", labelled("Scale", scale)))], update };
}

/** `missing` names those that have failed, and that control is doing without. */
export function drawElectrodes(box, electrodes, missing) {
  if (!changed(box, [electrodes, missing])) return;
  const isLeftOut = ({ name, state }) => missing.includes(name) && state !== "no signal";
  const kindOf = (each) =>
    isLeftOut(each)
      ? "left-out"
      : ({ good: "good", mains: "mains", "no signal": "free" }[each.state] ?? "poor");
  const placed = electrodes
    .filter((each) => each.position)
    .map((each) => ({ ...each, kind: kindOf(each) }));
  const faults = Map.groupBy(
    electrodes.filter((each) => kindOf(each) !== "good"),
    (each) => (isLeftOut(each) ? "failed, and done without" : each.state),
  );
  const fault = ([state, all]) => {
    const names =
      all.length === electrodes.length ? "All" : all.map((each) => each.name).join(", ");
    return h(
      "",
      h("strong", `${names}: ${state}`),
      hint(all[0].remedy ?? "It is taken back once it has been good for a while."),
    );
  };
  fill(
    box,
    placed.length > 0 && head(placed),
    faults.size ? [...faults].map(fault) : h("p.centred", `All ${electrodes.length} are good.`),
  );
}

/** Each electrode has a `name`, a `position` and a `kind`, and may have an `onclick`. */
export function head(electrodes, radius = roomFor(electrodes)) {
  const electrode = ({ name, kind, onclick, position: [x, y] }) =>
    svg(
      `g.electrode.${kind}`,
      { transform: `translate(${100 * x} ${-100 * y})`, onclick },
      svg("circle", { r: radius }),
      svg("text", { y: 0.25 * radius, "font-size": 0.7 * radius }, name),
    );
  return svg(
    "svg.head",
    { viewBox: "-145 -135 290 280", role: "img", "aria-label": "The electrodes, seen from above" },
    svg("path.outline", {
      d: "M-14 -114 0 -131 14 -114M-115 -16c-16 0-16 32 0 32M115 -16c16 0 16 32 0 32",
    }),
    svg("circle.outline", { r: 115 }),
    electrodes.map(electrode),
  );
}

function roomFor(electrodes) {
  const places = electrodes.map((each) => each.position);
  const gaps = places.flatMap(([x, y]) => places.map(([a, b]) => Math.hypot(x - a, y - b)));
  return Math.max(
    6,
    gaps.reduce((least, gap) => Math.min(least, 50 * gap || least), 15),
  );
}
