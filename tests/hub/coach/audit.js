// Run in the page: what would trouble someone with weak sight, a narrow window or a screen reader.
() => {
  const canvas = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  const luminance = (...layers) => {
    for (const color of ["white", ...layers]) {
      canvas.fillStyle = color;
      canvas.fillRect(0, 0, 1, 1);
    }
    const [r, g, b] = [...canvas.getImageData(0, 0, 1, 1).data].map((byte) =>
      byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
    );
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  };
  const behind = (element) =>
    element ? [...behind(element.parentElement), getComputedStyle(element).backgroundColor] : [];
  const faults = [];
  for (const element of document.body.querySelectorAll("*")) {
    if (!element.checkVisibility() || element.disabled) continue;
    const fault = (what) => faults.push(`${what}: ${element.outerHTML.slice(0, 90)}`);
    const check = (ink) => {
      const [dark, light] = [luminance(ink), luminance(...behind(element))].sort((a, b) => a - b);
      if ((light + 0.05) / (dark + 0.05) < 4.5) fault("contrast");
    };
    const style = getComputedStyle(element);
    const hasText = [...element.childNodes].some((node) => node.nodeType === 3 && node.data.trim());
    if (hasText) check(element instanceof SVGElement ? style.fill : style.color);
    if (element.placeholder) check(getComputedStyle(element, "::placeholder").color);
    const named = element.labels?.length || element.ariaLabel;
    if (element.matches("input, select, textarea") && !named) fault("no label");
  }
  if (document.documentElement.scrollWidth > innerWidth) faults.push("scrolls sideways");
  return faults;
}
