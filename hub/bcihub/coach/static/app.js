// Shows the page that the address names: #/ or #/PILOT/PAGE.

import { get, pilotPath } from "./api.js";
import { fill, h, message, pageOf } from "./dom.js";
import { hasUnsaved } from "./editor.js";
import { startFeed } from "./feed.js";
import { managePage } from "./page-manage.js";
import { modelsPage } from "./page-models.js";
import { pilotsPage } from "./page-pilots.js";
import { profilePage } from "./page-profile.js";
import { progressPage } from "./page-progress.js";
import { runPage } from "./page-run.js";

const PAGES = {
  run: ["Run", runPage],
  profile: ["Profile", profilePage],
  progress: ["Progress", progressPage],
  models: ["Models", modelsPage],
  manage: ["Manage", managePage],
};

const main = document.getElementById("page");
let showing = new AbortController();

async function show() {
  showing.abort();
  showing = new AbortController();
  const { signal } = showing;
  const [, id, wanted] = location.hash.split("/");
  const page = Object.hasOwn(PAGES, wanted) ? wanted : "run";
  let pilot, content;
  try {
    pilot = id && (await get(pilotPath(decodeURIComponent(id))));
    content = await (pilot ? PAGES[page][1](pilot, signal) : pilotsPage());
  } catch (error) {
    content = [h("h1", "This page cannot be shown"), message(".bad", error.message)];
  }
  if (signal.aborted) return;
  showFrame(pilot, page);
  fill(main, content);
  scrollTo(0, 0);
}

function showFrame(pilot, page) {
  const tab = ([name, [title]]) =>
    h("a", { href: pageOf(pilot.id, name), "aria-current": name === page && "page" }, title);
  fill(document.getElementById("tabs"), pilot && Object.entries(PAGES).map(tab));
  fill(document.getElementById("pilot-name"), pilot?.name);
  document.title = `${pilot ? PAGES[page][0] : "Pilots"} · Coach's console`;
}

addEventListener("hashchange", () => show().then(() => main.focus({ preventScroll: true })));
addEventListener("beforeunload", (event) => hasUnsaved() && event.preventDefault());
startFeed();
show();
