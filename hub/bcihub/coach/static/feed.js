// Follows the run on every page, and keeps the emergency stop in reach.
// It polls: a stream for each open tab would use up the browser's connections, and block the stop.

import { get, post } from "./api.js";
import { pageOf, setText } from "./dom.js";

const RUNNING_EVERY_MS = 150;
const IDLE_EVERY_MS = 500;
const SILENT_S = 3;
const JOB_PAGES = { train: "recordings", compare: "recordings", evaluate: "models" };

const byId = (id) => document.getElementById(id);
const updates = new EventTarget();
let latest = null;

/** Call `listener` with the run's state, now and at each update, until `signal` aborts. */
export function follow(listener, signal) {
  updates.addEventListener("state", () => listener(latest), { signal });
  if (latest && !signal.aborted) listener(latest);
}

export function publish(state) {
  // An answer that was on its way while a job was being started tells of the one before.
  if ((state.number ?? 0) < (latest?.number ?? 0)) return;
  latest = state;
  byId("run-bar").hidden = !state.running;
  if (state.running) {
    byId("run-link").href = pageOf(state.pilot, JOB_PAGES[state.activity]);
    // Work on files moves nothing, so it has no emergency stop.
    byId("stop").hidden = state.on_files;
    byId("cancel").hidden = byId("job-progress").hidden = !state.on_files;
    byId("job-progress").value = state.status.progress ?? 0;
    setText(byId("run-name"), state.name);
    setText(byId("run-headline"), state.status.stopped ? "Stopped" : state.status.headline);
  }
  const reasons = state.status?.alarm?.reasons;
  byId("alarm").hidden = !reasons;
  setText(byId("alarm-reasons"), reasons?.join(" ") ?? "");
  const isSilent = !state.on_files && state.silent_s > SILENT_S;
  warn(isSilent ? "The run does not answer. Stop any moving device by hand." : "");
  updates.dispatchEvent(new Event("state"));
}

export function order(action) {
  return post(`/run/${action}`).catch((error) => warn(error.message));
}

export async function startFeed() {
  byId("stop").addEventListener("click", () => order("stop"));
  byId("answer").addEventListener("click", () => order("answer"));
  byId("cancel").addEventListener("click", () => order("quit"));
  addEventListener("keydown", stopByKey, true);
  for (;;) {
    await get("/run").then(publish, (error) => warn(error.message));
    const waitMs = latest?.running ? RUNNING_EVERY_MS : IDLE_EVERY_MS;
    await new Promise((resolve) => setTimeout(resolve, waitMs));
  }
}

/** Space stops, as in the pilot's window, except where it types a word. Esc stops everywhere. */
function stopByKey(event) {
  const typing = event.target.matches?.("textarea, input:not([type], [inputmode])");
  const space = event.key === " " && !typing;
  // Not only while a run shows here: one may have been started in another tab just now.
  if (space || event.key === "Escape") order("stop");
  // Or it would also press the button that has the focus, which may be "Release".
  const isLive = latest?.running && !latest.on_files;
  if (space && isLive && event.target.type !== "checkbox") event.preventDefault();
}

function warn(text) {
  byId("lost").hidden = !text;
  setText(byId("lost"), text);
}
