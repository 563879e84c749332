// The clustered matrix. It is drawn at one pixel a cell, and the browser enlarges it.

const RISING = [[255, 255, 225], [199, 233, 180], [65, 182, 196], [34, 94, 168], [8, 29, 88]];
const SIGNED = [[150, 20, 35], [244, 165, 130], [255, 255, 255], [146, 197, 222], [20, 75, 140]];
const NO_SCORE = [220, 223, 228];
const heat = { map: null, row: 0, column: 0 };
const absent = () => (content.findings ? "No finding" : "No score");

function setUpHeatmap() {
  const maps = content.heatmaps;
  byId("heat-section").hidden = !maps.length;
  if (!maps.length) return;
  const labels = maps.map((map) => `${map.cut ? "Strongest" : "All"} ${whole(map.rows.length)}`);
  offerChoice(byId("heat-choice"), labels, (index) => showHeatmap(maps[index]));
  byId("heat-choice").hidden = maps.length < 2;
  const cells = byId("heat-cells");
  for (const type of ["pointermove", "pointerdown"]) cells.addEventListener(type, pointAtCell);
  cells.addEventListener("click", openCell);
  cells.addEventListener("keydown", stepToCell);
  cells.addEventListener("focus", () => showCell(heat.row, heat.column));
  showHeatmap(maps[0]);
}

function colourAt(share) {
  const measure = content.measures[content.rankBy];
  return blend(measure.signed ? SIGNED : RISING, measure.chance ? 1 - share : share);
}

function paint(canvas, width, colours) {
  Object.assign(canvas, { width, height: colours.length / width });
  const image = new ImageData(canvas.width, canvas.height);
  colours.forEach((colour, pixel) => image.data.set([...colour, 255], 4 * pixel));
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

function showHeatmap(map) {
  Object.assign(heat, { map, row: 0, column: 0 });
  const [[low, high], frame] = [map.limits, byId("heat")];
  const colourOf = (score) => (score === null ? NO_SCORE : colourAt((score / 100 - low) / (high - low)));
  paint(frame.querySelector("canvas"), map.columns.length, map.hundredths.map(colourOf));
  frame.classList.toggle("unlabelled", !map.labelled);
  frame.classList.toggle("symmetric", map.symmetric);
  frame.style.setProperty("--columns", map.columns.length);
  for (const [side, names] of [["width", map.columns], ["height", map.rows]]) {
    frame.style.setProperty(`--cell-${side}`, `${Math.max(17, Math.min(44, Math.floor(440 / names.length)))}px`);
  }
  for (const side of ["rows", "columns"]) {
    byId(`heat-${side}`).replaceChildren(...(map.labelled ? map[side].map(nameLine) : []));
    byId(`heat-${side}`).hidden = !map.labelled;
  }
  byId("heat-cursor").hidden = true;
  byId("heat-readout").replaceChildren(element("span", { class: "note" }, "Point at a cell, or use the arrow keys, to read it. Choose it to see its pair."));
  describeHeatmap(map);
}

function describeHeatmap(map) {
  const { title } = content.measures[content.rankBy];
  const scale = Array.from({ length: 64 }, (_, step) => colourAt(step / 63));
  const [low, high] = map.limits.map((limit) => String(Number(limit.toFixed(2))));
  const bar = paint(element("canvas"), scale.length, scale);
  byId("legend").replaceChildren(`${title} ${low}`, bar, high, element("i"), absent().toLowerCase());
  byId("heat-note").textContent = [
    `${title} of each pair${content.grouped ? ", in the group where it is strongest" : ""}.`,
    content.measures[content.rankBy].meaning,
    `Related columns are side by side${map.symmetric ? ", in the same order down and across" : ""}.`,
    map.cut && `Showing ${map.cut}.`,
  ].join(" ");
}

function pointAtCell(event) {
  const box = event.currentTarget.getBoundingClientRect();
  showCell(
    Math.floor(((event.clientY - box.top) / box.height) * heat.map.rows.length),
    Math.floor(((event.clientX - box.left) / box.width) * heat.map.columns.length),
  );
}

function openCell() {
  const names = [heat.map.rows[heat.row], heat.map.columns[heat.column]];
  if (scoreAtCursor() === null) return;
  const [row, column] = names.map((name) => columnsByName.get(name));
  const joins = ({ x, y }) => (x === row && y === column) || (x === column && y === row);
  const distance = (index) => Math.abs(100 * content.pairs[index].scores[content.rankBy] - scoreAtCursor());
  // A pair can recur, in other groups or at other lags.
  const held = content.pairs.flatMap((pair, index) => (joins(pair) ? [index] : []));
  if (held.length) reveal(held.sort((a, b) => distance(a) - distance(b))[0]);
  else byId("heat-readout").firstChild.append(". This page has no room for more on this pair.");
}

function scoreAtCursor() {
  return heat.map.hundredths[heat.row * heat.map.columns.length + heat.column];
}

function stepToCell(event) {
  if (event.key === "Enter") {
    event.preventDefault();
    openCell();
  }
  const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key];
  if (!step) return;
  event.preventDefault();
  showCell(heat.row + step[0], heat.column + step[1]);
}

function showCell(row, column) {
  const { rows, columns } = heat.map;
  heat.row = clamp(row, 0, rows.length - 1);
  heat.column = clamp(column, 0, columns.length - 1);
  const score = scoreAtCursor();
  const { title } = content.measures[content.rankBy];
  byId("heat-readout").replaceChildren(
    element("b", {}, score === null ? absent() : `${title} ${(score / 100).toFixed(2)}`),
    nameLine(rows[heat.row]),
    nameLine(columns[heat.column]),
  );
  const [height, width] = [100 / rows.length, 100 / columns.length];
  const box = { top: heat.row * height, left: heat.column * width, height, width };
  for (const [side, share] of Object.entries(box)) byId("heat-cursor").style[side] = `${share}%`;
  byId("heat-cursor").hidden = false;
}
