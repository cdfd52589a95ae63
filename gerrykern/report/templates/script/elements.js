"use strict";
// The page's data, and the means to make elements and words. Users' text only ever reaches the
// page as text nodes and attributes' values.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const elections = data.elections.map((e) => ({
  p: null, gain: "", also: "", parties: [], cells: [], dropped: [], walkovers: [], ...e,
  districts: new Set([...e.races, ...e.walkovers ?? []].map(([name]) => name)).size,
  walkoverCount: e.walkovers?.length ?? 0,
  indexValue: e.index?.value ?? null,
  gapSize: e.measures && Math.abs(e.measures[0]),
}));
const anyWalkovers = elections.some((e) => e.walkoverCount);
const single = elections.length === 1;
// A packed sentence is the place of its wording, and then its numbers.
function unpacked(sentence) {
  const [place, ...numbers] = sentence.split(" ");
  return data.wordings[place].map((piece, i) => piece + (numbers[i] ?? "")).join("");
}
for (const e of elections) {
  e.parties.forEach((party, i) => Object.assign(party, { label: i, name: e.labels[i], words: party.words.map(unpacked) }));
}
for (const series of data.series) for (const member of series.members) elections[member].series = series;
const collator = new Intl.Collator("en", { numeric: true });

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== null) element.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child) element.append(child);
  return element;
}
const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const paragraph = (text, kind = null) => text && html("p", { class: kind }, text);
const pair = (...halves) => html("div", { class: "pair" }, halves.map((half) => html("div", {}, half)));
const action = (text, onclick) => html("button", { class: "link", type: "button", onclick }, text);

// One of the fixed sentences that the page holds.
function phrase(name, kind = "soft") {
  const found = byId("phrases").content.querySelector(`[data-name="${name}"]`);
  return fill(found.cloneNode(true), { class: kind }, []);
}

// A part that is folded away, and is made only when it is first opened.
function folded(title, content) {
  const part = html("details", {}, html("summary", {}, title));
  const build = () => part.children.length > 1 || fill(part, {}, content());
  // The event "toggle" comes a moment after a click, in which the part would be open and empty.
  part.addEventListener("click", build, { once: true });
  part.addEventListener("toggle", () => { build(); layOut(); });
  return part;
}

const FORMATS = [0, 1, 2].map((digits) => new Intl.NumberFormat("en", { maximumFractionDigits: digits }));
const number = (value, digits = 2) => FORMATS[digits].format(value).replace(/^-0$/, "0").replace("-", "−");
const count = (n, noun, plural = `${noun}s`) => `${number(n)} ${n === 1 ? noun : plural}`;
const percent = (share) => `${(100 * share).toFixed(1)}%`;
const formatPValue = (value) => (value < 0.001 ? value.toPrecision(1) : value.toFixed(3));
const range = (low, high) => (low === high ? number(low) : `${number(low)} to ${number(high)}`);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const fullName = (e) => (e.year ? `${e.name} (${e.year})` : e.name);
const link = (e, p = null) => `#${new URLSearchParams({ election: e.name, ...(p && { party: p.name }) })}`;

function signed(value, digits = 1) {
  const size = Math.abs(value).toFixed(digits);
  if (Number(size) === 0) return size;
  return (value > 0 ? "+" : "−") + size;
}

// A measure of bias between an election's two largest parties, with the one that it favours.
const favouring = (e, value) => `${Math.abs(value).toFixed(3)}${value ? ` for ${e.sides[value > 0 ? 0 : 1]}` : ""}`;

function download(title, ending, type, content) {
  const name = title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "").slice(0, 80) || "gerrykern";
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: `${name}.${ending}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
