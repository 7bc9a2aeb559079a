// The board editor: arrange grids and cells, and see them as the pilot will.

import { get, pilotPath, post, request } from "./api.js";
import { caption, cellForm, isSame } from "./board-cell.js";
import { wordsCard } from "./board-words.js";
import { button, fill, h, hint, labelled, outcome, reload, setText, unsavedWork } from "./dom.js";

const [MOST_GRIDS, MOST_ROWS, MOST_CELLS] = [50, 8, 10];
const PREVIEW_AFTER_MS = 250;

// Unsaved boards, by pilot and set-up, so that a look at another page loses nothing.
const drafts = unsavedWork();

export async function boardPage(pilot) {
  const path = `${pilotPath(pilot.id)}/board`;
  const key = `${pilot.id}/${pilot.setup}`;
  const stored = await get(path);
  const board = drafts.get(key) ?? stored;
  const { grids } = board;
  let [grid, cell] = [grids[0], grids[0].rows[0][0]];

  const [line, attempt] = outcome();
  const preview = previewOf(path, (name, row, column) => {
    grid = grids.find((each) => each.name === name) ?? grid;
    cell = grid.rows[row]?.[column] ?? grid.rows[0][0];
    draw();
  });
  const [tabs, heading, rows, form] = [h(".row"), h(".row.grid-name"), h(".stack"), h(".stack")];
  const saveButton = button(".primary", "Save the board", () => attempt(save));
  const discardButton = button("", "Discard the changes", () => (drafts.delete(key), reload()));

  function changed() {
    drafts.set(key, board);
    line.textContent = "";
    refresh();
  }

  /** All but the fields, in which the coach may be typing. */
  function refresh() {
    saveButton.disabled = discardButton.disabled = !drafts.has(key);
    const open = (each) => () => (([grid, cell] = [each, each.rows[0][0]]), draw(tabs));
    fill(
      tabs,
      grids.map((each) => pressed(button("", each.name, open(each)), each === grid)),
      grids.length < MOST_GRIDS && button(".quiet", "Add a grid", edit(addGrid, heading)),
    );
    const addRow = edit(() => grid.rows.push([(cell = { say: "Hello" })]), form);
    fill(
      rows,
      grid.rows.map(rowOf),
      grid.rows.length < MOST_ROWS && button(".quiet.start", "Add a row", addRow),
    );
    preview.show(grids, grid.name);
  }

  /** Draw it all, and put the focus on what is current within `part`. */
  function draw(part) {
    refresh();
    drawHeading();
    drawForm();
    part?.querySelector('[aria-pressed="true"], input')?.focus();
  }

  const edit = (action, part) => () => (action(), changed(), draw(part));

  function rowOf(cells, number) {
    const choose = (each) => () => ((cell = each), draw(rows));
    const add = edit(() => cells.push((cell = { say: "Hello" })), form);
    const more = Object.assign(button(".quiet", "+", add), {
      ariaLabel: `Add a cell to row ${number + 1}`,
      disabled: cells.length >= MOST_CELLS,
    });
    const buttons = cells.map((each) =>
      pressed(button(each.picture ? ".cell.pictured" : ".cell", caption(each), choose(each)), each === cell),
    );
    return h(".board-row", { role: "group", "aria-label": `Row ${number + 1}` }, buttons, more);
  }

  function drawHeading() {
    const onchange = ({ target }) => {
      const name = target.value.trim();
      const isFree = name && !grids.some((each) => each !== grid && isSame(each.name, name));
      target.setCustomValidity(isFree ? "" : "Give the grid a name that no other has.");
      if (!target.reportValidity()) return;
      for (const each of linksTo(grids, grid)) each.open = name;
      grid.name = name;
      changed();
      drawForm();
    };
    fill(
      heading,
      labelled("This grid's name", h("input", { value: grid.name, maxlength: 80, onchange })),
      grid === grids[0]
        ? hint("The board opens on this grid.")
        : button("", "Remove this grid", edit(removeGrid, tabs)),
    );
  }

  function drawForm() {
    const { rows: all } = grid;
    const row = all.findIndex((cells) => cells.includes(cell));
    const column = all[row].indexOf(cell);
    const act = (label, isPossible, action) => {
      const again = () => [...form.querySelectorAll("button")].find((each) => each.textContent === label);
      const onclick = () => (edit(action, rows)(), again().disabled || again().focus());
      return Object.assign(button("", label, onclick), { disabled: !isPossible });
    };
    const moveTo = (toRow, toColumn) => () => {
      all[row].splice(column, 1);
      all[toRow].splice(toColumn, 0, cell);
      grid.rows = all.filter((cells) => cells.length);
    };
    const hasRoom = (number) => all[number]?.length < MOST_CELLS;
    const remove = () => {
      all[row].splice(column, 1);
      grid.rows = all.filter((cells) => cells.length);
      cell = all[row][Math.max(0, column - 1)] ?? grid.rows[Math.max(0, row - 1)][0];
    };
    fill(
      form,
      h("h2", `Row ${row + 1}, cell ${column + 1}`),
      cellForm(cell, { path, grids, actuators: stored.actuators }, changed),
      h(
        ".row",
        act("Move left", column > 0, moveTo(row, column - 1)),
        act("Move right", column < all[row].length - 1, moveTo(row, column + 1)),
        act("Move up", hasRoom(row - 1), moveTo(row - 1, column)),
        act("Move down", hasRoom(row + 1), moveTo(row + 1, column)),
        act("Remove this cell", all.flat().length > 1, remove),
      ),
    );
  }

  /** A new grid can be reached from the one in view, and has a way back. */
  function addGrid() {
    let number = grids.length + 1;
    while (grids.some(({ name }) => isSame(name, `Grid ${number}`))) number++;
    const link = { open: `Grid ${number}` };
    const roomy = grid.rows.findLast((cells) => cells.length < MOST_CELLS);
    roomy?.push(link);
    cell = { open: grids[0].name };
    grids.push((grid = { name: link.open, rows: [[cell, { do: "call" }]] }));
  }

  /** Cells that did nothing but open it go too. */
  function removeGrid() {
    const links = linksTo(grids, grid);
    grids.splice(grids.indexOf(grid), 1);
    for (const each of links) delete each.open;
    const stays = (each) => !links.includes(each) || each.say || each.type || each.do || each.send;
    for (const each of grids) {
      const left = each.rows.map((cells) => cells.filter(stays)).filter((cells) => cells.length);
      each.rows = left.length ? left : [[{ do: "call" }]];
    }
    [grid, cell] = [grids[0], grids[0].rows[0][0]];
  }

  async function save() {
    ({ based_on: board.based_on } = await request("PUT", path, { grids, based_on: board.based_on }));
    drafts.delete(key);
    refresh();
    return "Saved. The pilot gets it the next time that the board starts.";
  }

  draw();
  return [
    h(
      "header",
      h("h1", "Board"),
      h("p.muted", "Choose a grid, and then a cell. Put what the pilot needs most at the top left."),
    ),
    h("section.card.stack", { "aria-label": "Grids and cells" }, tabs, heading, rows),
    h(
      ".cards",
      h("section.card", { "aria-label": "The chosen cell" }, form),
      h("section.card.stack", h("h2", "As the pilot will see it"), preview.parts),
    ),
    h(".row", saveButton, discardButton, line),
    await wordsCard(`${path}/words`, stored.has_words),
  ];
}

const pressed = (element, isPressed) => Object.assign(element, { ariaPressed: String(isPressed) });

const linksTo = (grids, { name }) =>
  grids.flatMap(({ rows }) => rows.flat()).filter(({ open }) => open && isSame(name, open));

/** The game's own drawing of a draft, or its first mistake. `goTo` takes that mistake's place. */
function previewOf(path, goTo) {
  const canvas = h("canvas.preview", { role: "img", width: 1280, height: 608 });
  const problem = h("p.message.bad", { role: "alert" });
  let [timer, asked, place] = [0, 0, []];
  const find = Object.assign(button(".start", "Show me where", () => goTo(...place)), { hidden: true });

  async function load(grids, shown) {
    const number = ++asked;
    const { mistake, png } = await post(`${path}/preview`, { grids, shown }).catch((error) => ({
      mistake: { cause: error.message, remedy: "", place: [] },
    }));
    const bytes = png && Uint8Array.from(atob(png), (each) => each.charCodeAt(0));
    const image = png && (await createImageBitmap(new Blob([bytes])));
    if (number !== asked) return;
    place = mistake?.place ?? [];
    setText(problem, mistake ? `${mistake.cause} ${mistake.remedy}` : "");
    find.hidden = !place.length;
    canvas.classList.toggle("stale", !image);
    if (!image) return;
    canvas.getContext("2d").drawImage(image, 0, 0);
    canvas.ariaLabel = `The grid ${shown}, as the pilot will see it`;
  }

  canvas.ariaLabel = "The preview is on its way";
  return {
    parts: [canvas, problem, find],
    show(grids, shown) {
      clearTimeout(timer);
      timer = setTimeout(() => load(grids, shown), PREVIEW_AFTER_MS);
    },
  };
}
