// The form for one cell of a board.

import { post } from "./api.js";
import { button, capital, h, hint, labelled, outcome, plainName, select, spaced } from "./dom.js";

const DEEDS = {
  space: "Space",
  delete: "Delete",
  delete_word: "Delete word",
  clear: "Clear",
  speak: "Speak",
  call: "Call carer",
  end_call: "Stop calling",
  word: "An offered word",
};
const LONGEST_SIDE = 384;

/** What the board writes on a cell. */
export function caption({ label, type, say, do: deed, send, open }) {
  const sent = send?.action && capital(spaced(send.action));
  return label || String(type ?? "").trim() || say || DEEDS[deed] || sent || open || "Empty";
}

/** Changes `cell` in place, and calls `changed` each time. */
export function cellForm(cell, { path, grids, actuators }, changed) {
  const set = (key, value) => {
    if (value) cell[key] = value;
    else delete cell[key];
    changed();
  };
  const text = (label, key, help) => {
    const oninput = (event) => set(key, event.target.value);
    return labelled(label, h("input", { value: cell[key] ?? "", maxlength: 200, oninput }), help);
  };
  const choice = (label, key, choices, chosen = cell[key] ?? "") =>
    labelled(
      label,
      select([["", "Nothing"], ...choices], chosen, (value) => set(key, value)),
    );
  const opened = grids.find(({ name }) => isSame(name, cell.open))?.name;
  return [
    h(
      ".cell-fields",
      text("Says aloud", "say"),
      text("Types", "type"),
      choice("Does", "do", Object.entries(DEEDS)),
      choice(
        "Opens the grid",
        "open",
        grids.map(({ name }) => [name, name]),
        opened,
      ),
      text("Label", "label", "Only if it should differ from what the cell does."),
      Object.keys(actuators).length > 0 && deviceFields(cell, actuators, set),
      pictureField(cell, path, set),
    ),
  ];
}

/** Whether two spellings name one grid. */
export const isSame = (one, other = "") => plainName(one) === plainName(other);

function deviceFields(cell, actuators, set) {
  const known = h("datalist", { id: "device-actions" });
  const action = h("input", { value: cell.send?.action ?? "", list: known.id });
  const device = select(
    [["", "None"], ...Object.keys(actuators).map((name) => [name, name])],
    cell.send?.actuator ?? "",
  );
  const offer = () => {
    action.disabled = !device.value;
    known.replaceChildren(...(actuators[device.value] ?? []).map((value) => h("option", { value })));
  };
  const update = () => {
    offer();
    set("send", device.value && { actuator: device.value, action: action.value });
  };
  device.addEventListener("change", update);
  action.addEventListener("input", update);
  offer();
  return [labelled("Works the device", device), labelled("With the action", action), known];
}

function pictureField(cell, path, set) {
  const [line, attempt] = outcome();
  const use = (picture) => {
    remove.hidden = !picture;
    set("picture", picture);
  };
  const remove = button(".quiet", "Remove the picture", () => (use(""), input.focus()));
  const onchange = () =>
    attempt(async () => {
      const [file] = input.files;
      if (file) use((await post(`${path}/pictures`, { png: await smallPng(file) })).picture);
    });
  const input = h("input", { type: "file", accept: "image/*", onchange });
  remove.hidden = !cell.picture;
  const help = hint("For a pilot who does not read. A small copy is kept in the pilot's folder.");
  return h(".stack", labelled("Picture", input), help, remove, line);
}

/** A small copy in Base64. Drawing it anew also drops where and when a photo was taken. */
async function smallPng(file) {
  const image = await createImageBitmap(file).catch(() => {
    throw new Error(`${file.name} is damaged, or no picture. Choose another.`);
  });
  const scale = Math.min(1, LONGEST_SIDE / Math.max(image.width, image.height));
  const [width, height] = [image.width, image.height].map((side) => Math.ceil(side * scale));
  const canvas = h("canvas", { width, height });
  const context = Object.assign(canvas.getContext("2d"), { imageSmoothingQuality: "high" });
  context.drawImage(image, 0, 0, width, height);
  return canvas.toDataURL("image/png").split(",")[1];
}
