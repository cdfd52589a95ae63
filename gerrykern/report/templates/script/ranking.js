// A set's table: searching it, sorting it, and choosing an election from it.
const FIRST_ROWS = 15;
const view = { key: "p", sign: 1, rows: FIRST_ROWS, chosen: null };

const withoutAccentsOrCase = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const wordsOf = (text) => withoutAccentsOrCase(text).match(/\p{L}+|\p{N}+/gu) ?? [];

// The strictest reading of the search that finds anything wins. So "NC 2018" finds one state and
// not every party with an "nc" in it, and "GE-1" finds GE-13 only because there is no GE-1.
function search(text) {
  const [wanted, whole] = [wordsOf(text), withoutAccentsOrCase(text).trim()];
  if (!whole) return elections;
  for (const e of elections) {
    e.words ??= wordsOf(`${e.name} ${e.also} ${e.twin?.[0] ?? ""}`);
    e.text ??= withoutAccentsOrCase([e.name, e.also, ...e.cells.map(([party]) => party), ...e.labels].join("\n"));
  }
  const all = (test) => wanted.length > 0 && wanted.every(test);
  const readings = [
    (e) => all((word) => e.words.includes(word)),
    (e) => all((word) => e.words.some((own) => own.startsWith(word))),
    (e) => e.text.includes(whole),
    (e) => all((word) => e.text.includes(word)),
  ];
  return readings.map((reading) => elections.filter(reading)).find((found) => found.length) ?? [];
}

function compare(a, b) {
  const [x, y] = [a[view.key], b[view.key]];
  if (x === null || y === null) return (x === null) - (y === null);
  return view.sign * (typeof x === "string" ? collator.compare(x, y) : x - y);
}

function matching() {
  return search(byId("search").value).filter((e) =>
    (e.index?.flagged || !byId("only-flagged").checked) &&
    (e.verdict === "unusual" || !byId("only-unusual").checked) &&
    (e.caveat || e.index?.warning || !byId("only-warned").checked)).sort(compare);
}

function tableRow(e) {
  const tag = (text, title, kind = "") => html("span", { class: `tag ${kind}`, title }, text);
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;  // the link opens in another tab
    event.preventDefault();
    openElection(e);
  };
  return html("tr", { class: e === view.chosen ? "chosen" : null, "aria-current": e === view.chosen ? "true" : null, onclick },
    html("td", {}, html("a", { href: link(e) }, e.name), e.year && html("span", { class: "soft" }, ` ${e.year}`), e.caveat && tag("caveat", e.caveat)),
    html("td", { class: "number wide" }, number(e.districts)),
    anyWalkovers && html("td", { class: "number wide" }, number(e.walkoverCount)),
    html("td", { class: e.verdict === "unusual" ? "verdict unusual" : "verdict" }, e.verdict),
    html("td", { class: "number" }, e.p?.toPrecision(2)),
    html("td", { class: "gain" }, e.gain),
    html("td", { class: "number wide" },
      e.index?.flagged && tag("flagged", null, "flagged"), e.index?.warning && tag("warning", e.index.warning),
      e.index && ` ${formatPValue(e.index.value)}`),
    html("td", { class: "number wide", title: e.measures ? `Positive where ${e.measures[0]} gains` : null }, e.gap !== null && signed(e.gap, 3)),
    data.series.length > 0 && html("td", { class: "wide" }, e.series && sparkline(e)));
}

function tableStatus(rows) {
  if (!rows.length) return "No election matches. Try fewer words, or clear the boxes.";
  if (rows.length === 1) return "One election matches, and its page is below.";
  return `Showing ${number(Math.min(view.rows, rows.length))} of ${count(rows.length, "election")}. Choose a row to see its page.`;
}

function drawTable(rows = matching()) {
  byId("ranking").tBodies[0].replaceWith(html("tbody", {}, rows.slice(0, view.rows).map(tableRow)));
  byId("shown").textContent = tableStatus(rows);
  byId("more").hidden = rows.length <= view.rows;
  for (const cell of byId("ranking").querySelectorAll("th[data-key]")) {
    const direction = view.sign > 0 ? "ascending" : "descending";
    cell.setAttribute("aria-sort", cell.dataset.key === view.key ? direction : "none");
  }
}

function drawHistory(series) {
  byId("series").selectedIndex = data.series.indexOf(series);
  byId("history").replaceChildren(historyChart(series, view.chosen));
  drawFigures();
}

// What is shown below the table must always be one of its rows.
function applyFilters() {
  const rows = matching();
  view.rows = FIRST_ROWS;
  if (!rows.includes(view.chosen)) choose(rows[0] ?? null);
  if (view.chosen && (rows.length === 1 || location.hash)) setAddress(link(view.chosen));
  drawTable(rows);
}

function backToTable() {
  (byId("ranking").querySelector(".chosen a") ?? byId("search")).focus({ preventScroll: true });
  byId("elections").scrollIntoView();
}

function startTable() {
  for (const cell of byId("ranking").querySelectorAll("th[data-key]")) {
    cell.addEventListener("click", () => {
      view.sign = view.key === cell.dataset.key ? -view.sign : 1;
      view.key = cell.dataset.key;
      drawTable();
    });
  }
  for (const id of ["search", "only-unusual", "only-flagged", "only-warned"]) byId(id).addEventListener("input", applyFilters);
  byId("search").addEventListener("keydown", (event) => event.key === "Enter" && view.chosen && openElection(view.chosen));
  byId("more").addEventListener("click", () => { view.rows *= 4; drawTable(); });
  byId("trend").hidden = !data.series.length;
  if (!data.series.length) return;
  fill(byId("series"), { onchange: () => drawHistory(data.series[byId("series").selectedIndex]) },
    data.series.map((series) => html("option", {}, series.name)));
  drawHistory(data.series[0]);
}
