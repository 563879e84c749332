// The frame and the tick marks that the charts have. Positions run from 0 to 1.

const LINE_HEIGHT = 12;
const NARROWEST_SLOT = 12; // of a level; a chart that needs more room is scaled down whole
const INSET = 12; // keeps the extreme points clear of the frame

// Empties `svg`, sizes it, and returns the frame's sides and the maps from positions to pixels.
// `x` and `y` have `ticks`, and are `flush` if their marks may touch the frame.
function startChart(svg, x, y, room, mostHeight) {
  const longest = (ticks) => Math.max(0, ...ticks.map(([, label]) => textWidth(label)));
  const left = Math.max(longest(y.ticks), 28) + 10;
  const width = Math.max(room, left + Math.max(NARROWEST_SLOT * x.ticks.length, 120));
  const [right, top] = [width - 1, 6];
  const bottom = Math.max(Math.min(mostHeight, 0.85 * width), top + (LINE_HEIGHT + 2) * y.ticks.length);
  const [xInset, yInset] = [x, y].map((side) => (side.flush ? 0 : INSET));
  const chart = {
    left, right, top, bottom,
    x: (position) => clamp(left + xInset + position * (right - left - 2 * xInset), left, right),
    y: (position) => clamp(bottom - yInset - position * (bottom - top - 2 * yInset), top, bottom),
  };
  const labelWidth = longest(x.ticks);
  const slot = (right - left) / x.ticks.length;
  // Every level needs its name, so names turn. Of numbers, some can go.
  const mustTurn = x.flush && labelWidth + 4 > slot;
  const slantFits = slot > 1.5 * LINE_HEIGHT && labelWidth / 2 < left + slot / 2;
  const angle = mustTurn ? (slantFits ? 60 : 90) : 0;
  const across = x.flush ? x.ticks : thinned(x.ticks, chart.x, (label) => 1.25 * textWidth(label) + 4);
  const up = thinned(y.ticks, chart.y, () => LINE_HEIGHT + 1);
  const font = Math.min(11.5, slot / 1.25);
  const turnedHeight = labelWidth * (font / 11.5) * Math.sin((angle * Math.PI) / 180) + 16;
  svg.setAttribute("viewBox", `0 0 ${width} ${bottom + (angle ? turnedHeight : 24)}`);
  svg.replaceChildren(
    ...across.map((tick) => xLabel(chart, tick, angle, font)),
    ...up.map((tick) => yLabel(chart, tick)),
  );
  const marks = [
    ...across.map(([position]) => `M${chart.x(position)} ${bottom}v4`),
    ...up.map(([position]) => `M${left} ${chart.y(position)}h-4`),
  ];
  svg.append(shape("path", { class: "frame", d: `M${left} ${top}V${bottom}H${right}${marks.join("")}` }));
  return chart;
}

// Without the ticks whose labels would touch the one before.
function thinned(ticks, toPixel, sizeOf) {
  const kept = [];
  for (const [position, label] of ticks) {
    const [lastPosition, lastLabel] = kept.at(-1) ?? [];
    const room = Math.abs(toPixel(position) - toPixel(lastPosition));
    if (!kept.length || room >= (sizeOf(label) + sizeOf(lastLabel)) / 2) kept.push([position, label]);
  }
  return kept;
}

function xLabel(chart, [position, label], angle, font) {
  const [x, y] = [chart.x(position), chart.bottom + LINE_HEIGHT + 4];
  if (angle) {
    const transform = `translate(${x + 4} ${y - 7}) rotate(${-angle})`;
    return shape("text", { transform, "text-anchor": "end", "font-size": font }, label);
  }
  const inside = Math.min(x, chart.right - textWidth(label) / 2);
  return shape("text", { x: inside, y, "text-anchor": "middle" }, label);
}

function yLabel(chart, [position, label]) {
  return shape("text", { x: chart.left - 7, y: chart.y(position) + 4, "text-anchor": "end" }, label);
}
