// Pick a headset, and say where on the head its electrodes sit.

import { get, pilotPath, request } from "./api.js";
import {
  anchor,
  button,
  check,
  fill,
  h,
  hint,
  labelled,
  message,
  outcome,
  reload,
  select,
} from "./dom.js";
import { follow } from "./feed.js";
import { headMap } from "./head-map.js";
import { start, startLive } from "./jobs.js";

// Kept while the page is drawn anew.
let forAll = true;

export function headsetPage(pilot, signal) {
  const [line, attempt] = outcome();
  const onchange = (event) => (forAll = event.target.checked);
  const everywhere = h("input", { type: "checkbox", checked: forAll, onchange });
  const save = (body) =>
    request("PUT", `${pilotPath(pilot.id)}/headset`, { ...body, everywhere: forAll });
  const use = (driver) => attempt(async () => (await save({ driver }), reload()));
  const { driver, options } = pilot.headset;
  const inUse = [driver, ...Object.values(options).filter((each) => typeof each === "string")];
  const computer = h("a.button", { href: "#computer" }, "Check this computer");
  return [
    h("header.row", h("h1.grow", "Headset"), computer),
    h(
      "section.card.step",
      h(
        ".grow",
        h(
          "h2",
          !driver
            ? "None is chosen"
            : pilot.simulated
              ? "In use: the simulated pilot"
              : `In use: ${inUse.join(", ")}`,
        ),
        h(
          "p.muted.small",
          "Its other options are under Signal in the ",
          anchor(pilot, ["profile", "signal"], "Profile"),
          ".",
        ),
        pilot.setups.length > 1 &&
          check(everywhere, "Changes here hold for all of this pilot's set-ups"),
      ),
      driver &&
        h(
          ".row",
          button(".primary", "Check electrodes", () =>
            attempt(() => startLive(pilot, { activity: "monitor" })),
          ),
        ),
    ),
    line,
    choices(pilot, use),
    driver && !pilot.simulated && electrodes(pilot, signal, save),
  ];
}

function choices(pilot, use) {
  const [line, attempt] = outcome();
  const connected = h(".stack");
  const byMake = h(".stack");
  const isInUse = (driver) => {
    const own = { use: pilot.headset.driver, ...pilot.headset.options };
    return Object.entries(driver).every(([key, value]) => own[key] === value);
  };
  const source = ({ description, driver }) => {
    const choose = Object.assign(
      button("", "Use", () => use(driver)),
      { ariaLabel: `Use ${description}` },
    );
    return h(
      "li.row",
      h("span.grow", description),
      isInUse(driver) ? h("span.tag.good", "In use") : choose,
    );
  };
  const look = async () => {
    fill(connected, message("", "Looking…"));
    const { headsets, makes, serial_ports, warnings } = await get("/headsets").finally(() =>
      fill(connected),
    );
    const none = hint(
      "None was found. Start the headset's own program and look again, or pick its make.",
    );
    fill(
      connected,
      headsets.length ? h("ul.rows", headsets.map(source)) : none,
      warnings.map(hint),
    );
    if (!byMake.children.length) fill(byMake, makeForm(makes, serial_ports, use));
  };
  attempt(look);
  return h(
    ".cards",
    h(
      "section.card.stack",
      h("h2", "Connected now"),
      connected,
      line,
      h(
        ".row.last",
        button("", "Look again", () => attempt(look)),
      ),
    ),
    h("section.card.stack", h("h2", "By its make"), byMake),
  );
}

function makeForm(makes, ports, use) {
  const how = h("p.small");
  const suggestions = h(
    "datalist",
    { id: "ports" },
    ports.map((text) => h("option", { value: text.split(" (")[0] }, text)),
  );
  const needed = h(".stack");
  const submit = h("button", { disabled: true }, "Use this make");
  const show = (index) => {
    const make = makes[index];
    how.textContent = make?.first ?? "";
    submit.disabled = !make;
    const box = ({ key, label, help }) =>
      labelled(
        label,
        h("input", {
          name: key,
          required: true,
          autocomplete: "off",
          list: key.includes("serial_port") && "ports",
        }),
        help,
      );
    fill(needed, make?.needs.map(box));
  };
  const choice = select([["", "Choose…"], ...makes.map((each, i) => [i, each.name])], "", show);
  const onsubmit = (event) => {
    event.preventDefault();
    const given = [...needed.querySelectorAll("input")].map((each) => [
      each.name,
      each.value.trim(),
    ]);
    use({ ...makes[choice.value].driver, ...Object.fromEntries(given) });
  };
  return h(
    "form.stack",
    { onsubmit },
    labelled("Make", choice),
    how,
    needed,
    suggestions,
    h(".row", submit),
  );
}

function electrodes(pilot, signal, save) {
  const [line, attempt] = outcome();
  const map = h(".stack");
  let awaited;
  const read = async () => {
    fill(map, message("", "Reading the headset's channels…"));
    awaited = (
      await start(pilot, { activity: "channels" }).catch(
        (error) => (fill(map), Promise.reject(error)),
      )
    ).number;
  };
  follow((state) => {
    if (state.number !== awaited || state.running) return;
    awaited = null;
    attempt(async () => {
      fill(map);
      if (state.error) throw new Error(`${state.error.cause} ${state.error.remedy}`);
      const [{ channels }, places] = await Promise.all([get("/run/result"), get("/electrodes")]);
      fill(map, headMap(channels, pilot.headset, places, save))
        .querySelector("select")
        .focus();
    });
  }, signal);
  const { labels } = pilot.headset;
  const now = labels.length
    ? `They are called ${labels.join(", ")}.`
    : "They keep the names that the headset gives them.";
  return h(
    "section.card.stack",
    h(
      ".step",
      h(".grow", h("h2", "Electrodes"), hint(`${now} bcihub needs to know where each one sits.`)),
      h(
        ".row",
        button("", "Assign electrodes", () => attempt(read)),
      ),
    ),
    line,
    map,
  );
}
