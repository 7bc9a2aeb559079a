// Small helpers that build the page. Strings always become text, never markup.

function build(make, selector, parts) {
  const [tag, ...classes] = selector.split(".");
  const element = make(tag || "div");
  element.classList.add(...classes);
  const attributes = parts[0]?.constructor === Object ? parts.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name.startsWith("--")) value && element.style.setProperty(name, value);
    else if (value || value === 0 || value === "") element.setAttribute(name, value);
  }
  return fill(element, parts);
}

/** `h("p.muted", {id: "x"}, "text", child)`. Children that are false or empty are left out. */
export const h = (selector, ...parts) =>
  build((tag) => document.createElement(tag), selector, parts);

export const svg = (selector, ...parts) =>
  build((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag), selector, parts);

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

/** Leaves the same text alone, or a screen reader would say it again. */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** For what the server's templates have drawn, and escaped. */
export function setMarkup(element, html) {
  element.innerHTML = html;
}

export function button(selector, label, onclick) {
  return h(`button${selector}`, { type: "button", onclick }, label);
}

let fields = 0;

export function labelled(label, control, help) {
  control.id = `control-${++fields}`;
  return h(".field", h("label", { for: control.id }, label), control, help && hint(help));
}

export const hint = (text) => h("p.muted.small", text);
export const check = (input, label) => h("label.check", input, label);
export const message = (kind, text) => h(`p.message${kind}`, { role: "status" }, text);

export const emptyCard = (title, ...words) => h("section.card.empty", h("h2", title), h("p", words));

/** A line for how an action went. `attempt` shows its failure, or the text that it returns. */
export function outcome() {
  const line = h("p.message", { role: "alert" });
  const attempt = async (action) => {
    line.textContent = "";
    try {
      line.textContent = (await action()) ?? "";
      line.classList.remove("bad");
    } catch (error) {
      line.textContent = error.message;
      line.classList.add("bad");
    }
  };
  return [line, attempt];
}

/** A card with one button, which Enter presses too. */
export function formCard(title, parts, submit, action) {
  const [line, attempt] = outcome();
  const onsubmit = (event) => {
    event.preventDefault();
    attempt(action);
  };
  const last = h(".row.last", submit);
  return h("form.card.stack", { onsubmit }, h("h2", title), parts, line, last);
}

export const spaced = (name) => name.replaceAll("_", " ");

/** A name as the server compares it: "Right Hand" is "right_hand". */
export const plainName = (name) => String(name).trim().toLowerCase().replace(/[\s_-]+/g, "_");

export function longDate(iso) {
  const noon = new Date(`${iso.slice(0, 10)}T12:00`);
  return noon.toLocaleDateString("en-GB", { day: "numeric", month: "long", year: "numeric" });
}

export const capital = (text) => text[0].toUpperCase() + text.slice(1);
export const percent = (share) => (share == null ? "–" : `${Math.round(100 * share)}%`);
export const plural = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

export const duration = (seconds) =>
  seconds < 90 ? `${Math.round(seconds)} s` : `${Math.round(seconds / 60)} min`;

export function clock(seconds) {
  const whole = Math.round(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

/** A share from 0 to 1, typed as 45, 45% or 0.45. A bare 1 is all of it, which is the safer way. */
export function readShare(text) {
  const number = Number(text.replace("%", "").replace(",", "."));
  return number > 1 || text.includes("%") ? Number((number / 100).toFixed(6)) : number;
}

/** `choices` are pairs of a value and its label. */
export function select(choices, chosen, onChoose) {
  const option = ([value, label]) => h("option", { value, selected: value === chosen }, label);
  return h("select", { onchange: (event) => onChoose?.(event.target.value) }, choices.map(option));
}

/** The first cell of each row is its heading. */
export function table(headings, rows) {
  const top = headings.map((text) => (text ? h("th", { scope: "col" }, text) : h("td")));
  const cell = (content, i) => (i ? h("td", content) : h("th", { scope: "row" }, content));
  const all = [top, ...rows.map((row) => row.map(cell))].map((cells) => h("tr", cells));
  return h(".scrolls", { tabindex: 0 }, h("table", all));
}

/** Whether `element` last showed something else. */
export function changed(element, shown) {
  const before = element.dataset.shown;
  element.dataset.shown = JSON.stringify(shown);
  return element.dataset.shown !== before;
}

/** The address of a pilot's page. `page` is its name, or that and its subject. */
export const pageOf = (id, page = "run") =>
  `#/${[id, page].flat().map(encodeURIComponent).join("/")}`;
export const anchor = (pilot, page, text) => h("a", { href: pageOf(pilot.id, page) }, text);
export const link = (pilot, page, text, kind = "") =>
  h(`a.button${kind}`, { href: pageOf(pilot.id, page) }, text);

/** A map for what is not saved yet. While it holds anything, the browser asks before it leaves. */
export function unsavedWork() {
  const work = new Map();
  addEventListener("beforeunload", (event) => work.size && event.preventDefault());
  return work;
}

/** Draw the page anew, from what the server has now. */
export const reload = () => void dispatchEvent(new Event("hashchange"));

export const profileProblem = (pilot) => [
  message(".bad", pilot.problem),
  link(pilot, "profile", "Correct the profile", ".primary.start"),
];
