// Results over the days, the coach's notes, and the report.

import { get, pilotPath, request, url } from "./api.js";
import { formCard, h, labelled, link, setMarkup, unsavedWork } from "./dom.js";

// Kept while other pages are shown, by pilot and day.
const unsavedNotes = unsavedWork();

export async function progressPage(pilot) {
  const path = pilotPath(pilot.id);
  const figures = h(".stack");
  const load = async () => {
    const { html, notes } = await get(`${path}/progress`);
    setMarkup(figures, html);
    return notes;
  };
  const notes = await load();
  const report = url(`${path}/report.html`);
  const links = [
    link(pilot, "days", "Two days side by side"),
    h("a.button", { href: report, target: "_blank" }, "Open the report"),
    h("a.button", { href: report, download: `${pilot.id}.html` }, "Save it"),
    h("a.button", { href: url(`${path}/report.csv`), download: "" }, "Figures as CSV"),
  ];
  return [
    h("header.row", h("h1.grow", "Progress"), !pilot.problem && links),
    figures,
    noteForm(path, notes, load),
  ];
}

function noteForm(path, notes, reload) {
  const today = new Date(Date.now() - new Date().getTimezoneOffset() * 60_000);
  const value = today.toISOString().slice(0, 10);
  const day = h("input.start", { type: "date", required: true, value });
  const text = h("textarea", { rows: 3, maxlength: 20_000 });
  const key = () => `${path}/notes/${day.value}`;
  const showNote = () => (text.value = unsavedNotes.get(key()) ?? notes[day.value] ?? "");
  day.addEventListener("change", showNote);
  text.addEventListener("input", () => unsavedNotes.set(key(), text.value));
  showNote();
  const parts = [
    labelled("Day", day),
    labelled("Note", text, "Sleep, mood, medication, the cap: whatever may explain the figures."),
  ];
  return formCard("Write a note", parts, h("button", "Save note"), async () => {
    await request("PUT", key(), { text: text.value });
    unsavedNotes.delete(key());
    notes = await reload();
    return "The note is saved.";
  });
}
