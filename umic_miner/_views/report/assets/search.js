// Finding columns by name, whatever the case, the accents, the separators and the endings.

const ENDINGS = /(?<=\p{L}{4})(ations?|ities|ity|ies|ing|ed|es|al|e|s|y)$/u;
const NEAR = 0.4; // the share of their pairs of letters that two near words have in common

const folded = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const plain = (text) => folded(text).replace(/[\s_.,:;/()-]/g, "");
const plainNames = content.columns.map(({ name }) => plain(name));

// What a name must contain to match each word of the query.
function stemsOf(query) {
  return folded(query).split(/[\s_]+/).map((word) => plain(word).replace(ENDINGS, "")).filter(Boolean);
}

// The very name comes first, then those that hold the query as it was typed, the shortest first.
function columnsMatching(query) {
  const [stems, typed] = [stemsOf(query), plain(query)];
  const found = plainNames.flatMap((name, column) => (stems.every((stem) => name.includes(stem)) ? [column] : []));
  const closeness = (column) => (nameOf(column) === query) + plainNames[column].includes(typed);
  return found.sort((a, b) => closeness(b) - closeness(a) || plainNames[a].length - plainNames[b].length);
}

// The columns with a name, or a word in it, that is like the query: the likest first.
function columnsNear(query) {
  const wanted = letterPairs(plain(query));
  const likeness = content.columns.map(({ name }, column) => {
    const words = [plainNames[column], ...folded(name).split(/[^\p{L}\p{N}]+/u)];
    return Math.max(...words.map((word) => dice(wanted, letterPairs(word))));
  });
  return likeness.flatMap((share, column) => (share >= NEAR ? [column] : [])).sort((a, b) => likeness[b] - likeness[a]);
}

function letterPairs(word) {
  return new Set(Array.from({ length: word.length + 1 }, (_, at) => ` ${word} `.slice(at, at + 2)));
}

// Dice's coefficient of two sets.
function dice(first, second) {
  return (2 * [...first].filter((item) => second.has(item)).length) / (first.size + second.size);
}
