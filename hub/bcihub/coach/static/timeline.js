// Draws a run over time: a lane for each intent, one for rest, and one for the deaf spells.

import { capital, clock, h, hint, spaced, svg } from "./dom.js";

const LANE = 64;
const STRIP = 28;
const GAP = 8;
const LEAST_PX_A_SECOND = 7;
const WIDTH_PX = [1080, 20_000];

/** `shown` has what `fired`: the review itself, or one of its `others` with their `threshold`. */
export function timeline(review, shown, losses) {
  const { seconds, cues, lanes, idle, bin_s } = review;
  const width = Math.min(Math.max(WIDTH_PX[0], seconds * LEAST_PX_A_SECOND), WIDTH_PX[1]);
  const x = (time_s) => Number(((width * time_s) / seconds).toFixed(1));
  const band = (kind, [start_s, end_s, words], height) =>
    svg(
      `rect.${kind}`,
      { x: x(start_s), width: Math.max(1.5, x(end_s - start_s)), height },
      svg("title", `${spaced(words)}, from ${clock(start_s)}`),
    );
  const wanted = (names, height) =>
    cues.filter((cue) => names(cue[2])).map((cue) => band("wanted", cue, height));
  const named = new Set(lanes.map((lane) => lane.name));

  function command([time_s, intent], number) {
    const within = (spare_s) => (cue) => cue[0] <= time_s && time_s <= cue[1] + spare_s;
    // Another threshold's command may come just after the hit that ended its try.
    const late = shown !== review && cues.findLast(within(review.spare_s));
    const cue = cues.find(within(0)) ?? (late?.[2] === intent && late);
    const kind = !cue ? "unasked" : cue[2] === intent ? "right" : "wrong";
    const action = review.actions[number];
    const words = `${spaced(intent)}${shown === review && !review.note ? ` sent ${spaced(action ?? "nothing")}` : ""} at ${clock(time_s)}`;
    return svg("g", { transform: `translate(${x(time_s)} 7)` }, mark(kind), svg("title", words));
  }

  function intentLane({ name, evidence, thresholds, adjustable }) {
    const y = (level) => (LANE * (1 - level)).toFixed(1);
    const limits = adjustable && shown.threshold ? [[0, shown.threshold]] : thresholds;
    const steps = limits.map(([time_s, limit], i) =>
      i ? `H${x(time_s)}V${y(limit)}` : `M0 ${y(limit)}`,
    );
    // A lane that stands for many choices takes whatever has no lane of its own.
    const isOwn = (each) =>
      each === name || (lanes.length === 1 && !named.has(each) && !idle.includes(each));
    return [
      capital(spaced(name)),
      LANE,
      wanted(isOwn, LANE),
      svg("polyline.level", {
        points: evidence.map((level, i) => `${x((i + 0.5) * bin_s)},${y(level)}`).join(" "),
      }),
      svg("path.limit", { d: `${steps.join("")}H${width}` }),
      shown.fired.map((each, number) => isOwn(each[1]) && command(each, number)),
    ];
  }

  const cued = [...new Set(cues.map((cue) => cue[2]))];
  const strips = cued.filter((name) => (lanes.length ? idle.includes(name) : true)).slice(0, 12);
  const gaps = losses.map(([start_s, length_s]) => [
    start_s,
    start_s + (length_s ?? 0),
    "signal lost",
  ]);
  const rows = [
    ...lanes.map(intentLane),
    ...strips.map((name) => [capital(spaced(name)), STRIP, wanted((each) => each === name, STRIP)]),
    [
      "Not listening",
      STRIP,
      review.deaf.map((spell) => band(spell[3] ? "halted" : "deaf", spell, STRIP)),
      gaps.map((gap) => band("lost", gap, STRIP)),
    ],
  ];
  let top = 0;
  const drawn = rows.map(([, height, ...marks]) => {
    const row = svg(
      "g",
      { transform: `translate(0 ${top})` },
      svg("rect.lane", { width, height }),
      marks,
    );
    top += height + GAP;
    return row;
  });
  const every_s = [5, 10, 15, 30, 60, 300, 600].find((each) => x(each) >= 70) ?? 1800;
  const ticks = Array.from({ length: Math.ceil(seconds / every_s) }, (_, i) => [
    svg("path.grid", { d: `M${x(i * every_s)} ${top - GAP}v22` }),
    svg("text", { x: x(i * every_s) + 4, y: top + 12 }, clock(i * every_s)),
  ]);
  const label = "The run over time. The tables below have its figures.";
  return [
    h(
      ".timeline",
      h(
        "",
        rows.map(([name, height]) => h("p", { "--height": `${height + GAP}px` }, name)),
      ),
      h(
        ".scrolls",
        { tabindex: 0 },
        svg("svg", { width, height: top + 18, role: "img", "aria-label": label }, drawn, ticks),
      ),
    ),
    width > WIDTH_PX[0] && hint("Scroll sideways for the rest of it."),
    legend(lanes.length > 0),
  ];
}

/** The kinds differ in shape as well as in colour. */
function mark(kind) {
  if (kind === "wrong") return svg("path.wrong", { d: "M-5 -5 5 5M5 -5-5 5" });
  return svg(`circle.${kind}`, { r: 5 });
}

function legend(decided) {
  const key = (shape, words) =>
    h("li", svg("svg", { viewBox: "-15 -8 30 16", "aria-hidden": "true" }, shape), words);
  const patch = (kind) => svg(`rect.${kind}`, { x: -15, y: -8, width: 30, height: 16 });
  return h(
    "ul.legend.marks",
    key(patch("wanted"), "Wanted"),
    decided && [
      key(svg("path.level", { d: "M-15 5-3-4 5 3 15-5" }), "Evidence: how sure bcihub was"),
      key(svg("path.limit", { d: "M-15 0H15" }), "Threshold"),
      key(mark("right"), "Right intent"),
      key(mark("wrong"), "Wrong intent"),
      key(mark("unasked"), "Nothing was asked"),
    ],
    key(patch("deaf"), "Blink, muscle or poor signal"),
    key(patch("lost"), "Signal lost"),
    key(patch("halted"), "Paused or waiting"),
  );
}
