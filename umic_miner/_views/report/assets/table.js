// The table of pairs: sorting, searching, and choosing a row by pointer or keyboard.

const PAGE = 300; // rows that are shown at a time

// `column` is the picked one, and `sort` a heading's index with 1 or -1 for its direction.
const listing = { columns: [], rows: new Map(), found: [], shown: 0, chosen: null, column: null, sort: null };

function tableColumns() {
  const scores = content.measures.map((measure, index) => ({
    title: measure.title,
    meaning: measure.meaning,
    kind: index === content.rankBy ? "ranking" : "score",
    key: (pair) => pair.scores[index],
    show: (pair) => [scoreText(pair.scores[index], measure)],
    highestFirst: !measure.chance,
  }));
  const rank = { title: "Rank", kind: "rank", key: (pair) => pair.rank, show: (pair) => [whole(pair.rank)] };
  const names = { title: "Pair", kind: "names", key: (pair) => `${nameOf(pair.x)} ${nameOf(pair.y)}`, show: pairNames };
  if (content.findings) {
    const finding = { title: "Finding", kind: "sentence", key: (pair) => pair.sentence, show: statement };
    const title = content.measures[content.rankBy].name === "r2" ? "Explained" : "Strength";
    return [rank, finding, { title, kind: "ranking", key: (pair) => pair.share, show: shareOf, highestFirst: true }];
  }
  const group = { title: "Group", kind: "group", key: (pair) => pair.group, show: (pair) => [pair.group] };
  const lag = { title: "Lag", kind: "lag", key: (pair) => pair.lag, show: (pair) => [pair.lag] };
  // On a narrow screen the first columns are the visible ones.
  const first = (column, index) => index === content.rankBy || content.measures[index].name === "q_value";
  return [
    ...(content.grouped ? [group] : []),
    rank,
    names,
    ...(content.lagged ? [lag] : []),
    ...scores.filter(first),
    { title: "Rows", kind: "n", key: (pair) => pair.n, show: (pair) => [whole(pair.n)], highestFirst: true },
    ...scores.filter((column, index) => !first(column, index)),
  ];
}

function shareOf({ share }) {
  if (share === null) return ["–"];
  if (content.measures[content.rankBy].name !== "r2") return [share.toFixed(2), meter(share)];
  const percent = Math.round(100 * share);
  return [share < 0.01 ? "< 1%" : share > 0.99 && share < 1 ? "> 99%" : `${percent}%`, meter(share)];
}

function setUpTable() {
  const table = byId("pairs");
  listing.columns = tableColumns();
  table.tHead.rows[0].append(...listing.columns.map(headerCell));
  table.tBodies[0].addEventListener("keydown", moveByKey);
  byId("more").addEventListener("click", () => showRows(listing.shown + PAGE));
}

// Rows are made when first shown: most are held only for the search and the picker.
function rowOf(index) {
  if (!listing.rows.has(index)) {
    const pair = content.pairs[index];
    const cells = listing.columns.map((column) => element("td", { class: column.kind }, ...column.show(pair)));
    const words = cells.find((cell) => cell.matches(".sentence, .names"));
    if (!pair.picture) words.append(element("span", { class: "undrawn" }, "no picture"));
    const row = element("tr", { tabindex: -1, "aria-selected": false, class: pair.indirect ? "indirect" : "" }, ...cells);
    row.addEventListener("click", () => reveal(index));
    listing.rows.set(index, row);
  }
  return listing.rows.get(index);
}

function headerCell(column, index) {
  const sort = () => {
    const [before, direction] = listing.sort ?? [];
    listing.sort = [index, before === index ? -direction : column.highestFirst ? -1 : 1];
    showMatches(listing.chosen);
    saveAddress();
  };
  return element("th", { scope: "col", class: column.kind, title: column.meaning ?? "" }, button("", sort, column.title));
}

function sorted(indices) {
  if (!listing.sort) return indices;
  const [heading, direction] = listing.sort;
  const keys = content.pairs.map(listing.columns[heading].key);
  const compare = (a, b) => {
    if (a === null || b === null) return (a === null) - (b === null);
    return direction * (typeof a === "string" ? alphabet.compare(a, b) : a - b);
  };
  return indices.sort((a, b) => compare(keys[a], keys[b]) || a - b);
}

// A search is for the columns that it names. If it names none, its words may be spread over a pair.
// A finding that is retold of a twin is listed only for someone who asks for that twin.
function matches() {
  const { column, sort } = listing;
  const query = byId("search").value;
  const stems = stemsOf(query);
  const named = new Set(column !== null ? [column] : stems.length ? columnsMatching(query) : []);
  const isMatch = (pair) => {
    if (named.size) return ("twin" in pair ? [pair.twin] : [pair.x, pair.y]).some((end) => named.has(end));
    if ("twin" in pair && !stems.some((stem) => plainNames[pair.twin].includes(stem))) return false;
    if (!stems.length) return pair.listed || sort;
    const texts = [plainNames[pair.x], plainNames[pair.y], plain(pair.group ?? "")];
    return stems.every((stem) => texts.some((text) => text.includes(stem)));
  };
  return sorted(content.pairs.flatMap((pair, index) => (isMatch(pair) ? [index] : [])));
}

// Lists the pairs for the picked column, the search and the order. `wanted` is chosen if it is one.
function showMatches(wanted) {
  const found = (listing.found = matches());
  [...byId("pairs").tHead.rows[0].cells].forEach((cell, index) => {
    if (listing.sort?.[0] === index) cell.setAttribute("aria-sort", listing.sort[1] > 0 ? "ascending" : "descending");
    else cell.removeAttribute("aria-sort");
  });
  showRows(Math.max(PAGE, content.listed));
  byId("pairs").parentElement.scrollTop = 0;
  byId("browser").hidden = !found.length;
  if (found.length) choose(found.slice(0, listing.shown).includes(wanted) ? wanted : found[0]);
}

function showRows(count) {
  const { found, sort, column } = listing;
  listing.shown = Math.min(count, found.length);
  byId("pairs").tBodies[0].replaceChildren(...found.slice(0, count).map(rowOf));
  byId("more").hidden = listing.shown === found.length;
  const first = listing.shown < found.length ? `The first ${whole(listing.shown)} of ` : "";
  const held = content.pairs.filter((pair) => !("twin" in pair)).length;
  const isPartial = column === null && (sort || byId("search").value.trim()) && held < content.total;
  const limit = isPartial ? ` This page holds ${whole(held)} of the ${whole(content.total)}.` : "";
  byId("matches").textContent = `${first}${counted(found.length, content.findings ? "finding" : "pair")} listed.${limit}`;
}

// Only the chosen row is a tab stop, so that Tab leaves the table in one step.
function choose(index) {
  for (const [which, chosen] of [[listing.chosen, false], [index, true]]) {
    if (which !== null) fill(rowOf(which), { tabindex: chosen ? 0 : -1, "aria-selected": chosen }, []);
  }
  listing.chosen = index;
  showDetail({ pair: content.pairs[index] });
}

// Chooses a pair and brings it into view, changing the list if that lacks it.
function reveal(index) {
  const { listed, x, twin } = content.pairs[index];
  if (!listing.found.includes(index)) pick(listed ? null : twin ?? x);
  const place = listing.found.indexOf(index);
  if (place >= listing.shown) showRows(place + 1);
  choose(index);
  rowOf(index).focus();
  byId("chosen").scrollIntoView({ block: "nearest" });
  byId("drawing").scrollIntoView({ block: "nearest" });
  saveAddress();
}

function moveByKey(event) {
  const steps = { ArrowDown: 1, ArrowUp: -1, PageDown: 10, PageUp: -10, End: Infinity, Home: -Infinity };
  if (event.key === "Enter" || event.key === " ") {
    reveal(listing.chosen);
  } else if (event.key in steps) {
    const place = listing.found.indexOf(listing.chosen) + steps[event.key];
    choose(listing.found[clamp(place, 0, listing.shown - 1)]);
    rowOf(listing.chosen).focus();
    saveAddress();
  } else {
    return;
  }
  event.preventDefault();
}
