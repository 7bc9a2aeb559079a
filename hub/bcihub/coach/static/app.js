// Shows the page that the address names: #/, #computer, or #/PILOT/PAGE with perhaps /SUBJECT.

import { get, pilotPath } from "./api.js";
import { fill, h, message, pageOf, profileProblem } from "./dom.js";
import { startFeed } from "./feed.js";
import { boardPage } from "./page-board.js";
import { computerPage } from "./page-computer.js";
import { daysPage } from "./page-days.js";
import { headsetPage } from "./page-headset.js";
import { managePage } from "./page-manage.js";
import { modelsPage } from "./page-models.js";
import { pilotsPage } from "./page-pilots.js";
import { planPage } from "./page-plan.js";
import { profilePage } from "./page-profile.js";
import { progressPage } from "./page-progress.js";
import { recordingsPage } from "./page-recordings.js";
import { reviewPage } from "./page-review.js";
import { runPage } from "./page-run.js";
import { screeningPage } from "./page-screening.js";
import { setupsBar, setupsPage } from "./page-setups.js";

// A page is `draw(pilot, signal, subject)`; `signal` aborts when it is left. One that lies `under`
// another has no tab, nor has one for a `game` that the pilot cannot play. Only those that work
// `anyhow` open while the profile has a mistake.
const PAGES = {
  run: { title: "Run", draw: runPage, anyhow: true },
  recordings: { title: "Recordings", draw: recordingsPage },
  models: { title: "Models", draw: modelsPage },
  progress: { title: "Progress", draw: progressPage, anyhow: true },
  headset: { title: "Headset", draw: headsetPage },
  board: { title: "Board", draw: boardPage, game: "board" },
  profile: { title: "Profile", draw: profilePage, anyhow: true },
  manage: { title: "Manage", draw: managePage, anyhow: true },
  plan: { title: "Plan a day", draw: planPage, under: "run" },
  screening: { title: "Find what works", draw: screeningPage, under: "run" },
  review: { title: "Review", draw: reviewPage, under: "recordings" },
  days: { title: "Two days", draw: daysPage, under: "progress" },
  setups: { title: "Set-ups", draw: setupsPage, under: "manage", anyhow: true },
};
const PILOTS = { title: "Pilots", draw: pilotsPage };
const COMPUTER = { title: "This computer", draw: computerPage };

const main = document.getElementById("page");
let showing = new AbortController();

async function show() {
  showing.abort();
  showing = new AbortController();
  const { signal } = showing;
  const [top, id, wanted, subject] = location.hash.split("/");
  const name = Object.hasOwn(PAGES, wanted) ? wanted : "run";
  const page = id ? PAGES[name] : top === "#computer" ? COMPUTER : PILOTS;
  let pilot, content;
  try {
    pilot = id && (await get(pilotPath(decodeURIComponent(id))));
    content =
      pilot?.problem && !page.anyhow
        ? [h("h1", page.title), profileProblem(pilot)]
        : await page.draw(pilot, signal, subject && decodeURIComponent(subject));
  } catch (error) {
    content = [h("h1", "This page cannot be shown"), message(".bad", error.message)];
  }
  if (signal.aborted) return;
  showFrame(pilot, page.under ?? name);
  document.title = `${page.title} · Coach's console`;
  fill(main, content);
  scrollTo(0, 0);
}

function showFrame(pilot, current) {
  const tab = ([name, { title, under, game }]) =>
    !under &&
    (!game || pilot.games?.some((each) => each.name === game)) &&
    h("a", { href: pageOf(pilot.id, name), "aria-current": name === current && "page" }, title);
  fill(document.getElementById("tabs"), pilot && Object.entries(PAGES).map(tab));
  fill(document.getElementById("pilot-name"), pilot?.name);
  fill(document.getElementById("setups"), pilot && setupsBar(pilot));
}

addEventListener("hashchange", () => show().then(() => main.focus({ preventScroll: true })));
startFeed();
show();
