// A study: the spread of the chosen output, and which inputs it follows.
const { findings, sample } = results;
const outputs = Object.keys(findings.outputs);
const inputs = Object.keys(sample.inputs);
const MOST_PLOTS = 12;
const MOST_POINTS = 1500;

const ranked = (spread) => Object.entries(spread.inputs).sort((a, b) => b[1].share - a[1].share);
const withUnit = (name) => (findings.outputs[name].unit ? `${name}, ${findings.outputs[name].unit}` : name);

function drawSpread(name, spread) {
  const line = (x, dash) => ({ type: "line", yref: "paper", x0: x, x1: x, y0: 0, y1: 1, line: { color: INK, width: 1.2, dash } });
  plot("spread", [{ type: "histogram", x: sample.outputs[name], nbinsx: Math.min(40, 4 + Math.ceil(Math.sqrt(sample.cases.length))), marker: { color: "#8ab9f1" }, hovertemplate: "%{y} cases<extra></extra>" }], {
    bargap: 0.05, xaxis: axis(literal(cut(withUnit(name), 70))), yaxis: axis("Cases"), shapes: [line(spread.p5, "dot"), line(spread.median, "solid"), line(spread.p95, "dot")],
  });
  byId("spread-note").textContent = `The median is ${figure(spread.median)}. Nine cases in ten lie between the dotted lines, ${figure(spread.p5)} and ${figure(spread.p95)}.`;
}

function drawShares(spread) {
  const bars = [...ranked(spread).slice(0, MOST_PLOTS), ["together, or unexplained", { share: spread.unexplained }]];
  plot("shares", [{
    type: "bar", orientation: "h", y: bars.map((_, row) => row), x: bars.map(([, { share }]) => 100 * share), hoverinfo: "skip",
    text: bars.map(([, { share }]) => percent(share)), textposition: "outside", cliponaxis: false,
    marker: { color: bars.map(([, { correlation }]) => (correlation === undefined ? "#b6bec7" : correlation === null ? "#a895dd" : correlation < 0 ? "#f0b56b" : "#5b9be6")) },
  }], { margin: { l: 50, r: 50, t: 10, b: 40 }, xaxis: axis("% of the variance", { range: [0, 100] }), yaxis: rowsAxis(bars.map(([input]) => input), 42) });
  byId("shares-note").textContent = bars.length > 1
    ? "What each input explains by itself, over the values that it was given. Blue inputs raise the output, orange ones lower it, and violet ones are not numbers."
    : "This output is the same in all cases.";
}

function drawInputs(name, spread) {
  byId("inputs").querySelectorAll(":scope > div").forEach((chart) => Plotly.purge(chart));
  byId("inputs").replaceChildren();
  const shown = (ranked(spread).length ? ranked(spread).map(([input]) => input) : inputs).slice(0, MOST_PLOTS);
  shown.forEach((_, index) => (element("div", "", byId("inputs")).id = `input-${index}`));
  const rows = sample.cases.map((_, row) => row).filter((row) => (row * 0.6180339887) % 1 < MOST_POINTS / sample.cases.length);
  shown.forEach((input, index) => {
    const areNumbers = sample.inputs[input].every((value) => typeof value === "number");
    const x = rows.map((row) => sample.inputs[input][row]).map((value) => (areNumbers ? value : literal(cut(String(value ?? "as in the model"), 30))));
    const y = rows.map((row) => sample.outputs[name][row]);
    const marker = { size: rows.length > 200 ? 4 : 7, color: BLUE, opacity: 0.45 };
    const trace = areNumbers
      ? { mode: "markers", x, y, marker, text: rows.map((row) => sample.cases[row]), hovertemplate: "case %{text}: %{y:.4g}<extra></extra>" }
      : { type: "box", x, y, marker, line: { color: BLUE, width: 1.2 } };
    plot(`input-${index}`, [trace], { height: 290, xaxis: axis(literal(cut(input, 48)), { zeroline: false, type: areNumbers ? "linear" : "category" }), yaxis: axis(spread.unit) });
  });
  byId("inputs-note").textContent = rows.length < findings.cases - findings.failed_cases ? `These show ${counted(rows.length, "case")}; the table has all.` : "";
}

function pickOutput(index) {
  const [name, spread] = Object.entries(findings.outputs)[index];
  byId("output").selectedIndex = index;
  drawSpread(name, spread);
  drawShares(spread);
  drawInputs(name, spread);
}

function drawOutputs() {
  const row = (name) => {
    const spread = findings.outputs[name];
    const [first] = ranked(spread);
    return [withUnit(name), ...["min", "p5", "median", "p95", "max"].map((key) => figure(spread[key])), first ? `${first[0]} (${percent(first[1].share)})` : "–"];
  };
  table(byId("table"), ["Output", "least", "5 %", "median", "95 %", "most", "Matters most"], outputs.map(row)).onclick = (event) => {
    pickOutput(event.target.closest("tr").sectionRowIndex);
    byId("output").scrollIntoView({ behavior: "smooth" });
  };
}

byId("about").textContent = `A study of ${counted(findings.cases, "case")}, with ${counted(inputs.length, "input")}.`;
if (outputs.length) {
  const spread = findings.outputs[outputs[0]];
  const [first] = ranked(spread);
  tile("Nine cases in ten", `${figure(spread.p5)} to ${figure(spread.p95)} ${spread.unit.replace("1/", "/")}`, outputs[0], "");
  if (first) tile("What matters most to that", first[0], `explains ${percent(first[1].share)} of its variance`, "");
  outputs.forEach((name) => element("option", name, byId("output")));
  byId("output").onchange = () => pickOutput(byId("output").selectedIndex);
  pickOutput(0);
  drawOutputs();
} else {
  document.querySelectorAll("section").forEach((section) => (section.hidden = true));
}
const troubled = findings.failed_cases + findings.unconverged_cases;
tile("The cases", troubled ? `${findings.cases - troubled} of ${findings.cases} are sound` : "All converged", `${findings.failed_cases} failed, ${findings.unconverged_cases} did not converge`, troubled ? "bad" : "good");
drawWarnings(findings.warnings, false);
byId("failures").hidden = findings.failures.length === 0;
table(byId("failure-table"), ["Error", "Case"], findings.failures.map(([number, error]) => [error, number]));
document.body.dataset.drawn = "yes";
