// Fills in the page.

function listFacts(id, facts) {
  const nothing = element("div", { class: "note" }, content.recorded ? "None." : "Not recorded.");
  byId(id).append(...(facts.length ? facts.map(fact) : [nothing]));
}

function listContents() {
  const headings = [...document.querySelectorAll("#opening h2, #top h2, #network-heading, #judgements h2")];
  const links = headings.filter((heading) => heading.offsetParent).map((heading) =>
    button("action", () => {
      fill(heading, { tabindex: -1 }, []).focus();
      heading.closest("section").scrollIntoView();
    }, heading.textContent));
  if (links.length > 1) byId("contents").append(...links);
}

// The charts measure the room that they have, so the page must show first.
document.querySelector("main").hidden = false;
document.body.classList.toggle("findings", content.findings);
for (const part of ["twins", "notes", "skipped", "options"]) listFacts(part, content[part]);
listFacts("left-out", content.leftOut);
byId("alerts").append(...content.alerts.map((alert) => element("li", {}, alert)));
byId("judgements").hidden = !content.judged;
byId("skipped-part").hidden = content.judged; // the notes have them
byId("top-heading").textContent = content.findings ? "All findings" : "Top pairs";
byId("listing").textContent = content.listing;
byId("footer").textContent = `Scored with umic-miner ${content.version}.`;
setUpTips();
setUpOpening();
setUpDetail();
setUpPicker();
setUpTable();
setUpNetwork();
setUpMissed();
setUpHeatmap();
setUpAddress();
byId("download").addEventListener("click", downloadListed);
listContents();
