// The chosen pair: what it says, its picture, and its numbers with their meanings.

const FEW_ROWS = 30;
const SPACINGS = ["Auto", "Values", "Ranks"];
const ONE_SIDED = ["explained_x", "explained_y"]; // a finding's picture may be turned, so these would mislead
const detail = { pair: null, grid: 0, spacing: "Auto" };

function setUpDetail() {
  offerChoice(byId("grid-choice"), [...content.grids, "None"], (grid) => showDetail({ grid }));
  offerChoice(byId("spacing-choice"), SPACINGS, (index) => showDetail({ spacing: SPACINGS[index] }));
  onWidthChange(byId("top"), () => detail.pair && showDetail({}));
}

function showDetail(changes) {
  const { pair, spacing } = Object.assign(detail, changes);
  const { picture } = pair;
  const grid = picture?.grids[detail.grid];
  byId("chosen").replaceChildren(...statement(pair));
  byId("grid-choice").hidden = !picture?.grids.length;
  byId("spacing-choice").hidden = !picture || [picture.x, picture.y].every((side) => side.ticks.length < 2);
  byId("drawing").replaceChildren(
    picture
      ? figureOf(picture, { width: byId("detail").clientWidth, height: 340, grid, spacing, caption: caption(pair, grid) })
      : element("p", { class: "note" }, "This pair has no picture here, to keep the file small enough to send."),
  );
  byId("numbers").replaceChildren(...numbersOf(pair));
}

function caption({ picture, n }, grid) {
  const sentences = [shared(picture.key)];
  if (grid) {
    const score = `${content.grids[detail.grid]} is ${scoreText(grid.score)}`;
    sentences[0] = `${score} on this ${grid.shape.join(" × ")} grid; darker cells hold more points.`;
  }
  if (picture.marks.some((mark) => mark.type === "dots")) sentences.push("Point at a dot to name its row.");
  if (n < FEW_ROWS && !content.findings) sentences.push("On so few rows, unrelated columns can score highly too.");
  return sentences.filter(Boolean).join(" ");
}

function numbersOf(pair) {
  const line = (title, value, meaning) =>
    element("div", {}, element("dt", {}, title), element("dd", { class: "value" }, value), element("dd", { class: "note" }, meaning));
  const lines = content.measures.flatMap((measure, index) => {
    if (pair.scores[index] === null || (content.findings && ONE_SIDED.includes(measure.name))) return [];
    return [line(measure.title, scoreText(pair.scores[index], measure), measure.meaning)];
  });
  if (pair.lag) {
    const [first, second] = (pair.lag > 0 ? [pair.x, pair.y] : [pair.y, pair.x]).map(nameOf);
    lines.push(line("Lag", pair.lag, `${first} is taken ${counted(Math.abs(pair.lag), "period")} before ${second}.`));
  }
  if ("twin" in pair) {
    lines.push(line("Rank", whole(pair.rank), `That of its twin ${nameOf(content.columns[pair.twin].twinOf)}, which has the scores.`));
  }
  return [line("Rows", whole(pair.n), "Those in which both columns have a value."), ...lines];
}
