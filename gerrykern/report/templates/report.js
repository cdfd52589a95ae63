"use strict";
// Users' text only ever reaches the page as text nodes.
const byId = (id) => document.getElementById(id);
const elections = JSON.parse(byId("data").textContent);
const MEASURES = ["efficiency gap", "mean-median", "partisan bias", "declination"];
const HEADINGS = ["Party", "Vote", "Seats", "Usual",
  ...[...document.querySelectorAll("#parts b")].map((term) => term.textContent)];
const FIRST_ROWS = 15;
const view = { key: "p", sign: 1, rows: FIRST_ROWS, chosen: elections[0] };
const collator = new Intl.Collator(undefined, { numeric: true });
for (const election of elections) election.gap = election.measures[0];

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.filter((child) => child !== null));
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const percent = (share) => `${(100 * share).toFixed(share > 0.99 || share < 0.01 ? 1 : 0)}%`;
const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;
const small = (value) => (value < 0.001 ? value.toPrecision(1) : value.toFixed(3));
const signed = (value) => (value > 0 ? "+" : "") + value.toFixed(3).replace("-", "−");

function compare(a, b) {
  const [x, y] = [a[view.key], b[view.key]];
  if (x === null || y === null) return (x === null) - (y === null);
  return view.sign * (typeof x === "string" ? collator.compare(x, y) : x - y);
}

function drawTable() {
  const wanted = byId("search").value.trim().toLowerCase();
  const rows = elections.filter((e) =>
    (e.flagged || !byId("only-flagged").checked) &&
    (e.verdict === "unusual" || !byId("only-unusual").checked) &&
    (e.caveat || e.warning || !byId("only-warned").checked) &&
    [e.name, ...e.parties.map((party) => party.name), ...e.parts.map((row) => row[0])]
      .some((name) => name.toLowerCase().includes(wanted))).sort(compare);
  const body = document.createDocumentFragment();
  for (const election of rows.slice(0, view.rows)) body.append(tableRow(election));
  byId("ranking").tBodies[0].replaceChildren(body);
  byId("shown").textContent =
    `Showing ${Math.min(view.rows, rows.length)} of ${count(rows.length, "election")}. Choose one to see why.`;
  byId("more").hidden = rows.length <= view.rows;
  for (const cell of byId("ranking").tHead.rows[0].cells) {
    const order = view.sign > 0 ? "ascending" : "descending";
    cell.setAttribute("aria-sort", cell.dataset.key === view.key ? order : "none");
  }
}

function tableRow(election) {
  const button = html("button", {}, election.name);
  button.addEventListener("click", () => {
    view.chosen = election;
    drawTable();
    drawDetail();
    byId("detail").focus({ preventScroll: true });
    byId("detail").scrollIntoView();
  });
  return html("tr", { class: election === view.chosen ? "chosen" : "" },
    html("td", {}, button,
      election.caveat ? html("span", { class: "tag", title: election.caveat }, "caveat") : null),
    html("td", { class: "number wide" }, election.districts.toLocaleString("en")),
    html("td", { class: election.verdict === "unusual" ? "unusual" : "" }, election.verdict),
    html("td", { class: "number" }, election.p === null ? "" : election.p.toPrecision(2)),
    html("td", {}, election.gain),
    html("td", { class: "number wide" },
      election.flagged ? html("span", { class: "tag flagged" }, "flagged") : null,
      election.warning ? html("span", { class: "tag", title: election.warning }, "warning") : null,
      election.index === null ? "" : ` ${small(election.index)}`),
    html("td", { class: "number wide", title: `For ${election.side}` },
      election.gap === null ? "" : signed(election.gap)));
}

function drawDetail() {
  const e = view.chosen;
  const measures = MEASURES.map((name, i) =>
    `${name} ${e.measures[i] === null ? "undefined" : signed(e.measures[i])}`);
  byId("detail").replaceChildren(html("div", {},
    html("h2", {}, e.name),
    html("p", { class: e.caveat ? "lead warning" : "lead" }, e.sentence),
    e.leftOut ? html("p", {}, e.leftOut) : null,
    e.parts.length ? partsTable(e.parts) : null,
    e.index === null ? null : indexSection(e),
    e.side ? html("p", { class: "soft" },
      `Two-party measures, positive where ${e.side} gains: ${measures.join(", ")}.`) : null));
}

function partsTable(rows) {
  const line = (tag, cells) =>
    html("tr", {}, ...cells.map((text, i) => html(tag, { class: i ? "number" : "" }, text)));
  return html("div", { class: "scroll", tabindex: 0 }, html("table", { class: "parts" },
    html("caption", {}, "Where the seats came from"),
    html("thead", {}, line("th", HEADINGS)),
    html("tbody", {}, ...rows.map((row) => line("td", row)))));
}

function indexSection(e) {
  return html("div", {},
    html("p", {}, `The paper's index, a second test, is ${small(e.index)}, which is `,
      html("b", {}, e.flagged ? "flagged as unusual" : "not flagged"),
      `: ${e.indexGain}. Of its reference's elections and this one, ${percent(e.rank)} have an ` +
      "index as low (rank p)."),
    e.warning ? html("p", { class: "warning" }, html("b", {}, "Warning: "), `${e.warning}.`) : null,
    html("div", { class: "parties" }, ...e.parties.map(partyCard)));
}

function partyCard(p) {
  const story = `Won ${count(p.seats, "seat")} of ${p.contested} with ${percent(p.votes)} of the vote there; ` +
    `${p.expected.toFixed(1)} expected.`;
  return html("div", { class: "party" },
    html("h3", {}, p.name),
    html("p", {}, story),
    seatChart(p, story),
    html("p", { class: "soft" },
      `The bars are what like parties won: ${percent(p.fewer)} of them a smaller share of their seats, ` +
      `${percent(p.more)} a larger. p-value ${small(p.p)}, on evidence worth about ` +
      `${p.peers.toLocaleString("en")} ${p.peers === 1 ? "party" : "parties"}.`));
}

function seatChart(p, story) {
  const [width, left, top, floor] = [400, 30, 22, 110];
  const perSeat = (width - 2 * left) / (p.bars.length * p.step);
  const x = (seats) => left + (seats + 0.5) * perSeat;
  const tallest = Math.max(...p.bars);
  const chart = svg("svg", { viewBox: `0 0 ${width} 146`, role: "img", "aria-label": story });
  p.bars.forEach((mass, i) => {
    const [height, first] = [(floor - top) * mass / tallest, i * p.step];
    const seats = p.step > 1 ? `${first}–${Math.min(first + p.step - 1, p.contested)} seats` : count(first, "seat");
    chart.append(svg("rect", { x: x(first - 0.5) + 0.5, y: floor - height, width: perSeat * p.step - 1, height },
      svg("title", {}, `${seats}: ${percent(mass / 1000)}`)));
  });
  chart.append(svg("line", { x1: left, x2: width - left, y1: floor, y2: floor }));
  const magnitude = 10 ** Math.floor(Math.log10(Math.max(p.contested / 8, 1)));
  const tick = [1, 2, 5, 10].map((n) => n * magnitude).find((n) => p.contested / n <= 8);
  for (let seats = 0; seats <= p.contested; seats += tick) {
    chart.append(svg("text", { x: x(seats), y: floor + 16 }, String(seats)));
  }
  chart.append(
    svg("text", { x: width / 2, y: floor + 33 }, "seats"),
    svg("line", { class: "won", x1: x(p.seats), x2: x(p.seats), y1: top - 4, y2: floor }),
    svg("text", { class: "won", x: x(p.seats), y: top - 9 }, `won ${p.seats}`));
  return chart;
}

for (const cell of byId("ranking").tHead.rows[0].cells) {
  cell.addEventListener("click", () => {
    view.sign = view.key === cell.dataset.key ? -view.sign : 1;
    view.key = cell.dataset.key;
    drawTable();
  });
}
for (const id of ["search", "only-unusual", "only-flagged", "only-warned"]) {
  byId(id).addEventListener("input", () => { view.rows = FIRST_ROWS; drawTable(); });
}
byId("more").addEventListener("click", () => { view.rows *= 4; drawTable(); });
drawTable();
drawDetail();
