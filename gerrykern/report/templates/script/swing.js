// The charts of what would have happened with other votes: the edge, level votes and a swing.

function edgeChart(e, p) {
  const [edge, low, high] = p.edge;
  return figure(fullName(e), `The lasting edge of ${p.name}`, (plot) => {
    const [dot, band] = [disc(plot, DOT, 5.5), { fill: BAND, stroke: SOFT, "stroke-width": 0.6 }];
    plot.legend([["Its edge", dot], ["Usual range", swatch(plot, band)]]);
    const far = 1.1 * most([1, Math.abs(edge), -low, high]);
    plot.frame(30, { range: [-far, far], title: "Seats more or fewer in a closer election", label: (n) => signed(n, 0), whole: true }, null, 14);
    const y = plot.top + 15;
    plot.box(plot.x(low), y - 7, plot.x(high), y + 7, band);
    plot.line(plot.x(0), y - 7, plot.x(0), y + 7);
    plot.name(dot(plot.x(edge), y), plot.x(edge), y,
      `${p.name} has an edge of ${signed(edge)} seats. The usual range is ${signed(low)} to ${signed(high)}.`);
  }, { reach: 0 });
}

function levelChart(e, p) {
  const { parties, range: [from, to], lines, equal, real: [lead, ...won] } = e.level;
  // The party that is followed keeps its line from the chart of the swing.
  const style = parties[1] === p.name ? [1, 0] : [0, 1];
  return figure(fullName(e), "Seats of the two largest parties as their votes draw level", (plot) => {
    plot.legend(parties.map((party, n) => [party, stroke(plot, LINES[style[n]])]));
    const [floor, top] = around([...lines.flat().filter((seats) => seats !== null), ...equal, ...won], 0.1);
    plot.frame(120,
      { range: [from, to], title: `Lead of ${parties[0]} in all the votes, in points`, label: (n) => signed(n, 0), whole: true },
      { range: [Math.max(floor, -0.04 * top), top], title: "Seats", whole: true });
    const marked = [[0, equal, "Equal votes", "With equal votes"], [lead, won, "The real election", "In the real election"]];
    // Each label stands on the side away from the other, unless it would then leave the chart.
    const left = Math.max(plot.x(0) - textWidth(marked[0][2]) + 12, plot.start + 16);
    const right = Math.min(Math.max(plot.x(lead) - 40, left + textWidth(marked[0][2]) + 8), plot.width - textWidth(marked[1][2]));
    lines.forEach((line, n) => {
      const points = line.map((seats, i) => [from + (to - from) * i / (line.length - 1), seats]).filter(([, seats]) => seats !== null);
      points.push(...marked.map(([at, seats]) => [at, seats[n]]));
      plot.path(points.sort((a, b) => a[0] - b[0]).map(([at, seats]) => [plot.x(at), plot.y(seats)]), LINES[style[n]]);
    });
    marked.forEach(([at, seats, label, when], i) => {
      const x = plot.x(at);
      plot.line(x, plot.top, x, plot.floor);
      plot.text(i ? right : Math.min(left, right - textWidth(label) - 8), plot.top - 5, label, "start");
      seats.forEach((own, n) => plot.name(disc(plot, style[n] ? RING : DOT, 4.5)(x, plot.y(own)), x, plot.y(own),
        `${when}, ${parties[n]} has ${count(own, "seat")}.`));
    });
  });
}

function swingChart(e, p) {
  const [seats, low, usual, high] = p.swing;
  return figure(fullName(e), `Seats of ${p.name} if its vote had been higher or lower`, (plot) => {
    plot.legend([["Seats", stroke(plot, THICK)], ["Usual number", stroke(plot, DASHED)], ["Usual range", swatch(plot, { fill: BAND })]]);
    const [floor, top] = around([...seats, ...low, ...high]);
    plot.frame(150,
      { range: [data.swings[0], data.swings.at(-1)], title: "Change in its share of the vote, in points", label: (n) => signed(n, 0), whole: true },
      { range: [Math.max(floor, -0.04 * top), top], title: "Seats", whole: true });
    const along = (values) => values.map((value, i) => [plot.x(data.swings[i]), plot.y(value)]);
    plot.path([...along(low), ...along(high).reverse()], { fill: BAND, opacity: 0.8 }, "polygon");
    plot.line(plot.x(0), plot.top, plot.x(0), plot.floor);
    plot.text(plot.x(0), plot.top - 5, "The real election");
    plot.path(along(usual), DASHED);
    plot.path(along(seats), THICK);
    along(seats).forEach(([x, y], i) => plot.name(disc(plot, DOT, data.swings[i] ? 1.5 : 5)(x, y), x, y,
      `At ${signed(data.swings[i])} points: ${count(seats[i], "seat")}, where ${range(low[i], high[i])} is usual.`));
  }, { reach: 0 });
}
