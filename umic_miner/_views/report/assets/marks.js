// Dots, paths and cells: all that a picture is made of. Each gets its corners in pixels.

const FILLED = ["bar", "box", "band", "span"];
const BLUES = [[255, 255, 255], [201, 220, 240], [109, 159, 210], [29, 78, 137], [12, 39, 71]];
const SHADES = { density: BLUES, table: BLUES.slice(0, -1), grid: [[255, 255, 255], [254, 236, 214]] };

function drawDots(mark, xs, ys, picture) {
  const size = clamp(3.6 * (150 / xs.length) ** 0.25, 1.7, 3.6);
  const r = ["points", "rates", "coloured"].includes(picture.kind) ? size : Math.min(size, 2.2);
  const dots = xs.map((cx, index) => shape("circle", { cx, cy: ys[index], r }));
  if ("colours" in mark) digits(mark.colours).forEach((colour, at) => dots[at].setAttribute("fill", content.palette[colour]));
  return shape("g", { class: "points", "fill-opacity": size / 5 }, ...dots);
}

// What pointing at one of the dots tells: its row's name, and its two values.
function dotTip(mark, index, picture) {
  const values = mark.values.map((texts) => shared(texts).split("\t")[index]);
  const lines = [picture.x, picture.y].map((side, which) => {
    const adjusted = "levels" in side ? "" : shared(side.remark);
    return `${shared(side.name)}${adjusted && ` (${adjusted})`}: ${values[which]}`;
  });
  if (picture.kind === "rates") lines.pop(); // that side is a share
  return [shared(shared(mark.rows)[index]), ...lines];
}

function drawPaths(mark, xs, ys) {
  const paths = [];
  for (let start = 0; start < xs.length; start += mark.corners) {
    const corners = xs.slice(start, start + mark.corners).map((x, step) => `${x} ${ys[start + step]}`);
    const isClosed = FILLED.includes(mark.style) || mark.corners === 1; // which makes a spot show
    const path = shape("path", { d: `M${corners.join("L")}${isClosed ? "Z" : ""}` });
    if ("colour" in mark) path.setAttribute("stroke", content.palette[mark.colour]);
    paths.push(mark.tips ? withTip(path, mark.tips[paths.length].split("\n")) : path);
  }
  // Hundreds of a grid's lines at full strength would hide the points.
  return shape("g", { class: mark.style, "stroke-width": Math.min(1.2, 20 / (paths.length || 1)) }, ...paths);
}

function drawCells(mark, xs, ys, picture) {
  const [down, drawn] = [ys.length - 1, []];
  digits(mark.shades).map((digit) => digit / (content.digits.length - 1)).forEach((shade, cell) => {
    const [i, j] = [Math.floor(cell / down), cell % down];
    if (mark.style === "density" && !shade) return;
    const box = { x: xs[i], y: ys[j + 1], width: xs[i + 1] - xs[i], height: ys[j] - ys[j + 1] };
    drawn.push(shape("rect", { ...box, fill: `rgb(${blend(SHADES[mark.style], shade)})` }));
    if (mark.counts) drawn.push(...describeCell(drawn.at(-1), box, shade, mark.counts[i], [i, j], picture));
  });
  return shape("g", { class: `cells ${mark.style}-cells` }, ...drawn);
}

// Gives a table's cell its tip, and returns its label if there is room for one.
function describeCell(cell, box, shade, column, slots, picture) {
  const [count, total] = [column[slots[1]], column.reduce((sum, more) => sum + more)];
  const percent = Math.round((100 * count) / total);
  const levels = [picture.x, picture.y].map((side, which) => `${shared(side.name)}: ${shared(side.levels)[slots[which]]}`);
  withTip(cell, [`${percent}%: ${whole(count)} of ${whole(total)} rows`, ...levels]);
  if (!percent || box.width < 32 || box.height < 15) return [];
  const centre = { x: box.x + box.width / 2, y: box.y + box.height / 2 + 4, "text-anchor": "middle" };
  return [shape("text", { ...centre, class: shade > 0.7 ? "on-dark" : "on-light" }, `${percent}%`)];
}
