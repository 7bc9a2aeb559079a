// The first page: choose a pilot, or add one.

import { get, post, request } from "./api.js";
import { check, formCard, h, hint, labelled, longDate, pageOf } from "./dom.js";

export async function pilotsPage() {
  const { pilots, starters } = await get("/pilots");
  const welcome = [
    h("h1", "Welcome"),
    h("p", "Add your first pilot. A simulated headset lets you try everything straight away."),
  ];
  const list = [h("h1", "Who is training today?"), h(".pilots", pilots.map(pilotCard))];
  const folded = (title, form, open) => h("details", { open }, h("summary", title), form);
  return [
    pilots.length ? list : welcome,
    pilots.length ? folded("Add a pilot", newForm(starters)) : newForm(starters),
    folded("Import a pilot from a file", importForm()),
    h("a.start", { href: "#computer" }, "Check this computer"),
  ];
}

function pilotCard({ id, name, last_day }) {
  return h(
    "a.card.pilot",
    { href: pageOf(id) },
    h("span.badge", { "aria-hidden": "true" }, [...name][0].toUpperCase()),
    h("", h("h2", name), hint(last_day ? `Last active ${longDate(last_day)}` : "No runs yet")),
  );
}

function newForm(starters) {
  const name = h("input", { required: true, maxlength: 80, autocomplete: "off" });
  const choice = (starter, i) =>
    check(
      h("input", { type: "radio", name: "starter", value: starter.name, checked: i === 0 }),
      h("span", h("strong", starter.name), hint(starter.about)),
    );
  const choices = h(".starters", starters.map(choice));
  const parts = [
    labelled("Name", name),
    h(
      "fieldset.field",
      h("legend", "Start with"),
      hint("If you are not sure, keep the first. All of it can be changed later."),
      choices,
    ),
  ];
  return formCard("New pilot", parts, h("button.primary", "Create pilot"), async () => {
    const starter = choices.querySelector(":checked").value;
    location.hash = pageOf((await post("/pilots", { name: name.value, starter })).id);
  });
}

function importForm() {
  const file = h("input", { type: "file", required: true, accept: ".zip,.yaml,.yml" });
  const name = h("input", { maxlength: 80, autocomplete: "off" });
  const parts = [
    labelled("File", file, "A pilot exported from bcihub (.zip), or a profile (.yaml)."),
    labelled("Call them", name, "Leave it empty to keep the name in the file."),
  ];
  return formCard("Import", parts, h("button.primary", "Import pilot"), async () => {
    const { id } = await request("POST", "/import", file.files[0], { name: name.value });
    location.hash = pageOf(id);
  });
}
