// An election's districts as one party saw them: two charts, a table, and a file to download.

const MANY_DOTS = 150;  // more are drawn smaller
const NARROW_BAR = 4;  // in pixels: bars no wider than this get no gap between them
const HOLLOW = { fill: "#fff", stroke: SOFT };
// The margin that the verdict goes by.
const verdictMargin = (d) => (d.walkover ? d.estimate : d.margin);

// The districts from the party's worst to its best. Those where it did not stand come last.
// A walkover keeps any real votes that it had, and its `estimate` stands apart from them.
function districtsOf(e, party) {
  const rows = new Map(e.races.map(([name, cast, electorate, winners, ...field]) => {
    const labels = field.filter((_, i) => i % 2 === 0);
    const votes = field.filter((_, i) => i % 2);
    const own = labels.indexOf(party?.label);
    return [name, {
      name, cast, electorate,
      winner: labels.slice(0, winners).map((label) => e.labels[label]).join(" and "),
      second: e.labels[labels[winners]] ?? "",
      lead: 100 * (votes[0] - votes[1]) / cast,
      won: own >= 0 && own < winners ? 1 / winners : 0,
      share: own < 0 ? null : 100 * votes[own] / cast,
      margin: own < 0 ? null : 100 * (votes[own] - votes[own ? 0 : 1]) / cast,
    }];
  }));
  for (const [name, winner, rival, margin] of e.walkovers) {
    const won = Number(winner === party?.label);
    let estimate = null;
    if (won) estimate = margin;
    else if (rival === party?.label) estimate = -margin;
    rows.set(name, {
      name, won, winner: e.labels[winner], cast: null, margin: null, ...rows.get(name),
      walkover: rows.has(name) ? "no large rival" : "unopposed",
      estimate,
    });
  }
  return [...rows.values()].sort((a, b) =>
    (verdictMargin(a) === null) - (verdictMargin(b) === null) || verdictMargin(a) - verdictMargin(b) || a.won - b.won || collator.compare(a.name, b.name));
}

function districtWords(d, p) {
  const place = /^\d+$/.test(d.name) ? `District ${d.name}` : d.name;
  if (d.walkover) return `${place}: ${d.winner} won a walkover (${d.walkover}). The bar is an estimate.`;
  const by = `by ${Math.abs(d.margin).toFixed(1)} points`;
  let outcome = `lost to ${d.winner} ${by}`;
  if (d.won === 1) outcome = `won ${by}`;
  else if (d.won) outcome = "tied";
  return `${place}: ${p.name} ${outcome}, of ${number(d.cast, 0)} votes.`;
}

function rankedChart(e, p, stood) {
  return figure(fullName(e), `Districts ranked by the margin of ${p.name}`, (plot) => {
    const seats = stood.reduce((sum, d) => sum + d.won, 0);
    const estimated = stood.filter((d) => d.walkover).length;
    plot.legend([[`Lost: ${number(stood.length - seats)}`, swatch(plot, { fill: PALE })], [`Won: ${number(seats)}`, swatch(plot, { fill: BLUE })],
      ...(estimated ? [[`Of these, estimated: ${number(estimated)}`, swatch(plot, HOLLOW)]] : [])]);
    plot.frame(170,
      { range: [0, stood.length], title: "Districts, from its worst to its best", bare: true },
      { range: around([0, ...stood.map(verdictMargin)]), title: "Margin, in points", label: (n) => signed(n, 0), whole: true });
    const slot = plot.x(1) - plot.x(0);
    const gap = slot > NARROW_BAR ? slot * 0.1 : -0.15;  // thin bars overlap, or they would look pale
    const named = stood.every((d) => textWidth(d.name) < slot - 1);
    stood.forEach((d, i) => {
      const [x, y] = [plot.x(i + 0.5), plot.y(verdictMargin(d))];
      const style = d.walkover ? { ...HOLLOW, "stroke-width": Math.min(slot / 6, 1), class: "estimate" } : { fill: d.won ? BLUE : PALE };
      plot.name(plot.box(plot.x(i) + gap, plot.y(0), plot.x(i + 1) - gap, y, style), x, y, districtWords(d, p));
      if (named) plot.text(x, plot.floor + 15, d.name);
    });
  }, { reach: 0, hint: "Point at a bar, or use the arrow keys, to name its district." });
}

function sizeChart(e, p, stood) {
  return figure(fullName(e), `District size against the margin of ${p.name}${e.walkoverCount ? ", in real contests" : ""}`, (plot) => {
    const r = stood.length > MANY_DOTS ? 2.3 : 4;
    plot.legend([["Lost", disc(plot, RING, 4)], ["Won", disc(plot, DOT, 4)], ["Average of each", stroke(plot, DASHED)]]);
    plot.frame(170,
      { range: around([0, ...stood.map((d) => d.margin)]), title: "Margin, in points", label: (n) => signed(n, 0), whole: true },
      { range: [0, 1.06 * most(stood.map((d) => d.cast))], title: "Votes cast in the district" });
    plot.line(plot.x(0), plot.top, plot.x(0), plot.floor);
    for (const d of stood) {
      const [x, y] = [plot.x(d.margin), plot.y(d.cast)];
      plot.name(disc(plot, { ...(d.won ? DOT : RING), opacity: 0.8 }, r)(x, y), x, y, districtWords(d, p));
    }
    for (const [weight, end] of [[(d) => 1 - d.won, plot.start], [(d) => d.won, plot.end]]) {
      const n = stood.reduce((sum, d) => sum + weight(d), 0);
      const y = plot.y(stood.reduce((sum, d) => sum + weight(d) * d.cast, 0) / n);
      if (n) plot.line(plot.x(0), y, end, y, { ...DASHED, "stroke-width": 1.8 });
    }
  }, { hint: "Point at a dot, or use the arrow keys, to name its district." });
}

// A cell of a CSV file. An apostrophe keeps a spreadsheet from running text as a formula.
function csvCell(value) {
  if (typeof value === "number") return String(Number(value.toFixed(4)));
  const text = /^\s*[=+\-@]/.test(value ?? "") ? `'${value}` : value ?? "";
  return /[",;\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function saveDistricts(e, p, all) {
  const first = e.otherSystem ? "leader" : "winner";
  const header = ["election", "district", "votes_cast", "electorate", first, "runner_up", `${first}_margin`,
    "party", "party_share", "party_margin", "left_out", "walkover"];
  const rows = [header,
    ...all.map((d) => [e.name, d.name, d.cast, d.electorate || null, d.winner, d.second, d.lead, p?.name, d.share, d.margin, "", d.walkover]),
    ...e.dropped.map(([name, reason]) => [e.name, name, ...Array(header.length - 4).fill(""), reason, ""])];
  // The mark at the start tells Excel that the file is in UTF-8.
  download(`${fullName(e)} districts`, "csv", "text/csv", `\ufeff${rows.map((row) => row.map(csvCell)).join("\n")}\n`);
}

// The table of an election's districts. Gives the function that shows it for a party, so that it
// stays open, with its search and its order, when another is followed.
function districtTable(e) {
  const first = e.otherSystem ? "Leader" : "Winner";
  const made = table(["District", first, e.parties.length ? "Margin" : `${first}'s margin`, "Votes"], [],
    { words: [0, 1], kind: "districts", keys: ["name", "winner", "value", "cast"] });
  const compare = sortable(made, e.parties.length ? "value" : "name", draw);
  const label = `Find a district or a ${first.toLowerCase()}`;
  const box = html("input", { type: "search", placeholder: label, "aria-label": label, oninput: draw });
  const status = html("p", { class: "soft", role: "status" });
  const part = folded(`The table of ${count(e.districts + e.dropped.length, "district")}`, () => {
    draw();
    return [box, status, made];
  });
  let [party, items] = [null, []];

  function margin(d) {
    if (d.value === null) return party ? "did not stand" : "";
    if (d.cast === null) return "estimated";
    return (party ? signed(d.value) : d.value.toFixed(1)) + (d.walkover ? " (a walkover)" : "");
  }
  function draw() {
    const found = search(items, box.value, (d) => [d.name, d.winner]).sort(compare);
    setRows(made, found.map((d) => [d.name, d.winner, ...(d.dropped ? [] : [margin(d), d.cast === null ? "unopposed" : number(d.cast, 0)])]));
    status.textContent = `Showing ${number(found.length)} of ${number(items.length)}.${party ? ` The margin is that of ${party.name}, in points.` : ""}`;
    fitTables();
  }
  return (p, all) => {
    const value = (d) => (d.cast === null ? d.estimate : d[p ? "margin" : "lead"]);
    party = p;
    items = [...all.map((d) => ({ ...d, value: value(d) })),
      ...e.dropped.map(([name, reason]) => ({ name, winner: `Left out: ${reason}`, dropped: true }))];
    if (part.contains(made)) draw();
    return [part, action("Download the districts as CSV", () => saveDistricts(e, p, all))];
  };
}
