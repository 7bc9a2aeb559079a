// What `bcihub doctor` finds on this computer.

import { get } from "./api.js";
import { button, capital, fill, h, hint, message, outcome } from "./dom.js";

const titleOf = (name) => (name === "bcihub" ? name : capital(name));

export function computerPage() {
  const [line, attempt] = outcome();
  const found = h(".stack");
  const finding = ({ name, ok, detail, remedy }) =>
    h(
      "li.row",
      h(".grow", h("h3", titleOf(name)), hint(detail), remedy && h("p.small", remedy)),
      h(`span.tag${ok ? ".good" : ".caution"}`, ok ? "Fine" : "Problem"),
    );
  const examine = async () => {
    fill(found, message("", "Checking…"));
    const { checks } = await get("/doctor").finally(() => fill(found));
    const problems = checks.filter((each) => !each.ok);
    const words = problems.length
      ? `${problems.length} to look at. Each matters only if you use that part.`
      : "All is well.";
    const problemsFirst = [...problems, ...checks.filter((each) => each.ok)];
    fill(
      found,
      message(problems.length ? ".caution" : "", words),
      h("ul.card.rows", problemsFirst.map(finding)),
    );
  };
  attempt(examine);
  const again = button("", "Check again", () => attempt(examine));
  return [h("header.row", h("h1.grow", "This computer"), again), line, found];
}
