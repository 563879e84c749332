// One picture as a figure: its title, its legend, its chart and how to read it.

const DRAW = { dots: drawDots, paths: drawPaths, cells: drawCells };

// `grid` is one of the picture's, and `spacing` is "Auto", "Values" or "Ranks".
function figureOf(picture, { width, height, grid, spacing = "Auto", caption = shared(picture.key) }) {
  const [x, y] = [picture.x, picture.y].map((side) => axisOf(side, spacing));
  const title = `${shared(picture.y.name)}, by ${shared(picture.x.name)}`;
  const label = `${title}. The arrow keys read out its parts.`;
  const svg = shape("svg", { role: "application", tabindex: 0, "aria-label": label, "data-kind": picture.kind });
  const chart = startChart(svg, x, y, width, height);
  const marks = grid ? [...grid.marks, ...picture.marks.filter((mark) => mark.type === "dots")] : picture.marks;
  let dots = null;
  svg.prepend(
    ...marks.map((mark) => {
      const [xs, ys] = [positions(mark.x[x.spacing]).map(chart.x), positions(mark.y[y.spacing]).map(chart.y)];
      if (mark.type === "dots") dots = { xs, ys, tipOf: (index) => dotTip(mark, index, picture) };
      return DRAW[mark.type](mark, xs, ys, picture);
    }),
  );
  const readout = element("p", { class: "readout screen-only", role: "status" });
  offerPointing(svg, dots, readout);
  const sample = picture.sampled ? " Only some of the dots are drawn." : "";
  return element(
    "figure",
    { class: "picture" },
    element("h3", {}, title),
    ...(picture.legend ? [legendOf(picture.legend)] : []),
    element("p", { class: "axis-name y-name" }, `↑ ${y.label}`),
    svg,
    element("p", { class: "axis-name x-name below" }, `${x.label} →`),
    element("figcaption", { class: "note" }, caption + sample),
    readout,
  );
}

// A side holds its ticks and positions by value, by rank, or both: `spacing` is the index to use.
function axisOf(side, choice) {
  const hasBoth = side.ticks.length > 1;
  const ranked = hasBoth && choice !== "Auto" ? choice === "Ranks" : Boolean(side.ranked);
  const spacing = Number(hasBoth && ranked);
  const remark = [shared(side.remark), ranked && "spaced by rank"].filter(Boolean).join(", ");
  const label = remark ? `${shared(side.name)} (${remark})` : shared(side.name);
  return { spacing, label, ticks: shared(side.ticks[spacing]), flush: "levels" in side };
}

function legendOf({ title, entries }) {
  const items = entries.map(([label, colour]) => {
    const swatch = element("i");
    swatch.style.background = content.palette[colour];
    return element("span", {}, swatch, label);
  });
  return element("p", { class: "legend" }, title && element("span", {}, `${title}:`), ...items);
}
