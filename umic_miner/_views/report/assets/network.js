// The direct links as an arc diagram: names in a line and arcs beside it, so that none is covered.

const MOST_NODES = 36;
const MOST_ARCS = 70;
const network = { nodes: new Map(), links: [], centre: null };

function setUpNetwork() {
  byId("network-section").hidden = !content.directLinks;
  byId("network-all").addEventListener("click", () => pickNode(null));
  byId("network-list").addEventListener("click", () => goToColumn(network.centre));
  byId("nodes").addEventListener("keydown", stepToNode);
  drawNetwork();
  onWidthChange(byId("network"), drawNetwork);
}

const touches = (pair, column) => pair.x === column || pair.y === column;

// The strongest links that fit. Around a column: its own, and then those among its neighbours.
function chooseLinks(centre) {
  const direct = content.pairs.filter((pair) => !pair.indirect && !("twin" in pair));
  const columns = new Set();
  for (const pair of direct) {
    const fresh = [pair.x, pair.y].filter((column) => !columns.has(column));
    if (centre === null ? columns.size + fresh.length <= MOST_NODES : touches(pair, centre)) {
      if (columns.size < MOST_ARCS) fresh.forEach((column) => columns.add(column));
    }
  }
  const among = direct.filter(({ x, y }) => columns.has(x) && columns.has(y));
  return among.sort((a, b) => touches(b, centre) - touches(a, centre)).slice(0, MOST_ARCS);
}

function drawNetwork() {
  if (!content.directLinks) return;
  const picked = content.columns[listing.column]?.twinOf ?? listing.column;
  const near = picked === null ? [] : chooseLinks(picked);
  const centre = near.length ? picked : null;
  const pairs = near.length ? near : chooseLinks(null);
  const familyOf = (column) => content.columns[column].family ?? Number.MAX_SAFE_INTEGER;
  const columns = [...new Set(pairs.flatMap(({ x, y }) => [x, y]))].sort((a, b) => familyOf(a) - familyOf(b));
  network.centre = centre;
  network.nodes = new Map(columns.map((column, place) => [column, nodeOf(column, familyOf(column) !== (place && familyOf(columns[place - 1])))]));
  byId("nodes").replaceChildren(...network.nodes.values());
  network.nodes.get(centre ?? columns[0])?.setAttribute("tabindex", 0);

  const hasFamilies = columns.some((column) => "family" in content.columns[column]);
  const isWithin = ({ x, y }) => "family" in content.columns[x] && familyOf(x) === familyOf(y);
  const strongest = Math.max(...pairs.map(({ share }) => share), 0.01);
  network.links = [
    ...drawArcs(byId("within"), pairs.filter(isWithin), -1, strongest),
    ...drawArcs(byId("between"), pairs.filter((pair) => !isWithin(pair)), 1, strongest),
  ];
  light(centre);
  describeNetwork(pairs, hasFamilies);
}

function describeNetwork(pairs, hasFamilies) {
  const { centre } = network;
  let shown = `These are ${whole(pairs.length)} of the ${whole(content.directLinks)}: the strongest among the leading columns.`;
  if (centre !== null) {
    const own = pairs.filter((pair) => touches(pair, centre)).length;
    shown = `${whole(own)} of the ${whole(content.columns[centre].direct)} links of ${nameOf(centre)} stand out.`;
  }
  byId("network-note").textContent = [
    "Each arc joins two columns whose link no other columns account for. Thicker arcs are stronger.",
    hasFamilies && "Coloured edges mark a family. Arcs within one are on the left.",
    (centre !== null || pairs.length < content.directLinks) && shown,
    "Choose a name to see all its links, or an arc to see its picture.",
  ].filter(Boolean).join(" ");
  byId("network-list").hidden = byId("network-all").hidden = centre === null;
  if (centre !== null) byId("network-list").textContent = `List the findings of ${nameOf(centre)}`;
}

function nodeOf(column, startsFamily) {
  const node = button(startsFamily ? "node first" : "node", () => pickNode(column), nameLine(nameOf(column)));
  const { family } = content.columns[column];
  if (family !== undefined) node.style.setProperty("--family", familyColour(family));
  for (const type of ["pointerenter", "focus"]) node.addEventListener(type, () => light(column));
  for (const type of ["pointerleave", "blur"]) node.addEventListener(type, () => light(network.centre));
  return fill(node, { tabindex: -1, "aria-pressed": column === network.centre }, []);
}

// The list above changes its height, so the network is brought back into view.
function pickNode(column) {
  pick(column === network.centre ? null : column);
  byId("nodes").querySelector('[tabindex="0"]').focus({ preventScroll: true });
  byId("network-section").scrollIntoView();
}

// `direction` is 1 for arcs to the right of the names, and -1 for those to the left.
function drawArcs(svg, pairs, direction, strongest) {
  const { top, height } = byId("nodes").getBoundingClientRect();
  const width = svg.getBoundingClientRect().width;
  const middle = (column) => {
    const box = network.nodes.get(column).getBoundingClientRect();
    return box.top - top + box.height / 2;
  };
  const ends = pairs.map(({ x, y }) => [middle(x), middle(y)].sort((a, b) => a - b));
  const longest = Math.max(...ends.map(([from, to]) => to - from));
  const edge = direction > 0 ? 0 : width;
  const links = pairs.map((pair, index) => {
    const [from, to] = ends[index];
    const reach = Math.min(width - 4, longest) * ((to - from) / longest) ** 0.75;
    const d = `M${edge} ${from}A${reach} ${(to - from) / 2} 0 0 ${Number(direction > 0)} ${edge} ${to}`;
    const kind = ["rising", "falling"].includes(pair.pattern) ? pair.pattern : "other";
    const line = shape("path", { d, class: kind, "stroke-width": 1.2 + (4 * pair.share) / strongest });
    const arc = shape("g", { class: "link" }, line, withTip(shape("path", { d, class: "reach" }), [pair.sentence]));
    arc.addEventListener("click", () => reveal(content.pairs.indexOf(pair)));
    return { pair, arc };
  });
  svg.setAttribute("height", height);
  svg.replaceChildren(...links.map(({ arc }) => arc).reverse());
  return links;
}

// Makes one column's links and neighbours stand out, or with null none.
function light(column) {
  const own = network.links.map(({ pair }) => pair).filter((pair) => touches(pair, column));
  for (const { pair, arc } of network.links) arc.classList.toggle("faint", column !== null && !own.includes(pair));
  for (const [other, node] of network.nodes) node.classList.toggle("near", own.some((pair) => touches(pair, other)));
}

function stepToNode(event) {
  const step = { ArrowDown: 1, ArrowUp: -1, End: Infinity, Home: -Infinity }[event.key];
  if (!step) return;
  event.preventDefault();
  const nodes = [...network.nodes.values()];
  const next = nodes[clamp(nodes.indexOf(event.target) + step, 0, nodes.length - 1)];
  for (const node of nodes) node.tabIndex = node === next ? 0 : -1;
  next.focus();
}
