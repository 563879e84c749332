// The answer on which the page opens: drivers, differences, families, formulas and leading links.

const CARD_HEIGHT = 210;
const PAPER_WIDTH = 360; // of a picture that only the printout shows
const FAMILY_LETTERS = 190; // of the names that show at first
const [FIRST_FAMILIES, FIRST_LINES] = [8, 4];
const SIGNS = { 1: "↑ ", "-1": "↓ ", 0: "" };

function setUpOpening() {
  byId("opening").append(...content.opening.map(openingSection));
  drawCards();
  onWidthChange(byId("opening"), drawCards);
}

function openingSection({ heading, total, note, cards, lines, families, printOnly }) {
  const sentences = lines.map(({ sentence, names }) => element("li", {}, ...marked(sentence, names)));
  const items = [...withRestFolded(families.map(familyLine), FIRST_FAMILIES, "li"), ...withRestFolded(sentences, FIRST_LINES, "li")];
  return element(
    "section",
    { class: printOnly ? "print-only" : "" },
    element("h2", {}, heading),
    total ? element("p", { class: "total" }, total) : "",
    element("p", { class: "note" }, note),
    items.length ? element("ul", { class: "lines" }, ...items) : element("div", { class: "cards" }, ...cards.map(cardOf)),
  );
}

function familyColour(family) {
  return content.palette[family % (content.palette.length - 1)]; // the last is grey
}

function familyLine({ members, more }, family) {
  const hasDirection = members.filter(([, sign]) => sign).length > 1;
  const chips = members.map(([name, sign]) => {
    const text = hasDirection ? SIGNS[sign] + name : name;
    if (!columnsByName.has(name)) return element("span", { class: "chip" }, text);
    return button("chip", () => goToColumn(columnsByName.get(name)), text);
  });
  const letters = members.reduce((sum, [name]) => sum + name.length + 4, 0) / members.length;
  const shown = withRestFolded(chips, Math.max(Math.floor(FAMILY_LETTERS / letters), 2), "span");
  const size = element("span", { class: "note" }, more ? `of ${whole(members.length + more)} in all` : "");
  const line = element("li", { class: "family chips" }, ...shown, size);
  line.style.setProperty("--family", familyColour(family));
  return line;
}

// A card tells one of the page's pairs, or has a sentence and a picture of its own.
function cardOf(card) {
  const words = element("div");
  if ("pair" in card) {
    const more = button("action screen-only", () => reveal(card.pair), "Details");
    words.append(element("p", {}, ...statement(content.pairs[card.pair]), " ", more));
  } else {
    words.append(element("p", {}, ...marked(card.sentence, card.names)));
  }
  if (card.together) {
    const [share, text] = card.together;
    words.append(element("p", { class: "note" }, meter(share), `${text} explained so far`));
  }
  card.frame = element("div");
  return element("article", { class: "card" }, words, card.frame);
}

function drawCards() {
  const cards = content.opening.flatMap((section) => section.cards);
  const widths = cards.map(({ frame }) => frame.clientWidth || PAPER_WIDTH);
  cards.forEach((card, index) => {
    const { picture } = "pair" in card ? content.pairs[card.pair] : card;
    if (picture) card.frame.replaceChildren(figureOf(picture, { width: widths[index], height: CARD_HEIGHT }));
  });
}
