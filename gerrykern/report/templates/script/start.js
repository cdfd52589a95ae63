// Which election is shown, and its place in the page's address.

// Change the address. Only "pushState" adds a step to the browser's history.
function setAddress(hash, how = "replaceState") {
  try {
    history[how](null, "", hash);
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
  drawFigures();
}

function goToElection() {
  byId("detail").focus({ preventScroll: true });
  byId("detail").scrollIntoView();
}

function openElection(e) {
  if (location.hash !== link(e)) setAddress(link(e), "pushState");
  followAddress(link(e));
}

function followAddress(hash) {
  const asked = new URLSearchParams(hash.slice(1));
  const [name, party] = [asked.get("election"), asked.get("party")];
  const found = elections.find((e) => e.name === name);
  if (single) return choose(elections[0], party);
  if (found && !matching().includes(found)) {
    byId("search").value = "";
    for (const box of document.querySelectorAll("#elections [type=checkbox]")) box.checked = false;
  }
  choose(found ?? (name === null ? matching()[0] ?? null : null), party);
  drawTable();
  if (name === null) return undefined;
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
addEventListener("hashchange", () => followAddress(location.hash));
addEventListener("resize", () => matchMedia("print").matches || drawFigures());
addEventListener("beforeprint", () => drawFigures(true));
addEventListener("afterprint", () => drawFigures());
