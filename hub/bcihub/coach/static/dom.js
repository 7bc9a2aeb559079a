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

export function longDate(iso) {
  const noon = new Date(`${iso.slice(0, 10)}T12:00`);
  return noon.toLocaleDateString("en-GB", { day: "numeric", month: "long", year: "numeric" });
}

export const pageOf = (id, page = "run") => `#/${encodeURIComponent(id)}/${page}`;
