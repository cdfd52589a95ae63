// One election's page, from its verdict to the paper's index.
const MEASURES = ["efficiency gap", "mean-median", "partisan bias", "declination"];
const OVERALL_COLUMNS = 4;  // of the cells of a party, those about the whole election
const MOST_WARNINGS = 3;
const LONGEST_WARNING = 400;  // in letters; the whole text is at the foot of the page
const LEAST_PEERS = 10;  // fewer comparable parties are too few to judge by

function step(name, heading, ...content) {
  return html("section", { class: "step", id: name }, html(single ? "h2" : "h3", { class: "heading" }, heading), content);
}

function verdictStep(e) {
  const warnings = single ? data.warnings : e.warnings ?? [];
  const shown = warnings.slice(0, MOST_WARNINGS).map((text) => (text.length > LONGEST_WARNING ? `${text.slice(0, LONGEST_WARNING)}…` : text));
  const why = e.parties.find((p) => p.why)?.why;
  const cut = warnings.join() !== shown.join();
  return html("section", { id: "verdict" },
    html(single ? "h1" : "h2", { class: "title" }, e.name, e.year && html("small", {}, ` ${e.year}`)),
    paragraph(e.sentence, e.caveat ? "lead verdict doubted" : "lead verdict"),
    why && html("p", { id: "why" }, html("b", {}, "Why. "), why),
    e.unequal && html("p", { id: "unequal" }, e.unequal),
    single && data.official && html("p", { id: "official" }, data.official),
    shown.length > 0 && html("div", { class: "warning" },
      html("b", {}, e.otherSystem ? "Why there is no verdict. " : "The file may have been misread. "), `${shown.join(" ")}`,
      cut && " The rest is under “How the files were read”."),
    warnings.length < data.warnings.length &&
      paragraph("Reading the files gave a warning that does not name this election, but may bear on it. It is at the top of the page.", "soft"),
    html("p", {}, e.estimated && `${e.estimated} `, e.leftOut ?? "No seat was left out.", " ", phrase(e.verdict).textContent),
    e.p !== null && phrase("p"));
}

function seatsStep(e) {
  const overall = (cells) => cells.slice(0, OVERALL_COLUMNS);
  return step("seats", "Votes, seats and the usual range", pair(
    usualChart(e),
    [table(overall(data.headings), e.cells.map(overall)), phrase("usual"), paragraph(e.unscored, "soft")]));
}

function partsStep(e, p) {
  const rows = e.cells.map((cells) => [cells[0], ...cells.slice(OVERALL_COLUMNS).map((text) => text.replace("-", "−"))]);
  const marked = rows.findIndex(([name]) => name === p.name);
  return step("parts", "From a proportional share to the seats won",
    pair(waterfallChart(e, p), [paragraph(p.words[0]), phrase("parts")]),
    folded("These parts for every party", () => [table([data.headings[0], ...data.headings.slice(OVERALL_COLUMNS)], rows, { marked }), phrase("stood")]));
}

function districtsStep(e, p, tableFor) {
  const all = districtsOf(e, p);
  const stood = all.filter((d) => verdictMargin(d) !== null);
  return step("districts", "The districts",
    p && pair([rankedChart(e, p, stood), paragraph(p.words[1]), phrase("margins")],
      [sizeChart(e, p, stood.filter((d) => !d.walkover)), paragraph(p.words[2]), phrase("sizes")]),
    tableFor(p, all));
}

function swingStep(e, p) {
  const level = html("p", { id: "level" }, e.level.words);
  return step("swing", "Luck, or a lasting edge?",
    p.edge[0] !== null && pair(edgeChart(e, p), [paragraph(p.words[4]), phrase("edge")]),
    e.level.lines ? pair(levelChart(e, p), [level, phrase("level")]) : level,
    pair(swingChart(e, p), [paragraph(p.words[3]), phrase("swing")]));
}

function similarStep(e, p) {
  const row = (name, share, seats, contested) => [name, share, `${number(seats)} of ${number(contested)}`, `${Math.round(100 * seats / contested)}%`];
  const rows = p.similar.map((i) => data.peers[i]).map(([election, party, share, seats, contested]) =>
    row(`${party}, ${election}`, percent(share), seats, contested));
  const own = row(`${p.name}, ${fullName(e)}`, percent(p.weight), p.seats, p.contested);
  const twin = e.twin && `The reference holds this election too, as ${e.twin[0]}, and it was left out of every comparison.`;
  return step("similar", "Compared with other elections", pair(
    [html("p", {}, html("b", {}, `The parties most like ${p.name}, and what they won`)),
      table(["Party and election", "Of all votes", "Seats", "Share"], [own, ...rows], { marked: 0 }), phrase("similar")],
    [standingChart(e), paragraph(e.standing), paragraph(twin, "soft")]),
    e.series && html("div", { class: "screen" }, historyChart(e.series, e)));
}

function indexCard(e, p) {
  const evidence = p.peers < LEAST_PEERS ?
    `Only about ${count(p.peers, "party is", "parties are")} comparable in the training set, too few to judge by.` :
    `About ${number(p.peers)} parties in the training set are comparable.`;
  return [indexChart(e, p), paragraph(
    `${p.name} won ${count(p.seats, "seat")} of ${number(p.contested)} with ${percent(p.votes)} of the vote there, and the index ` +
    `expected ${p.expected.toFixed(1)}. Of similar parties, ${percent(p.fewer)} won a smaller share of their seats and ` +
    `${percent(p.more)} a larger (p = ${formatPValue(p.p)}). ${evidence}`, "soft")];
}

function indexStep(e) {
  const [index, unusual] = [e.index, e.verdict === "unusual"];
  const explanations = ["index", "differ"];
  if (index && index.flagged !== unusual) explanations.push(unusual ? "only unusual" : "only flagged");
  const measures = e.measures?.map((value, i) => `${MEASURES[i]} ${value === null ? "undefined" : favouring(e, value)}`);
  return step("index", "The paper's index", !index ? phrase("no index", null) : [
    html("p", {}, `The index is ${formatPValue(index.value)}, which is `, html("b", {}, index.flagged ? "flagged as unusual" : "not flagged"),
      `: ${index.gain}. Of its training set's elections and this one, ${percent(index.rank)} have an index as low.`),
    index.warning && html("p", { class: "warning" }, html("b", {}, "Take care: "), `${index.warning}.`),
    paragraph(explanations.map((name) => phrase(name).textContent).join(" "), "soft"),
    folded("Each party, as the index sees it", () => [pair(...index.parties.map((p) => indexCard(e, p)))]),
  ], measures && paragraph(`The classical measures for two parties, which use no estimates, each with the party that it favours: ${measures.join("; ")}.`, "soft"));
}

// The steps that follow one party, under a menu that chooses it. The election's `ownLink` follows it too.
function partySteps(e, wanted, ownLink) {
  const [steps, tableFor] = [html("div", {}), districtTable(e)];
  function follow(p) {
    steps.replaceChildren(partsStep(e, p), districtsStep(e, p, tableFor), swingStep(e, p), similarStep(e, p));
    ownLink.href = link(e, p);
  }
  const first = e.parties.find((p) => p.name === wanted) ?? e.parties.find((p) => p.why);
  const menu = html("select", { id: "party" }, e.parties.map((p) => html("option", { selected: p === first ? "" : null }, p.name)));
  menu.addEventListener("change", () => {
    const [p, height] = [e.parties[menu.selectedIndex], scrollY];
    follow(p);
    layOut();
    scrollTo(scrollX, height);
    setAddress(link(e, p));
  });
  follow(first);
  return html("div", {}, html("div", { class: "chooser" }, html("label", { for: "party" }, "Follow the party"), menu), steps);
}

function drawElection(e, party = null) {
  const ownLink = html("a", { href: link(e) }, "Link to this election");
  byId("detail").replaceChildren(html("div", {},
    verdictStep(e),
    html("p", { class: "controls" }, ownLink, !single && action("Back to the table", backToTable)),
    e.parties.length ? [seatsStep(e), partySteps(e, party, ownLink)] : districtsStep(e, null, districtTable(e)),
    !e.otherSystem && indexStep(e)));
  document.title = `${fullName(e)}: how unusually did votes become seats?`;
  layOut();
}
