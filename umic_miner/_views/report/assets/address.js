// The page's address holds the chosen pair, the search, the picked column and the order.

function setUpAddress() {
  history.scrollRestoration = location.hash ? "manual" : "auto";
  window.addEventListener("hashchange", loadAddress);
  loadAddress();
}

function saveAddress() {
  const state = new URLSearchParams();
  if (listing.found.length) state.set("pair", content.pairs[listing.chosen].id);
  if (listing.column !== null) state.set("column", nameOf(listing.column));
  if (byId("search").value) state.set("search", byId("search").value);
  if (listing.sort) state.set(listing.sort[1] > 0 ? "ascending" : "descending", listing.columns[listing.sort[0]].title);
  try {
    history.replaceState(null, "", `#${state}`);
  } catch {
    // A sandboxed preview has no address of its own, and some browsers limit how often it changes.
  }
}

function loadAddress() {
  const state = new URLSearchParams(location.hash.slice(1));
  const heading = listing.columns.findIndex(({ title }) => title === (state.get("ascending") ?? state.get("descending")));
  listing.sort = heading < 0 ? null : [heading, state.has("ascending") ? 1 : -1];
  ask(columnsByName.get(state.get("column")) ?? null, state.get("search") ?? "");
  const index = content.pairs.findIndex(({ id }) => id === state.get("pair"));
  if (state.has("column") || state.has("search") || index >= 0) byId("top").scrollIntoView();
  if (index >= 0) reveal(index);
}
