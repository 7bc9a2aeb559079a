// A draft of a profile, its form, and the bar that saves it. Nothing changes before "Save".

import { get, pilotPath, post, request } from "./api.js";
import { button, capital, changed, fill, h, outcome, plainName, setText, unsavedWork } from "./dom.js";

// By pilot and set-up, so that a draft is still there after a look at another page.
const drafts = unsavedWork();

/** `draw(view, editor)` gives what to show of the profile. */
export async function openEditor(pilot, draw) {
  const editor = new Editor(`${pilotPath(pilot.id)}/profile`, pilot.setup, draw);
  await editor.load();
  return editor;
}

class Editor {
  body = h(".stack");
  #queue = Promise.resolve();
  #refused = new Map();
  #changesWaiting = 0;
  #redrawIsDue = false;

  constructor(path, setup, draw) {
    this.key = `${path} ${setup}`;
    this.path = path;
    this.draw = draw;
    [this.line, this.attempt] = outcome();
    this.standing = h("span.grow", { role: "status" });
    this.discard = button("", "Discard changes", () => this.#then(() => this.#discard()));
    this.undo = button("", "Undo the last save", () => this.#then(() => this.#undo()));
    this.save = button("", "Save", () => this.#then(() => this.#save()));
    const row = h(".row", this.standing, this.undo, this.discard, this.save);
    this.warnings = h(".stack", { role: "status" });
    this.bar = h(".card.stack.save-bar", this.line, this.warnings, row);
    this.body.addEventListener("input", () => this.#showStanding(true));
  }

  async load() {
    const draft = drafts.get(this.key);
    if (!draft) return this.#take(await get(this.path));
    this.saved = draft.saved;
    this.#show(await post(`${this.path}/draft`, { text: draft.text }), true);
  }

  change = (changes, reshapes) => {
    this.#changesWaiting += 1;
    return this.#then(async () => {
      const { place } = changes.at(-1);
      let view = this.view;
      try {
        view = await this.#changed(view.text, changes);
        this.#refused.delete(String(place));
      } catch (error) {
        this.#refused.set(String(place), { cause: error.message, remedy: "", place });
      }
      this.#changesWaiting -= 1;
      // A form drawn before the later changes are in would show them undone, and so lose them.
      const isDue = this.#redrawIsDue || reshapes;
      this.#redrawIsDue = isDue && this.#changesWaiting > 0;
      this.#show(view, isDue && !this.#changesWaiting && !this.#refused.size);
    });
  };

  /** Save these changes at once, and no others that are waiting. It fails as a request does. */
  saveNow(changes) {
    const saving = this.#queue.then(async () => {
      const draft = this.view.text !== this.saved && (await this.#changed(this.view.text, changes));
      const { text } = await this.#changed(this.saved, changes);
      const view = await this.#unlessChanged(
        request("PUT", this.path, { text, based_on: this.saved }),
      );
      this.saved = view.text;
      this.#show(draft || view, true);
    });
    this.#queue = saving.catch(() => {});
    return saving;
  }

  #changed(text, changes) {
    return post(`${this.path}/draft`, { text, changes, consequences: true });
  }

  retype = (text) =>
    this.#then(async () => this.#show(await post(`${this.path}/draft`, { text }), false));

  /** Draw again, once every change so far has been worked in. */
  redraw = () =>
    this.#then(() => {
      this.#refused.clear();
      this.#show(this.view, true);
    });

  /** Each step builds on the text that the one before gave. */
  #then(step) {
    return (this.#queue = this.#queue.then(() => this.attempt(step)));
  }

  get #mistake() {
    return [...this.#refused.values()][0] ?? this.view.error;
  }

  async #save() {
    if (this.#mistake) throw new Error("Nothing was saved. Correct the mistake first.");
    const body = { text: this.view.text, based_on: this.saved };
    this.#take(await this.#unlessChanged(request("PUT", this.path, body)));
    setText(this.standing, this.#withCaution("Saved."));
  }

  async #undo() {
    this.#take(await this.#unlessChanged(post(`${this.path}/undo`, { based_on: this.saved })));
    setText(this.standing, "Back at the earlier version.");
  }

  async #discard() {
    this.#take(await get(this.path));
  }

  #unlessChanged(answer) {
    return answer.catch((error) => {
      if (error.status !== 409) throw error;
      this.discard.hidden = false;
      throw new Error(
        "The profile was changed elsewhere, so nothing was saved. " +
          "Discard your changes to load it, and then make them again.",
      );
    });
  }

  #take(view) {
    this.saved = view.text;
    this.#refused.clear();
    this.#show(view, true);
  }

  #show(view, redraw) {
    this.view = view;
    if (view.text === this.saved) drafts.delete(this.key);
    else drafts.set(this.key, { text: view.text, saved: this.saved });
    if (redraw) refill(this.body, this.draw(view, this));
    if (changed(this.warnings, view.warnings)) {
      fill(
        this.warnings,
        view.warnings.map((text) => h("p.message.caution.small", text)),
      );
    }
    markMistake(this.body, this.#mistake);
    this.#showStanding(view.text !== this.saved || this.#refused.size > 0);
  }

  #withCaution(words) {
    return this.view.caution ? `${words} ${this.view.caution}` : words;
  }

  #showStanding(unsaved) {
    const mistake = this.#mistake;
    const saved = this.#withCaution("Everything is saved.");
    const words = unsaved ? "You have changes that are not saved." : saved;
    setText(
      this.standing,
      mistake ? inWords(mistake, this.body.querySelector(".whole-text")) : words,
    );
    this.standing.classList.toggle("mistake", Boolean(mistake));
    this.bar.classList.toggle("unsaved", unsaved || Boolean(mistake));
    this.save.classList.toggle("primary", unsaved);
    this.discard.hidden = !unsaved;
    this.undo.hidden = unsaved || !this.view.can_undo;
  }
}

function inWords({ cause, remedy }, withLine) {
  return capital(`${withLine ? cause : cause.replace(/^line \d+: /, "")} ${remedy}`);
}

/** Replace a form, keeping the focus and what is unfolded. */
function refill(body, content) {
  const active = body.contains(document.activeElement) ? document.activeElement : null;
  const unfolded = [...body.querySelectorAll("details[open]")].map((each) => each.id);
  const within = (id) => id && body.querySelector(`#${CSS.escape(id)}`);
  fill(body, content);
  for (const id of unfolded) within(id)?.setAttribute("open", "");
  if (active) (within(active.id) || body.querySelector("button, input, select"))?.focus();
}

/** Put a mistake beside the field, or else in the group, that lies nearest to its place. */
function markMistake(body, mistake) {
  body.querySelector("p.mistake")?.remove();
  body.querySelector("[aria-invalid]")?.removeAttribute("aria-invalid");
  if (!mistake) return;
  const depth = (element) => {
    const place = JSON.parse(element.dataset.place);
    const fits = place.every((part, i) => plainName(part) === plainName(mistake.place[i]));
    return fits ? place.length : 0;
  };
  const candidates = [...body.querySelectorAll("[data-place]")].filter(depth);
  const nearest = candidates.sort((a, b) => depth(a) - depth(b)).at(-1);
  if (!nearest) return;
  const words = inWords(mistake);
  nearest.append(
    h("p.mistake", nearest.matches(".field") ? words.replace(/^\w+(\.\w+)+/, "This") : words),
  );
  nearest.closest("details")?.setAttribute("open", "");
  if (nearest.matches(".field"))
    nearest.querySelector("input, select, textarea").ariaInvalid = "true";
}
