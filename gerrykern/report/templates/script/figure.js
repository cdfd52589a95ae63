// What all charts share: axes, marks that name themselves, redrawing to fit, and saving as SVG.
// Styles are attributes, so that a saved chart looks the same without the page.
const [INK, SOFT, GRID, BAND] = ["#1c2530", "#55616e", "#e3e7eb", "#d5dce3"];
const [BLUE, ORANGE, PALE] = ["#0b5d91", "#c75300", "#f0a868"];
const FONT = { "font-family": "system-ui, Helvetica, Arial, sans-serif", "font-size": 12 };
const [SAVED_WIDTH, PRINTED_WIDTH] = [640, 430];
const DOT = { fill: BLUE, stroke: BLUE };
const RING = { fill: "#fff", stroke: ORANGE, "stroke-width": 1.3 };
const textMeasurer = document.createElement("canvas").getContext("2d");
const painters = new WeakMap();

function textWidth(text, size = 12) {
  textMeasurer.font = `600 ${size}px ${FONT["font-family"]}`;
  return textMeasurer.measureText(text).width;
}

function clipped(text, width) {
  const letters = [...text].slice(0, 200);
  if (textWidth(text) <= width) return text;
  while (letters.length > 1 && textWidth(`${letters.join("")}…`) > width) letters.pop();
  return `${letters.join("")}…`;
}

function ticks([low, high], wanted, whole) {
  const rough = Math.max((high - low) / wanted, whole ? 1 : 0);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = [1, 2, 5, 10].map((n) => n * power).find((n) => n >= rough);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, i) => (first + i) * step);
}

// A range a little wider than some values, and never empty.
function around(values, share = 0.06) {
  const [low, high] = [least(values), most(values)];
  const pad = (high - low) * share || 1;
  return [low - pad, high + pad];
}

class Plot {
  constructor(width) {
    Object.assign(this, { width, top: 6, marks: [], root: svg("g", { ...FONT, fill: SOFT }) });
  }

  add(tag, attributes, ...children) {
    const short = (value) => (typeof value === "number" ? Math.round(value * 100) / 100 : value);
    const entries = Object.entries(attributes).map(([name, value]) => [name, short(value)]);
    return this.root.appendChild(svg(tag, Object.fromEntries(entries), ...children));
  }

  text(x, y, words, anchor = "middle", more = {}) {
    return this.add("text", { x, y, "text-anchor": anchor, ...more }, words);
  }

  line(x1, y1, x2, y2, more = {}) {
    return this.add("line", { x1, y1, x2, y2, stroke: SOFT, ...more });
  }

  box(x1, y1, x2, y2, more) {
    const [x, y] = [Math.min(x1, x2), Math.min(y1, y2)];
    return this.add("rect", { x, y, width: Math.abs(x2 - x1), height: Math.abs(y2 - y1), ...more });
  }

  path(points, more, tag = "polyline") {
    return this.add(tag, { points: points.map((p) => p.map((n) => n.toFixed(1))).join(" "), fill: "none", ...more });
  }

  // Give a shape a name, for hovering, touching and the arrow keys.
  name(shape, x, y, words, open = null) {
    shape.append(svg("title", {}, words));
    this.marks.push({ x, y, words, open });
  }

  // Each entry is a label, and a function that draws its symbol at a point.
  legend(entries) {
    let x = 0;
    for (const [label, symbol] of entries) {
      const words = clipped(label, this.width - 30);
      if (x && x + 26 + textWidth(words) > this.width) [x, this.top] = [0, this.top + 18];
      symbol(x + 11, this.top + 7);
      this.text(x + 26, this.top + 11, words, "start");
      x += 34 + textWidth(words);
    }
    this.top += 22;
  }

  // Lay out the area of the data. Each axis has a `range`, and may have a `title` and a `label` for ticks.
  frame(height, across, up, left = null) {
    const label = (axis, value) => (axis.label ?? number)(value);
    const levels = up ? ticks(up.range, height / 24, up.whole) : [];
    if (up) this.text(0, (this.top += 20) - 9, clipped(up.title, this.width), "start");
    const start = left ?? 8 + most([0, ...levels.map((value) => textWidth(label(up, value)))]);
    const [end, floor] = [this.width - 14, this.top + height];
    const scale = ([low, high], from, to) => (value) => from + (to - from) * (value - low) / (high - low);
    Object.assign(this, { start, end, floor, height: floor + 38 });
    this.x = scale(across.range, start, end);
    this.y = up && scale(up.range, floor, this.top);
    for (const value of levels) {
      this.line(start, this.y(value), end, this.y(value), { stroke: value ? GRID : SOFT });
      this.text(start - 6, this.y(value) + 4, label(up, value), "end");
    }
    for (const value of across.bare ? [] : ticks(across.range, (end - start) / 48, across.whole)) {
      this.line(this.x(value), up ? floor : this.top, this.x(value), floor + 4, { stroke: up ? SOFT : GRID });
      this.text(this.x(value), floor + 17, label(across, value));
    }
    if (!across.bare) this.line(start, floor, end, floor);
    this.text(this.width / 2, floor + 34, clipped(across.title, this.width));
  }
}

function drawPlot(draw, width) {
  const plot = new Plot(width);
  draw(plot);
  return plot;
}

function wrapped(text, width, size) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && textWidth(`${lines.at(-1)} ${word}`, size) <= width) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines;
}

// A chart that stands alone: it has its title above it, and its sources below.
function saveChart(title, draw) {
  const [plot, pad] = [drawPlot(draw, SAVED_WIDTH), 16];
  const [head, foot] = [wrapped(title, SAVED_WIDTH, 16), wrapped(data.credit, SAVED_WIDTH, 10)];
  const top = pad + 21 * head.length;
  const [width, height] = [SAVED_WIDTH + 2 * pad, top + plot.height + 13 * foot.length + pad + 6];
  plot.root.setAttribute("transform", `translate(${pad} ${top})`);
  const whole = svg("svg", { width, height, viewBox: `0 0 ${width} ${height}`, ...FONT },
    svg("title", {}, title),
    svg("rect", { width, height, fill: "#fff" }),
    head.map((line, i) => svg("text", { x: pad, y: pad + 13 + 21 * i, fill: INK, "font-size": 16, "font-weight": 600 }, line)),
    plot.root,
    foot.map((line, i) => svg("text", { x: pad, y: top + plot.height + 16 + 13 * i, fill: SOFT, "font-size": 10 }, line)));
  download(title, "svg", "image/svg+xml", new XMLSerializer().serializeToString(whole).replace(/[\ufffe\uffff]/g, ""));
}

// A chart with its caption. `subject` starts the title of a saved copy. `reach` is how much a
// pointer's height counts in finding the nearest mark: not at all for upright bars.
function figure(subject, title, draw, { reach = 1, hint = "Point at a mark, or use the arrow keys, to read it." } = {}) {
  const picture = svg("svg", { role: "img", tabindex: 0, "aria-label": `${title}. The arrow keys read its marks.` });
  const readout = html("span", { class: "readout", "aria-live": "polite" }, hint);
  const cursor = svg("circle", { r: 7, fill: "none", stroke: INK, "stroke-width": 2, "pointer-events": "none" });
  let [plot, at] = [null, -1];

  function show(i) {
    const mark = plot.marks[(at = i)];
    readout.textContent = mark?.words ?? hint;
    readout.classList.toggle("active", Boolean(mark));
    if (mark) picture.append(fill(cursor, { cx: mark.x, cy: mark.y }, []));
    else cursor.remove();
  }
  function point(event) {
    const frame = picture.getBoundingClientRect();
    const [x, y] = [event.clientX - frame.left, event.clientY - frame.top].map((n) => n * plot.width / frame.width);
    const distances = plot.marks.map((mark) => Math.hypot(mark.x - x, reach * (mark.y - y)));
    show(distances.indexOf(least(distances)));
  }
  function press(event) {
    const last = plot.marks.length - 1;
    const next = { ArrowRight: at + 1, ArrowLeft: at - 1, Home: 0, End: last }[event.key];
    if (event.key === "Enter") plot.marks[at]?.open?.();
    if (next === undefined) return;
    event.preventDefault();
    show(Math.max(0, Math.min(next, last)));
  }
  fill(picture, {
    onpointermove: point,
    onclick: (event) => { point(event); plot.marks[at]?.open?.(); },
    onpointerleave: (event) => event.pointerType === "mouse" && show(-1),
    onblur: () => show(-1),
    onkeydown: press,
  }, []);

  const save = action("Save as SVG", () => saveChart(`${subject}: ${title}`, draw));
  save.setAttribute("aria-label", `Save as SVG: ${title}`);
  const element = html("figure", { class: "chart" },
    html("figcaption", {}, title), picture, html("div", { class: "under" }, readout, save));
  painters.set(element, (width) => {
    if (!width || width === plot?.width) return;
    plot = drawPlot(draw, width);
    picture.setAttribute("viewBox", `0 0 ${width} ${plot.height}`);
    picture.replaceChildren(plot.root);
  });
  return element;
}

// Fit the tables, and draw each chart as wide as its place, so that its text keeps its size on any screen.
function layOut(printing = false) {
  fitTables();
  const all = [...document.querySelectorAll("figure.chart")];
  const printed = (chart) => (chart.closest(".pair") ? 1 : 2) * PRINTED_WIDTH;
  const widths = all.map((chart) => (printing ? printed(chart) : chart.clientWidth));
  all.forEach((chart, i) => painters.get(chart)(widths[i]));
}
