// The charts of seats. No meaning rests on colour alone: shape, fill or position carries it too.
const STRONG = { fill: INK, "font-weight": 600 };
const DASHED = { stroke: INK, "stroke-dasharray": "4 3" };
const THICK = { stroke: BLUE, "stroke-width": 2.5, "stroke-linejoin": "round" };
const LINES = [THICK, { stroke: ORANGE, "stroke-width": 2, "stroke-dasharray": "6 3" }, { stroke: SOFT, "stroke-width": 2, "stroke-dasharray": "2 3" }];
const swatch = (plot, style) => (x, y) => plot.box(x - 9, y - 5, x + 9, y + 5, style);
const stroke = (plot, style) => (x, y) => plot.line(x - 11, y, x + 11, y, style);
const disc = (plot, style, r = 5) => (x, y) => plot.add("circle", { cx: x, cy: y, r, ...style });

function usualChart(e) {
  return figure(fullName(e), "Seats won, against the usual range", (plot) => {
    const diamond = (x, y) => plot.path([[x - 5, y], [x, y - 6], [x + 5, y], [x, y + 6]], { fill: "#fff", stroke: INK }, "polygon");
    const [dot, band] = [disc(plot, DOT, 5.5), { fill: BAND, stroke: SOFT, "stroke-width": 0.6 }];
    const facts = e.parties.map((p) => `${count(p.seats, "seat")} from ${p.vote}`);
    // Where a name and its figures do not fit on one line, every party gets two.
    const second = e.parties.some((p, i) => 0.92 * textWidth(`${p.name}: ${facts[i]}`) > plot.width) ? 15 : 0;
    const row = 42 + second;
    plot.legend([["Seats won", dot], ["Usual range", swatch(plot, band)], ["Proportional where it stood", diamond]]);
    const top = most(e.parties.flatMap((p) => [p.seats, p.usual[2], p.parts[0], 1]));
    plot.frame(row * e.parties.length, { range: [0, top * 1.04], title: "Seats", whole: true }, null, 10);
    e.parties.forEach((p, i) => {
      const [y, [low, usual, high]] = [plot.top + row * i + 28 + second, p.usual];
      plot.add("text", { x: 0, y: y - 13 - second }, svg("tspan", STRONG, clipped(p.name, plot.width)),
        second ? svg("tspan", { x: 0, dy: second }, facts[i]) : `: ${facts[i]}`);
      plot.box(plot.x(low) - 2, y - 7, plot.x(high) + 2, y + 7, band);
      plot.line(plot.x(usual), y - 7, plot.x(usual), y + 7);
      diamond(plot.x(p.parts[0]), y);
      plot.name(dot(plot.x(p.seats), y), plot.x(p.seats), y,
        `${p.name} won ${count(p.seats, "seat")}. The usual number is ${number(usual)}, and the range ${range(low, high)}.`);
    });
  }, { reach: 20 });
}

function waterfallChart(e, p) {
  const partsOf = (cells) => cells.slice(data.firstPart, data.firstPart + p.parts.length);
  const names = [...partsOf(data.headings), "Seats won"];
  const ends = p.parts.map((_, i) => p.parts.slice(0, i + 1).reduce((a, b) => a + b));
  const steps = [...ends.map((end, i) => [i ? ends[i - 1] : 0, end]), [0, p.seats]];
  // The table's own text, so that the two never round differently.
  const labels = [...partsOf(e.cells.find((cells) => cells[0] === p.name)), number(p.seats)];
  return figure(fullName(e), `${p.name}, from its proportional share to its seats`, (plot) => {
    const [left, row] = [8 + most(names.map((name) => textWidth(name))), 32];
    const top = most([...ends, p.seats, 1]) * (plot.width - left) / (plot.width - left - 46);
    plot.frame(row * steps.length, { range: [0, top], title: "Seats", whole: true }, null, left);
    steps.forEach(([from, to], i) => {
      const [y, whole] = [plot.top + row * (i + 0.5), i === 0 || i === steps.length - 1];
      let style = to >= from ? DOT : RING;
      if (whole) style = { fill: i ? INK : "#9aa6b2" };
      const label = labels[i].replace("-", "−");
      if (i) plot.line(plot.x(ends[i - 1]), y - row + 10, plot.x(ends[i - 1]), y + 10);
      plot.name(plot.box(plot.x(from), y - 10, plot.x(to), y + 10, style), plot.x(to), y, `${names[i]}: ${label} seats`);
      plot.text(left - 8, y + 4, names[i], "end", { fill: INK });
      plot.text(plot.x(Math.max(from, to)) + 6, y + 4, label, "start", STRONG);
    });
  }, { reach: 20 });
}

function standingChart(e) {
  const { edges, limit, kind } = data.scores;
  const counts = data.scores.counts.map((n, i) => (e.twin?.[1] === i ? n - 1 : n));
  return figure(fullName(e), `This election among the ${kind}`, (plot) => {
    const tallest = most(counts);
    plot.frame(150,
      { range: around([edges[0], edges.at(-1), e.score], 0.02), title: "Score: how far the result was from the usual" },
      { range: [0, tallest * 1.35], title: "Elections", whole: true });
    counts.forEach((n, i) => {
      const [from, to] = [plot.x(edges[i]), plot.x(edges[i + 1])];
      const y = Math.min(plot.y(n), plot.floor - 1.5);
      if (n) plot.name(plot.box(from + 0.5, y, to - 0.5, plot.floor, { fill: "#9aa6b2" }), (from + to) / 2, y,
        `${count(n, "election")} scored from ${edges[i].toFixed(2)} to ${edges[i + 1].toFixed(2)}.`);
    });
    if (limit !== null) {
      plot.line(plot.x(limit), plot.top + 18, plot.x(limit), plot.floor, DASHED);
      const fits = plot.x(limit) + 70 < plot.width;
      plot.text(plot.x(limit) + (fits ? 5 : -5), plot.top + 32, "Unusual →", fits ? "start" : "end");
    }
    const [x, name] = [plot.x(e.score), clipped(fullName(e), plot.width / 2 - 30)];
    const right = x > plot.width / 2;
    plot.line(x, plot.top, x, plot.floor, THICK);
    plot.name(disc(plot, DOT)(x, plot.top + 4), x, plot.top + 4, `${fullName(e)} scored ${e.score.toFixed(2)}.`);
    plot.text(x + (right ? -9 : 9), plot.top + 8, name, right ? "end" : "start", STRONG);
    plot.marks.sort((a, b) => a.x - b.x);
  }, { reach: 0 });
}

// The stretches of a line that have values, as lists of [place in the series, value].
function stretches(values) {
  const found = [[]];
  values.forEach((value, i) => (value === null ? found.push([]) : found.at(-1).push([i, value])));
  return found.filter((stretch) => stretch.length);
}

function historyChart(series, chosen) {
  return figure(series.name, `${series.name} through the years`, (plot) => {
    const big = { fill: INK, stroke: "#fff" };
    plot.legend([...series.lines.map(([party], i) => [party, stroke(plot, LINES[i])]), ["An unusual election", disc(plot, big)]]);
    const values = series.lines.flatMap(([, line]) => line.filter((value) => value !== null));
    plot.frame(150,
      { range: around(series.times, 0.03), title: "Year", label: String, whole: true },
      { range: around([-1, 1, ...values], 0.1), title: "Seats above or below the usual number", label: (n) => signed(n, 0), whole: true });
    const own = series.members.findIndex((member) => elections[member] === chosen);
    if (own >= 0) plot.box(plot.x(series.times[own]) - 7, plot.top, plot.x(series.times[own]) + 7, plot.floor, { fill: BAND, opacity: 0.6 });
    const place = ([i, value]) => [plot.x(series.times[i]), plot.y(value)];
    series.lines.forEach(([, line], n) => stretches(line).forEach((stretch) => plot.path(stretch.map(place), LINES[n])));
    series.lines.forEach(([party, line], n) => {
      for (const [i, value] of stretches(line).flat()) {
        const [e, [x, y]] = [elections[series.members[i]], place([i, value])];
        const shape = e.verdict === "unusual" ? disc(plot, big) : disc(plot, { fill: "#fff", stroke: LINES[n].stroke }, 2.5);
        const gain = value ? `${count(Math.abs(value), "seat")} ${value > 0 ? "more" : "fewer"} than usual` : "the usual seats";
        plot.name(shape(x, y), x, y, `${fullName(e)} (${e.verdict}): ${party} won ${gain}.`, () => openElection(e));
      }
    });
  }, { hint: "Point at a year to read it, and click it or press Enter to open that election." });
}

// A row's own series, very small: the line of the party that its verdict speaks of.
function sparkline(e) {
  const [series, width, height] = [e.series, 110, 28];
  const subject = e.parties.find((p) => p.why)?.name;
  const [party, line] = series.lines.find(([name]) => name === subject) ?? series.lines[0];
  const far = most([1, ...line.map(Math.abs)]);
  const [first, last] = [series.times[0], series.times.at(-1)];
  const place = ([i, value]) => [4 + (width - 8) * (series.times[i] - first) / (last - first), height / 2 - (height / 2 - 4) * value / far];
  const [plot, own] = [new Plot(width), series.members.findIndex((member) => elections[member] === e)];
  plot.line(0, height / 2, width, height / 2, { stroke: BAND });
  for (const stretch of stretches(line)) plot.path(stretch.map(place), { stroke: BLUE, "stroke-width": 1.3 });
  if (line[own] !== null) disc(plot, { fill: INK }, 3)(...place([own, line[own]]));
  const words = `${series.name}, ${Math.floor(first)} to ${Math.floor(last)}: the seats of ${party} above or below the usual number`;
  return svg("svg", { width, height, role: "img" }, svg("title", {}, words), plot.root);
}

function indexChart(e, p) {
  return figure(fullName(e), `${p.name}, against similar parties in the index's training set`, (plot) => {
    plot.top += 16;
    plot.frame(90, { range: [-0.5, p.bars.length * p.step - 0.5], title: "Seats", whole: true }, null, 14);
    const tallest = most([1, ...p.bars]);
    p.bars.forEach((mass, i) => {
      const [first, y] = [i * p.step, plot.floor - 88 * mass / tallest];
      const [from, to] = [plot.x(first - 0.5), plot.x(first + p.step - 0.5)];
      plot.name(plot.box(from + 0.5, y, to - 0.5, plot.floor, { fill: "#9aa6b2" }), (from + to) / 2, y,
        `${percent(mass / 1000)} of similar parties would win ${range(first, Math.min(first + p.step - 1, p.contested))} of these seats.`);
    });
    const x = plot.x(p.seats);
    plot.line(x, plot.top - 4, x, plot.floor, { ...THICK, class: "won" });
    plot.text(Math.min(Math.max(x, 30), plot.width - 30), plot.top - 9, `won ${number(p.seats)}`, "middle", STRONG);
  }, { reach: 0 });
}
