// Two training days side by side.

import { get, pilotPath } from "./api.js";
import { emptyCard, fill, h, labelled, longDate, message, outcome, select, table } from "./dom.js";

export async function daysPage(pilot) {
  const path = pilotPath(pilot.id);
  const { recordings } = await get(`${path}/recordings`);
  const days = [...new Set(recordings.map((each) => each.day))];
  const heading = h("h1", "Two days side by side");
  if (days.length < 2) {
    return [heading, emptyCard("Nothing to compare yet", "It takes recordings from two days.")];
  }
  const [line, attempt] = outcome();
  const parts = h(".stack");
  const choices = days.map((day) => [day, longDate(day)]);
  const pickers = [days[1], days[0]].map((day) => select(choices, day, () => attempt(show)));
  const chosen = () => pickers.map((each) => each.value);

  async function show() {
    const asked = chosen();
    fill(parts, message("", "Reading those days' recordings…"));
    const found = await get(`${path}/days/${asked.join("/")}`);
    const part = ({ title, rows }) =>
      h("section.card.stack.even", h("h2", title), table(["", ...asked.map(longDate)], rows));
    if (String(asked) === String(chosen())) fill(parts, found.map(part));
  }

  attempt(show);
  return [
    heading,
    h(".row", labelled("One day", pickers[0]), labelled("Another day", pickers[1])),
    line,
    parts,
  ];
}
