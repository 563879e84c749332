// The listed pairs as a CSV file.

function downloadListed() {
  const fields = [
    ["rank", (pair) => pair.rank],
    ...(content.grouped ? [["group", (pair) => pair.group]] : []),
    ["x", (pair) => nameOf(pair.x)],
    ["y", (pair) => nameOf(pair.y)],
    ...(content.lagged ? [["lag", (pair) => pair.lag]] : []),
    ...(content.findings ? [["finding", (pair) => pair.sentence], ["direct", (pair) => (pair.indirect ? "no" : "yes")]] : []),
    ["n", (pair) => pair.n],
    ...content.measures.map(({ name }, index) => [name, (pair) => pair.scores[index]]),
  ];
  const rows = listing.found.map((index) => fields.map(([, valueOf]) => valueOf(content.pairs[index])));
  const lines = [fields.map(([name]) => name), ...rows].map((row) => `${row.map(csvCell).join(",")}\r\n`);
  // Without the byte order mark, Excel would not read the file as UTF-8.
  const href = URL.createObjectURL(new Blob(["\ufeff", ...lines], { type: "text/csv" }));
  element("a", { href, download: content.findings ? "findings.csv" : "pairs.csv" }).click();
}

// A spreadsheet would run text that starts like a formula, unless an apostrophe comes first.
// Where it splits lines at semicolons, a cell starts after each of those too.
function csvCell(value) {
  if (typeof value !== "string") return value ?? "";
  const inert = value.replace(/(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return `"${inert.replaceAll('"', '""')}"`;
}
