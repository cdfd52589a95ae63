// A set's table: searching it, sorting it, and choosing an election from it.
const FIRST_ROWS = 15;
const view = { rows: FIRST_ROWS, chosen: null };
const boxes = [...document.querySelectorAll("#elections [type=checkbox]")];
const compare = single ? null : sortable(byId("ranking"), "p", drawTable);

function matching() {
  const found = search(elections, byId("search").value,
    (e) => [e.name, e.also, e.twin?.[0]], (e) => [e.name, e.also, ...e.cells.map(([party]) => party), ...e.labels]);
  return found.filter((e) =>
    (e.index?.flagged || !byId("only-flagged").checked) &&
    (e.verdict === "unusual" || !byId("only-unusual").checked) &&
    (e.caveat || e.index?.warning || !byId("only-warned").checked)).sort(compare);
}

function tableRow(e) {
  const tag = (text, title, kind = "") => html("span", { class: `tag ${kind}`, title }, text);
  return [
    [html("a", { href: link(e) }, e.name), e.year && html("span", { class: "soft" }, ` ${e.year}`), e.caveat && tag("caveat", e.caveat)],
    number(e.districts),
    ...(anyWalkovers ? [number(e.walkoverCount)] : []),
    html("span", { class: e.verdict === "unusual" ? "unusual" : null }, e.verdict),
    e.p?.toPrecision(2),
    e.gain,
    [e.index?.flagged && tag("flagged", null, "flagged"), e.index?.warning && tag("warning", e.index.warning),
      e.index && ` ${formatPValue(e.index.value)}`],
    e.measures && favouring(e, e.measures[0]),
    e.series && sparkline(e),
  ];
}

function rowAttributes(e) {
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;  // the link opens in another tab
    event.preventDefault();
    openElection(e);
  };
  return { class: e === view.chosen ? "chosen" : null, "aria-current": e === view.chosen ? "true" : null, onclick };
}

function tableStatus(rows) {
  if (!rows.length) return "No election matches. Try fewer words, or clear the boxes.";
  if (rows.length === 1) return "One election matches, and its page is below.";
  return `Showing ${number(Math.min(view.rows, rows.length))} of ${count(rows.length, "election")}. Choose a row to see its page.`;
}

function drawTable(rows = matching()) {
  setRows(byId("ranking"), rows.slice(0, view.rows).map(tableRow), (r) => rowAttributes(rows[r]));
  byId("shown").textContent = tableStatus(rows);
  byId("more").hidden = rows.length <= view.rows;
  fitTables();
}

function drawHistory(series) {
  byId("series").selectedIndex = data.series.indexOf(series);
  byId("history").replaceChildren(historyChart(series, view.chosen));
  layOut();
}

// The table's address holds its search and its ticked boxes.
function tableAddress() {
  const text = byId("search").value;
  const ticked = boxes.filter((box) => box.checked).map((box) => ["box", box.id]);
  return `#${new URLSearchParams([...(text ? [["search", text]] : []), ...ticked])}`;
}

function setFilters(asked = new URLSearchParams()) {
  byId("search").value = asked.get("search") ?? "";
  for (const box of boxes) box.checked = asked.getAll("box").includes(box.id);
}

// What is shown below the table must always be one of its rows.
function chooseAmongRows() {
  const rows = matching();
  if (!rows.includes(view.chosen)) choose(rows[0] ?? null);
  drawTable(rows);
}

function applyFilters() {
  view.rows = FIRST_ROWS;
  setAddress(tableAddress());
  chooseAmongRows();
}

const chosenLink = () => byId("ranking").querySelector(".chosen a") ?? byId("search");

function backToTable() {
  chosenLink().focus({ preventScroll: true });
  byId("elections").scrollIntoView();
}

function startTable() {
  for (const filter of [byId("search"), ...boxes]) filter.addEventListener("input", applyFilters);
  byId("search").addEventListener("keydown", (event) => event.key === "Enter" && view.chosen && openElection(view.chosen));
  byId("more").addEventListener("click", () => { view.rows *= 4; drawTable(); });
  if (!data.series.length) return byId("trend").remove();
  fill(byId("series"), { onchange: () => drawHistory(data.series[byId("series").selectedIndex]) },
    data.series.map((series) => html("option", {}, series.name)));
  return drawHistory(data.series[0]);
}
