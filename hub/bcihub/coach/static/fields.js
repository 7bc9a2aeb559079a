// Draws the groups and fields that the server describes. `change` takes a list of changes.

import { button, check, h, hint, plainName, readShare } from "./dom.js";

const idOf = (place) => `at-${place.map((part) => encodeURIComponent(part)).join("/")}`;
const marked = (place) => ({ "data-place": JSON.stringify(place) });

export function drawGroup(group, change) {
  const set = (field, edit) => {
    const implied = group.implied && field.place.length > group.place.length;
    const first = implied ? [{ place: [...group.place, "use"], value: group.implied }] : [];
    change([...first, { place: field.place, ...edit }], field.reshapes);
  };
  const body = [
    group.about && hint(group.about),
    h(
      ".fields",
      group.fields.map((field) => drawField(field, (edit) => set(field, edit))),
    ),
    drawAdder(group.adder, group.place, change),
  ];
  const id = `group-${idOf([...group.place, group.title])}`;
  const attributes = { id, ...marked(group.place) };
  if (group.folded) return h("details.card.group", attributes, h("summary", group.title), body);
  const remove = () =>
    change(
      group.removes.map((place) => ({ place, value: null })),
      true,
    );
  const remover = group.removes.length > 0 && button(".quiet", "Remove", remove);
  if (remover) remover.ariaLabel = `Remove ${group.title}`;
  return h("section.card.group", attributes, h("header", h("h3", group.title), remover), body);
}

export function drawAdder(adder, place, change) {
  if (!adder?.choices.length) return null;
  // With a button of its own, so that the arrow keys can pass over choices without adding them.
  const id = `add-${idOf(place)}`;
  const options = adder.choices.map((choice) => h("option", choice.label));
  const select = h("select", { id, "aria-label": adder.label }, options);
  const add = () => {
    const { place, value } = adder.choices[select.selectedIndex];
    change([{ place, value }], true);
  };
  const adding = button("", "Add", add);
  adding.id = `${id}-button`;
  const row = h(".row", select, adding);
  return h("details.adder", { id: `${id}-fold` }, h("summary", adder.label), row);
}

function drawField(field, set) {
  const id = idOf(field.place);
  const help = field.help && h("p.muted.small", { id: `${id}-help` }, field.help);
  if (field.kind.startsWith("ticks")) {
    return h(
      "fieldset.field.wide",
      marked(field.place),
      h("legend", field.label),
      ticks(field, id, set),
      help,
    );
  }
  if (field.kind === "action") {
    const legend = h("legend", field.label);
    return h(
      "fieldset.field.wide.actions",
      marked(field.place),
      legend,
      pills(field, id, set),
      help,
    );
  }
  const control = CONTROLS[field.kind](field, set);
  control.id = id;
  if (help) control.setAttribute("aria-describedby", help.id);
  if (field.kind === "switch") {
    return h(".field", marked(field.place), check(control, h("strong", field.label)), help);
  }
  const suggests = field.kind !== "choice" && field.choices.length > 0;
  if (suggests) control.setAttribute("list", `${id}-list`);
  const options = field.choices.map(({ value }) => h("option", { value }));
  return h(
    ["list", "yaml"].includes(field.kind) || field.label === "Use" ? ".field.wide" : ".field",
    marked(field.place),
    h("label", { for: id }, field.label),
    control,
    suggests && h("datalist", { id: `${id}-list` }, options),
    help,
  );
}

function pills(field, name, set) {
  const pill = ({ value, label, color }) => {
    const onchange = () => set({ value: value || null });
    const checked = value === field.value;
    const input = h("input", { type: "radio", id: `${name}=${value}`, name, checked, onchange });
    return h("label.pill", { "--color": color }, input, label);
  };
  return h(".row", [...field.choices, { value: "", label: field.default }].map(pill));
}

/** Any of the choices, in the order in which they were ticked, and perhaps a name of one's own. */
function ticks(field, id, set) {
  let ticked = items(field.value || field.default).map(plainName);
  const toggle = (name, on) => {
    ticked = [...ticked.filter((each) => each !== name), ...(on ? [name] : [])];
    set({ value: ticked });
  };
  const tick = ({ value, label }) => {
    const onchange = (event) => toggle(value, event.target.checked);
    const input = h("input", {
      type: "checkbox",
      id: `${id}=${value}`,
      checked: ticked.includes(value),
      onchange,
    });
    return h("label.pill", input, label);
  };
  const onchange = ({ target }) => target.value.trim() && toggle(target.value.trim(), true);
  const own = {
    id: `${id}-own`,
    placeholder: "Another…",
    "aria-label": "Another, by a name of your own",
    size: 12,
    onchange,
  };
  return h(".row", field.choices.map(tick), field.kind === "ticks-or-own" && h("input", own));
}

/** A box to type in. `read` makes a change of what was typed, and an empty box means the default. */
function typed(selector, read, attributes = {}) {
  return (field, set) => {
    const placeholder = field.default || (field.kind === "number" ? "automatic" : "");
    const box = h(selector, {
      ...attributes,
      placeholder,
      spellcheck: "false",
      autocomplete: "off",
    });
    box.defaultValue = field.value;
    box.addEventListener("change", () => {
      const text = box.value.trim();
      // A null switches off what an empty box would leave at its default.
      if (text.toLowerCase() === "null") set({ yaml: "null" });
      else set(text ? read(box.value) : { value: null });
    });
    return box;
  };
}

/** Anything but a plain number goes as typed, for the server to read or to explain. */
const numberOr = (text) => (/^-?(0|[1-9]\d{0,14})(\.\d+)?$/.test(text) ? Number(text) : text);
const items = (text) =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

const CONTROLS = {
  text: typed("input", (text) => ({ value: text.trim() })),
  number: typed("input", (text) => ({ value: numberOr(text.trim()) }), { inputmode: "decimal" }),
  percent(field, set) {
    const share = Number(field.value.replace(",", "."));
    const value = share > 0 && share <= 1 ? String(Number((100 * share).toFixed(2))) : field.value;
    // What is no number goes as typed, for the server to explain.
    const read = (text) => ({ value: readShare(text) || text.trim() });
    return typed("input", read, { inputmode: "decimal" })({ ...field, value }, set);
  },
  list: typed("input", (text) => ({ value: items(text) })),
  yaml: typed("textarea.code", (yaml) => ({ yaml }), { rows: 3 }),
  switch(field, set) {
    const checked = /^(true|yes|on|y|t|1)$/i.test(field.value || field.default);
    const onchange = (event) => set({ value: event.target.checked });
    return h("input", { type: "checkbox", checked, onchange });
  },
  choice(field, set) {
    const labels = new Map(field.choices.map(({ value, label }) => [value, label]));
    const values = new Set(["", ...labels.keys(), field.value]);
    labels.set(
      "",
      field.default ? `The default, ${labels.get(field.default) ?? field.default}` : "Not set",
    );
    const option = (value) =>
      h("option", { value, selected: value === field.value }, labels.get(value) ?? value);
    const onchange = (event) => set({ value: event.target.value || null });
    return h("select", { onchange }, [...values].map(option));
  },
};
