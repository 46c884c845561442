// A trace's plot. The server draws each window afresh, so zooming in brings finer detail.

const DRAG = 5;

/** Returns a function that draws the plot again. */
export function showPlot(figure) {
  const canvas = figure.querySelector("[data-canvas]");
  const output = figure.querySelector("output");
  let view, cursor, from, overlay;
  let [asked, query] = [0, sessionStorage.getItem(figure.dataset.plot) ?? ""];
  sessionStorage.removeItem(figure.dataset.plot);

  async function draw(range) {
    if (range !== undefined) query = range ? `?low=${range[0]}&high=${range[1]}` : "";
    const [number, hertz] = [++asked, view?.points[cursor]?.hertz];
    const response = await fetch(figure.dataset.plot + query).catch(() => null);
    const fresh = response?.ok && !response.redirected && (await response.json());
    if (number !== asked) return;
    figure.querySelector("[data-failed]").hidden = Boolean(fresh);
    canvas.hidden = !fresh;
    if (!fresh) return;
    view = fresh;
    canvas.innerHTML = view.svg;
    overlay = document.createElementNS("http://www.w3.org/2000/svg", "path");
    Object.entries({ stroke: "#1b2330", "stroke-width": 0.6, fill: "#1f56b522" }).forEach((pair) => overlay.setAttribute(...pair));
    canvas.firstElementChild.append(overlay);
    cursor = undefined;
    output.value = "";
    if (hertz) point(nearest((item) => Math.abs(item.hertz - hertz)));
  }

  function nearest(distance) {
    return view.points.reduce((best, item, index) => (distance(item) < distance(view.points[best]) ? index : best), 0);
  }

  function point(index) {
    const item = view.points[index];
    if (!item) return;
    cursor = index;
    output.value = item.text;
    overlay.setAttribute("d", `M${item.x} ${view.frame[2]}V${view.frame[3]}M${item.x - 6} ${item.y}h12`);
  }

  function hertzAt(x) {
    const [[low, high], [left, right]] = [view.window, view.frame];
    return low * (high / low) ** ((x - left) / (right - left));
  }

  function zoom(factor) {
    const [left, right] = view.frame;
    const [middle, half] = [view.points[cursor]?.x ?? (left + right) / 2, ((right - left) * factor) / 2];
    draw([hertzAt(middle - half), hertzAt(middle + half)]);
  }

  function step(by) {
    const [left, right] = view.frame;
    const next = (cursor ?? (by > 0 ? -1 : view.points.length)) + by;
    const shift = (Math.sign(by) * (right - left)) / 2;
    if (view.points[next]) point(next);
    else if (query) draw([hertzAt(left + shift), hertzAt(right + shift)]);
  }

  function toMark(by) {
    const marks = view.points.flatMap((item, index) => (item.marked ? [index] : []));
    point(by > 0 ? marks.find((index) => index > (cursor ?? -1)) : marks.findLast((index) => index < (cursor ?? Infinity)));
  }

  function add() {
    const input = figure.closest("form")?.elements.added;
    if (!input || cursor === undefined) return;
    input.value = [input.value.trim(), view.points[cursor].typed].filter(Boolean).join("; ");
    // The page comes back with the new point, and with the same zoom.
    sessionStorage.setItem(figure.dataset.plot, query);
    input.form.requestSubmit();
  }

  function place(event) {
    const matrix = canvas.firstElementChild.getScreenCTM().inverse();
    return new DOMPoint(event.clientX, event.clientY).matrixTransform(matrix);
  }

  /** Among the points of nearly one column, the one at the pointer's height: so a narrow peak can be hit. */
  function pointAt({ x, y }) {
    point(nearest((item) => Math.abs(item.x - x) + Math.abs(item.y - y) / 20));
  }

  const actions = {
    "+": () => zoom(0.25),
    "=": () => zoom(0.25),
    "-": () => zoom(4),
    0: () => draw(null),
    ArrowRight: (event) => step(event.shiftKey ? 20 : 1),
    ArrowLeft: (event) => step(event.shiftKey ? -20 : -1),
    ArrowUp: () => toMark(1),
    ArrowDown: () => toMark(-1),
    Enter: add,
  };
  canvas.addEventListener("keydown", (event) => {
    if (!view || !actions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key](event);
  });
  figure.addEventListener("click", (event) => view && actions[event.target.dataset.key]?.(event));
  canvas.addEventListener("pointerdown", (event) => {
    if (!view || event.button) return;
    from = place(event).x;
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointercancel", () => (from = undefined));
  canvas.addEventListener("pointermove", (event) => {
    if (!view) return;
    const at = place(event);
    if (from === undefined) pointAt(at);
    else overlay.setAttribute("d", `M${from} ${view.frame[2]}H${at.x}V${view.frame[3]}H${from}z`);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (from === undefined) return;
    const [start, at] = [from, place(event)];
    from = undefined;
    if (Math.abs(at.x - start) > DRAG) draw([hertzAt(Math.min(start, at.x)), hertzAt(Math.max(start, at.x))]);
    else if (at.y >= view.frame[2] && at.y <= view.frame[3]) {
      pointAt(at);
      add();
    }
  });
  draw();
  return () => draw();
}
