// Every pair's score against its correlation, and the pairs on which they differ most.

const MARKER_RADIUS = 9;
const FEW_PAIRS = 1000;

function setUpMissed() {
  const { cloud } = content;
  byId("missed-section").hidden = !cloud;
  if (!cloud) return;
  byId("cloud-name").textContent = `↑ ${content.measures[cloud.measure].title}`;
  byId("correlation-name").textContent = `${cloud.correlation} →`;
  const { title, meaning } = content.measures[cloud.measure];
  byId("missed-note").textContent = `${cloud.note} ${title}: ${meaning}`;
  byId("missed-list").append(...content.missed.map(missedItem));
  drawCloud();
  onWidthChange(byId("missed"), drawCloud);
}

function missedItem({ index, correlation }, place) {
  const [pair, { measure }] = [content.pairs[index], content.cloud];
  const scores =
    `${content.measures[measure].title} ${scoreText(pair.scores[measure])}\n` +
    `correlation ${scoreText(correlation)}\n${whole(pair.n)} rows`;
  const parts = [
    element("span", { class: "badge" }, place + 1),
    element("span", { title: pair.group ?? "" }, ...pairNames(pair)),
    element("span", { class: "scores" }, scores),
  ];
  return element("li", {}, button("", () => reveal(index), ...parts));
}

function drawCloud() {
  const svg = byId("cloud");
  const side = (...labels) => ({ ticks: labels.map((label, index) => [index / 4, label]) });
  const chart = startChart(svg, side("−1", "−0.5", "0", "0.5", "1"), side("0", "0.25", "0.5", "0.75", "1"), svg.parentElement.clientWidth, 400);
  const at = (r, score) => [chart.x((r + 1) / 2), chart.y(Math.max(score, 0))];
  const guide = `M${Array.from({ length: 81 }, (_, step) => at(step / 40 - 1, (step / 40 - 1) ** 2)).join("L")}`;
  svg.append(...cloudLayers(at), shape("path", { class: "guide", d: guide }), ...markers(at));
}

// One path for each doubling of a cell's count keeps a million pairs quick to draw.
function cloudLayers(at) {
  const { cells, shape: [across, up], pairs } = content.cloud;
  const [layers, cell] = [[], (at(1, 0)[0] - at(-1, 0)[0]) / across];
  for (const [i, j, count] of cells) {
    const centre = at((2 * i + 1) / across - 1, (j + 0.5) / up).map((pixel) => pixel.toFixed(1));
    (layers[Math.floor(Math.log2(count))] ??= []).push(`M${centre}h0`);
  }
  const [faintest, size] = pairs < FEW_PAIRS ? [0.6, 6] : [0.25, 1.45 * cell];
  return layers.flatMap((dots, depth) => {
    const opacity = faintest + ((1 - faintest) * depth) / layers.length;
    return shape("path", { class: "cloud", d: dots.join(""), "stroke-width": size, opacity });
  });
}

// A number that would cover an earlier one moves inwards, and keeps a line to its point.
function markers(at) {
  const { measure } = content.cloud;
  const taken = [];
  const drawn = content.missed.map(({ index, correlation }, place) => {
    const pair = content.pairs[index];
    const [x, y] = at(correlation, pair.scores[measure]);
    let shift = 0;
    while (taken.some(([atX, atY]) => Math.hypot(atX - x - shift, atY - y) < 2 * MARKER_RADIUS)) {
      shift += correlation > 0 ? -2 : 2;
    }
    taken.push([x + shift, y]);
    const marker = shape(
      "g",
      { class: "marker", transform: `translate(${x + shift} ${y})` },
      shape("title", {}, `${nameOf(pair.x)}\n${nameOf(pair.y)}`),
      shape("path", { class: "leader", d: `M0 0h${-shift}` }),
      shape("circle", { r: MARKER_RADIUS }),
      shape("text", { y: 4, "text-anchor": "middle" }, place + 1),
    );
    marker.addEventListener("click", () => reveal(index));
    return marker;
  });
  return drawn.reverse(); // the lines pass under the earlier numbers
}
