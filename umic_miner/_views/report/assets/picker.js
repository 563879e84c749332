// "What goes with this column?"

const MOST_SUGGESTIONS = 10;
const MOST_CHIPS = 200;
const EXAMPLES = 4;

function setUpPicker() {
  byId("search").addEventListener("input", () => {
    ask(null, byId("search").value);
    saveAddress();
  });
  byId("search").addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.value.trim()) return;
    event.preventDefault(); // or the key would also press the button that gets the focus
    byId("suggestions").querySelector("button")?.click();
  });
  byId("picked").addEventListener("click", () => {
    pick(null);
    byId("search").focus();
  });
}

// Lists one column's pairs, or with null the leading pairs of all.
function pick(column) {
  ask(column, "");
  saveAddress();
}

// Picks a column from anywhere on the page, and goes to its pairs.
function goToColumn(column) {
  pick(column);
  byId("picked").focus();
  byId("top").scrollIntoView();
}

function ask(column, query) {
  const isNewColumn = column !== listing.column;
  listing.column = column;
  if (byId("search").value !== query) byId("search").value = query;
  byId("picked").hidden = column === null;
  if (column !== null) {
    byId("picked").textContent = `${nameOf(column)} ×`;
    byId("picked").setAttribute("aria-label", `${nameOf(column)} is picked. Show all columns.`);
  }
  showMatches(null);
  const named = stemsOf(query).length ? columnsMatching(query) : null;
  byId("suggestions").replaceChildren(...(column === null ? suggestions(query, named) : []));
  // A search for one column that was folded away or set aside deserves the same answer.
  const subject = column ?? (named?.length === 1 ? named[0] : null);
  byId("answer").replaceChildren(...(subject === null ? [] : answerFor(subject)));
  if (isNewColumn) drawNetwork();
}

// `named` has the columns that match the query, or is null if there is none to match.
function suggestions(query, named) {
  const links = (column) => content.columns[column].direct ?? content.columns[column].pairs ?? 0;
  let [lead, columns] = ["Pick a column:", named];
  if (!named) {
    columns = [...content.columns.keys()].filter(links).sort((a, b) => links(b) - links(a)).slice(0, EXAMPLES);
    lead = columns.length ? "For example:" : "";
  } else if (!named.length) {
    if (listing.found.length) return []; // the words name both ends of a pair, or a group
    columns = columnsNear(query).slice(0, MOST_SUGGESTIONS);
    const unheld = `No column on this page has that name, but ${whole(content.unheldColumns)} more found no room.`;
    lead = content.unheldColumns ? unheld : "No column has that name.";
    if (columns.length) lead += " The nearest:";
  }
  if (columns.length > MOST_CHIPS) lead = `Pick one of the first ${MOST_CHIPS} of ${whole(columns.length)} columns:`;
  const chips = columns.slice(0, MOST_CHIPS).map((column) => button("chip", () => goToColumn(column), nameOf(column)));
  return [element("span", { class: "note" }, lead), ...withRestFolded(chips, MOST_SUGGESTIONS, "span")];
}

function answerFor(column) {
  const { name, twinOf, direction, note, pairs = 0, direct = 0 } = content.columns[column];
  const sentences = [note];
  if (twinOf !== undefined) {
    const first = nameOf(twinOf);
    const isRetold = content.pairs.some(({ twin }) => twin === column);
    sentences.push(`${name} is the same variable as ${first}${direction ? ` (${direction})` : ""}, and was folded into it.`);
    sentences.push(isRetold && "That column's leading findings are told and drawn here for this one.");
    return [`${sentences.filter(Boolean).join(" ")} `, button("action", () => goToColumn(twinOf), `See all of ${first}`)];
  }
  if (pairs) {
    const held = content.pairs.filter((pair) => !("twin" in pair) && [pair.x, pair.y].includes(column)).length;
    const all = content.findings ? `${counted(pairs, "finding")}, ${whole(direct)} of them direct` : counted(pairs, "pair");
    sentences.push(`${name} is in ${all}.`, held < pairs && `This page has room for ${held ? whole(held) : "none"} of them.`);
  } else if (!note) {
    sentences.push(content.findings ? `No pair with ${name} stands out from chance.` : `${name} is in no pair.`);
  }
  return [sentences.filter(Boolean).join(" ")];
}
