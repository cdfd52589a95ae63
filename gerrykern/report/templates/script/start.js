// Which election is shown, and its place in the page's address.

const electionIn = (hash) => new URLSearchParams(hash.slice(1)).get("election");

// The table and each election are steps in the browser's history. A search or a party is not.
function setAddress(hash) {
  const isStep = !single && electionIn(hash) !== electionIn(location.hash);
  try {
    history[isStep ? "pushState" : "replaceState"](null, "", hash);
  } catch (error) {
    // A page that is embedded in another may have no address of its own, and works without one.
    if (error.name !== "SecurityError") throw error;
  }
}

function choose(e, party = null) {
  view.chosen = e;
  if (e) drawElection(e, party);
  else byId("detail").replaceChildren();
  if (single) return;
  byId("years").hidden = !e || !data.series.length;
  if (e?.series) drawHistory(e.series);
  layOut();
}

function goToElection() {
  byId("detail").focus({ preventScroll: true });
  byId("detail").scrollIntoView();
}

function openElection(e) {
  if (!byId("detail").contains(document.activeElement)) setAddress(tableAddress());  // for Back to return to
  setAddress(link(e));
  followAddress(link(e));
}

function followAddress(hash) {
  const asked = new URLSearchParams(hash.slice(1));
  const [name, party] = [asked.get("election"), asked.get("party")];
  if (single) return choose(elections[0], party);
  if (name === null) {
    setFilters(asked);
    return chooseAmongRows();
  }
  const found = elections.find((e) => e.name === name);
  if (found && !matching().includes(found)) setFilters();
  choose(found ?? null, party);
  drawTable();
  if (!found) byId("detail").append(paragraph(`This report has no election called “${name}”. Choose one from the table.`, "warning"));
  return goToElection();
}

for (const picture of document.querySelectorAll("figure.picture img")) {
  const content = () => Uint8Array.from(atob(picture.src.split(",")[1]), (letter) => letter.charCodeAt(0));
  picture.after(html("div", { class: "under" }, html("span", {}),
    action("Save as SVG", () => download(picture.alt.split(":")[0], "svg", "image/svg+xml", content()))));
}
if (!single) startTable();
followAddress(location.hash);
addEventListener("hashchange", () => {
  followAddress(location.hash);
  if (!single && electionIn(location.hash) === null) chosenLink().focus();
});
addEventListener("resize", () => {
  if (matchMedia("print").matches) return;
  fitTables(true);
  layOut();
});
addEventListener("beforeprint", () => layOut(true));
addEventListener("afterprint", () => layOut());
