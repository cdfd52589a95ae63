// What all tables share: their rows, fitting them to the screen, sorting and searching.

// A table of texts. `words` lists the columns that hold no numbers. With `keys` it is `sortable`.
function table(headings, rows, { words = [0], kind = "", marked = -1, keys = [] } = {}) {
  const heading = (text, i) => html("th", { class: words.includes(i) ? null : "number", scope: "col", "data-key": keys[i] ?? null },
    keys[i] ? html("button", { type: "button" }, text) : text);
  const made = html("table", { class: `parts ${kind}` }, html("thead", {}, html("tr", {}, headings.map(heading))), html("tbody", {}));
  setRows(made, rows);
  made.tBodies[0].rows[marked]?.classList.add("own");
  return made;
}

// Each row is a list of its cells' contents. A cell takes its class from its heading.
function setRows(table, rows, attributes = () => ({})) {
  const headings = [...table.tHead.rows[0].cells].map((cell) => ({ class: cell.className, "data-heading": cell.textContent }));
  table.tBodies[0].replaceWith(html("tbody", {}, rows.map((row, r) =>
    html("tr", attributes(r), headings.map((heading, i) => html("td", heading, row[i]))))));
}

// A table that has no room for its words and numbers becomes a card for each row. It stays so until
// the screen changes, or it would go back and forth during a search.
function fitTables(afresh = false) {
  const all = [...document.querySelectorAll("table")];
  if (afresh) for (const each of all) each.classList.remove("stack");
  for (const each of all.filter((one) => one.offsetWidth > one.parentElement.clientWidth)) each.classList.add("stack");
}

// Let a table's headings choose its order, which starts with `key`. Gives the function that compares
// two items in that order. Those with no value come last.
function sortable(table, key, redraw) {
  const cells = [...table.querySelectorAll("th[data-key]")];
  let sign = 1;
  function mark() {
    const direction = sign > 0 ? "ascending" : "descending";
    for (const cell of cells) cell.setAttribute("aria-sort", cell.dataset.key === key ? direction : "none");
  }
  for (const cell of cells) {
    cell.addEventListener("click", () => {
      sign = key === cell.dataset.key ? -sign : Number(cell.dataset.sign ?? 1);
      key = cell.dataset.key;
      mark();
      redraw();
    });
  }
  mark();
  return (a, b) => {
    const [x, y] = [a[key] ?? null, b[key] ?? null];
    if (x === null || y === null) return (x === null) - (y === null);
    return sign * (typeof x === "string" ? collator.compare(x, y) : x - y);
  };
}

const withoutAccentsOrCase = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
const wordsOf = (text) => withoutAccentsOrCase(text).match(/\p{L}+|\p{N}+/gu) ?? [];

// The items that a text finds, by the words of their `names` or else anywhere in their `details`.
// The strictest reading of the search that finds anything wins. So "NC 2018" finds one state and
// not every party with an "nc" in it, and "GE-1" finds GE-13 only because there is no GE-1.
function search(items, text, names, details = names) {
  const [wanted, whole] = [wordsOf(text), withoutAccentsOrCase(text).trim()];
  if (!whole) return [...items];
  for (const item of items) {
    item.words ??= wordsOf(names(item).join(" "));
    item.text ??= withoutAccentsOrCase(details(item).join("\n"));
  }
  const all = (test) => wanted.length > 0 && wanted.every(test);
  const readings = [
    (item) => all((word) => item.words.includes(word)),
    (item) => all((word) => item.words.some((own) => own.startsWith(word))),
    (item) => item.text.includes(whole),
    (item) => all((word) => item.text.includes(word)),
  ];
  return readings.map((reading) => items.filter(reading)).find((found) => found.length) ?? [];
}
