// Run in the page: keeps in `unreached` each control that the Tab key has not visibly reached yet.
() => {
  const controls = [
    ...document.querySelectorAll("a[href], button, input, select, textarea, summary"),
  ];
  const isFirstOrChosen = (radio) =>
    radio.checked ||
    (radio === document.getElementsByName(radio.name)[0] &&
      ![...document.getElementsByName(radio.name)].some((each) => each.checked));
  window.unreached = new Set(
    controls.filter(
      (each) =>
        each.checkVisibility({ visibilityProperty: true }) &&
        !each.disabled &&
        (each.type !== "radio" || isFirstOrChosen(each)),
    ),
  );
  document.onkeydown = document.onkeyup = ({ target, type, repeat }) => {
    // The first press finds the focus where it was before.
    if (type === "keydown" && !repeat) return;
    if (getComputedStyle(target.closest(".pill") ?? target).outlineStyle === "solid")
      unreached.delete(target);
  };
  return unreached.size;
}
