// Naming the dots, bars and cells of a picture, by pointer or by keyboard.

const REACH = 14; // pixels from the pointer within which a dot is named
const KEY_STEPS = { ArrowRight: 1, ArrowLeft: -1, ArrowUp: 1, ArrowDown: -1, End: Infinity, Home: -Infinity };

// `dots` has their `xs` and `ys` in pixels and `tipOf`, or is null.
function offerPointing(svg, dots, readout) {
  const ring = shape("circle", { class: "ring", r: 6, visibility: "hidden" });
  svg.append(ring);
  if (dots?.xs.length) {
    for (const type of ["pointermove", "pointerdown"]) {
      svg.addEventListener(type, (event) => nameNearestDot(event, dots, ring));
    }
  }
  let stops, current;
  svg.addEventListener("keydown", (event) => {
    if (!(event.key in KEY_STEPS)) return;
    event.preventDefault();
    stops ??= stopsOf(svg, dots);
    const isVertical = ["ArrowUp", "ArrowDown"].includes(event.key);
    stops.sort((a, b) => (isVertical ? b.cy - a.cy || a.cx - b.cx : a.cx - b.cx || b.cy - a.cy));
    const step = KEY_STEPS[event.key];
    const start = current ? stops.indexOf(current) : step > 0 ? -1 : stops.length;
    current = stops[clamp(start + step, 0, stops.length - 1)];
    if (!current) return;
    fill(ring, { cx: current.cx, cy: current.cy, visibility: "visible" }, []);
    readout.textContent = current.lines.join(" · ");
  });
  svg.addEventListener("blur", () => readout.replaceChildren());
}

// All that has something to tell, with its centre.
function stopsOf(svg, dots) {
  const shapes = [...svg.querySelectorAll("path, rect")].filter((node) => tips.has(node)).map((node) => {
    const { x, y, width, height } = node.getBBox();
    return { cx: x + width / 2, cy: y + height / 2, lines: tips.get(node) };
  });
  return [...shapes, ...(dots?.xs.map((cx, index) => ({ cx, cy: dots.ys[index], lines: dots.tipOf(index) })) ?? [])];
}

function nameNearestDot(event, { xs, ys, tipOf }, ring) {
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(event.currentTarget.getScreenCTM().inverse());
  const distances = xs.map((x, index) => Math.hypot(x - at.x, ys[index] - at.y));
  const nearest = distances.indexOf(Math.min(...distances));
  // Among many dots, a box must still be able to give its own tip.
  const near = distances[nearest] < (tips.has(event.target) ? REACH / 3 : REACH);
  fill(ring, near ? { cx: xs[nearest], cy: ys[nearest], visibility: "visible" } : { visibility: "hidden" }, []);
  if (!near) return;
  event.stopPropagation();
  showTip(event, tipOf(nearest));
}
