// Find what works: the questions, the tries of each way of control, and their ranking.

import { get, pilotPath, post, request } from "./api.js";
import {
  anchor,
  button,
  capital,
  check,
  fill,
  h,
  hint,
  labelled,
  link,
  message,
  outcome,
  percent,
  reload,
  select,
} from "./dom.js";
import { startLive } from "./jobs.js";

const ANSWERS = { yes: "Yes", no: "No", unsure: "Not sure" };

export async function screeningPage(pilot) {
  const path = `${pilotPath(pilot.id)}/screening`;
  const [line, attempt] = outcome();
  const ways = h(".stack");
  const quick = h("input", { type: "checkbox", checked: pilot.simulated });
  const fullscreen = h("input", { type: "checkbox" });
  // One after another, so that a quick change of mind cannot be overtaken by the first answer.
  let saving = Promise.resolve();
  const inTurn = (step) => (saving = saving.then(() => attempt(step)));

  const actions = {
    answer: (answers) =>
      inTurn(async () => {
        await request("PUT", `${path}/answers`, answers);
        show(await get(path));
      }),
    begin: (only = []) =>
      inTurn(() =>
        startLive(pilot, {
          activity: "screen",
          ways: only,
          headless: quick.checked,
          fullscreen: fullscreen.checked,
        }),
      ),
    setUp: (way) => inTurn(async () => (await post(`${path}/set-up`, { way }), reload())),
  };

  function show(status) {
    const due = status.ways.filter(({ state }) => ["waiting", "failed"].includes(state));
    const minutes = `about ${Math.max(1, Math.round(status.minutes_left))} min`;
    fill(
      ways,
      hasBegun(status) &&
        h(
          `section.card.stack.verdict${status.best ? ".good" : ".caution"}`,
          h(
            ".row",
            h("h2", status.finished ? "The result" : "So far"),
            status.simulated && h("span.tag.caution", "Simulated pilot"),
          ),
          status.summary.map((text) => h("p", text)),
          status.set_up &&
            h(
              ".row",
              h(
                "p.grow",
                `${pilot.name} has the set-up “${status.set_up.name}”, with a first model. Calibrate in full before it drives a device.`,
              ),
              link(pilot, "run", "Go to Run", ".primary"),
            ),
        ),
      h(
        "section.card.stack",
        h("h2", "The ways of control"),
        h(
          "ol.rows",
          status.ways.map((way) => wayRow(way, status, actions)),
        ),
        hasBegun(status) &&
          hint(
            "Bits a minute weigh speed and accuracy together. The pale band is the uncertainty. Where bands overlap, let comfort decide.",
          ),
      ),
      due.length > 0 &&
        h(
          "section.card.step",
          h(
            ".grow",
            h("h2", hasBegun(status) ? "Go on" : "Try each way"),
            hint(
              `It takes ${minutes}, with breaks. You can end it at any time, and go on another day.`,
            ),
            check(fullscreen, "The pilot's window fills the screen"),
            pilot.simulated && check(quick, "Quick: at full speed, with no window"),
          ),
          h(
            ".row",
            button(
              ".primary",
              hasBegun(status) ? "Go on with the screening" : "Start the screening",
              () => actions.begin(),
            ),
          ),
        ),
    );
  }

  const afresh = h(
    ".row",
    button("", "Start afresh", () => inTurn(async () => (await request("DELETE", path), reload()))),
    hint("The answers and results are put aside. Set-ups stay."),
  );
  const status = await get(path).catch((error) => error);
  // A screening whose file is damaged can only be started afresh.
  if (status instanceof Error) {
    return [h("h1", "Find what works"), message(".bad", status.message), line, afresh];
  }
  show(status);
  const questions = h(
    "details.card.group",
    { open: !hasBegun(status) },
    h("summary", "About the pilot"),
    h(".stack", questionFields(status, actions.answer)),
  );
  return [
    h(
      "header",
      h("h1", "Find what works"),
      h(
        "p.muted",
        "The way of control can matter more than anything else. The pilot tries each that suits them, and is set up with the best.",
      ),
    ),
    pilot.simulated &&
      message(".caution", [
        "The signal is simulated, so this is a rehearsal. Pick a real one under ",
        anchor(pilot, "headset", "Headset"),
        ".",
      ]),
    hasBegun(status) ? [line, ways, questions] : [questions, line, ways],
    hasBegun(status) && afresh,
  ];
}

const hasBegun = (status) =>
  status.ways.some((way) => way.recordings.length || way.state === "tried");

function questionFields({ questions, answers, tactors }, answer) {
  const question = ([name, text]) => {
    const pill = ([value, label]) => {
      const onchange = () => answer({ [name]: value });
      return h(
        "label.pill",
        h("input", { type: "radio", name, checked: answers[name] === value, onchange }),
        label,
      );
    };
    return h("fieldset.question", h("legend", text), h(".row", Object.entries(ANSWERS).map(pill)));
  };
  const given = answers.tactors;
  const port = h("input", { value: given?.port, autocomplete: "off", placeholder: "such as COM4" });
  const choices = [["", "There are none"], ...tactors.map(({ name, about }) => [name, about])];
  const kind = select(choices, given?.use ?? given ?? "");
  const portField = labelled("Their port", port);
  const needsPort = () => tactors.find(({ name }) => name === kind.value)?.has_port;
  const change = () => {
    portField.hidden = !needsPort();
    const options = needsPort() && port.value.trim() && { port: port.value.trim() };
    answer({ tactors: kind.value ? { use: kind.value, ...options } : null });
  };
  portField.hidden = !needsPort();
  for (const each of [kind, port]) each.addEventListener("change", change);
  return [
    Object.entries(questions).map(question),
    hint(
      "Nothing flickers or flashes unless the question on seizures is answered with no. A yes also ticks Photosensitive in the Profile.",
    ),
    labelled("Tactors, for control by touch", kind, "These are small motors that vibrate on the skin."),
    portField,
  ];
}

function wayRow(way, status, actions) {
  const { title, state, verdict, control_shown, reason, rank } = way;
  const named = (element) =>
    Object.assign(element, { ariaLabel: `${element.textContent}: ${title}` });
  const isSetUp = status.set_up?.way === way.way;
  const scale = Math.max(1, ...status.ways.map((each) => each.bits_per_minute_range?.[1] ?? 0));
  return h(
    "li.way",
    h(
      "",
      h(
        "h3",
        rank && `${rank}. `,
        title,
        " ",
        way.brain_only === false && h("span.tag", "no brain signal"),
      ),
      h(
        `span.tag${control_shown ? ".good" : state === "waiting" || state === "left out" ? "" : ".caution"}`,
        capital(verdict ?? state),
      ),
    ),
    h(
      "",
      h("p.small", way.about),
      state === "tried" && figures(way, scale),
      reason && hint(reason),
      state === "waiting" && !reason && hint(`About ${Math.ceil(way.minutes)} min.`),
    ),
    h(
      ".row",
      isSetUp && h("span.tag.good", "Chosen"),
      control_shown && !isSetUp && named(button("", "Set up", () => actions.setUp(way.way))),
      state === "tried" && named(button(".quiet", "Try again", () => actions.begin([way.way]))),
    ),
  );
}

function figures(
  { bits_per_minute, bits_per_minute_range: [low, high], accuracy, accuracy_range, chance, tries },
  scale,
) {
  const places = {
    "--low": String(low / scale),
    "--high": String(high / scale),
    "--at": String(bits_per_minute / scale),
  };
  return [
    h(".range", { "aria-hidden": "true", ...places }),
    h(
      "p.small",
      h("strong", `${bits_per_minute.toFixed(1)} bits a minute`),
      ` (${low.toFixed(1)} to ${high.toFixed(1)})`,
    ),
    hint(
      `${percent(accuracy)} of ${tries} tries right (${accuracy_range.map(percent).join(" to ")}), where guessing gives ${percent(chance)}.`,
    ),
  ];
}
