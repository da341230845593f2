// What all reports share. A user's names reach the page only as text nodes, or through `literal`.
const byId = (id) => document.getElementById(id);
const results = JSON.parse(byId("results").textContent);
const [BLUE, ORANGE, GREY, INK] = ["#0969da", "#d4760a", "#8c959f", "#22272e"];

const sum = (values) => values.reduce((total, value) => total + value, 0);
const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
const figure = (value) => (Math.abs(value) < 1e-9 ? 0 : value).toLocaleString("en", { maximumSignificantDigits: Math.abs(value) < 1000 ? 3 : 5 }).replace("-", "−");
const percent = (share) => `${share > 0 && share < 0.005 ? "under 1" : Math.round(100 * share)} %`;
const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const cut = (text, length) => (text.length > length ? `…${text.slice(1 - length)}` : text);
// Plotly reads a little HTML in its labels.
const literal = (text) => text.replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);

function element(tag, text, parent) {
  const made = document.createElement(tag);
  made.textContent = text;
  return parent.appendChild(made);
}

function table(parent, headings, rows) {
  parent.replaceChildren();
  const made = element("table", "", parent);
  const head = made.createTHead().insertRow();
  headings.forEach((heading) => element("th", heading, head));
  const body = made.createTBody();
  for (const cells of rows) {
    const row = element("tr", "", body);
    cells.forEach((cell) => element("td", cell, row));
  }
  return body;
}

const axis = (title, more) => ({ title: { text: title, standoff: 8 }, automargin: true, gridcolor: "#eaedf0", zerolinecolor: GREY, ...more });
// One row for each name, from the top down.
const rowsAxis = (names, longest = 28) => axis("", {
  tickvals: names.map((_, row) => row), ticktext: names.map((name) => literal(cut(name, longest))),
  range: [names.length - 0.5, -0.5], showgrid: false, zeroline: false, fixedrange: true, ticks: "outside", tickcolor: "white",
});
const colourBar = (title) => ({ title: { text: title, side: "right" }, thickness: 12, outlinewidth: 0 });

function plot(id, traces, layout) {
  const base = {
    height: 300, margin: { l: 50, r: 10, t: 10, b: 40 }, showlegend: false, hovermode: "closest",
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: INK },
    legend: { orientation: "h", y: 1.01, yanchor: "bottom", x: 0 },
  };
  byId(id).style.height = `${layout.height ?? base.height}px`;
  return Plotly.react(id, traces, { ...base, ...layout }, { displayModeBar: false, responsive: true });
}

function tile(label, value, detail, mood) {
  const box = element("div", label, byId("tiles"));
  box.className = `tile ${mood}`;
  element("b", value, box);
  element("small", detail, box);
}

function drawWarnings(warnings, open) {
  const box = byId("warnings");
  [box.hidden, box.open] = [warnings.length === 0, open];
  box.firstChild.textContent = counted(warnings.length, "warning");
  warnings.forEach((warning) => element("li", warning, box.lastChild));
}
