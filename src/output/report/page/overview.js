// The first screen: whether the run converged, each zone's outdoor air, and when it is too little.
const MOST_ROWS = 16;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

function drawTiles() {
  const spread = (kind, [mean, low, high]) => (low === high ? measure(kind, mean) : `${figure(convert(kind, low))} to ${measure(kind, high)}`);
  const day = (seconds) => new Date(1000 * seconds + 1).toISOString().slice(0, 10);
  const dates = results.dated ? `, ${day(frames.time[0])} to ${day(frames.time.at(-1) - 0.002)}` : "";
  byId("about").textContent =
    `${counted(results.counts.zones, "zone")}, ${counted(results.counts.links, "link")}, ` +
    `${varies ? counted(results.steps, "step") + dates : "one steady solution"}. ` +
    `Outdoors ${spread("temperature", results.weather.temperature)}, wind ${spread("speed", results.weather.wind)}.`;
  const [mean, low, high] = results.building.changes;
  tile("Outdoor air, whole building", `${figure(mean)} air changes/h`,
    `${measure("flow", results.building.inflow)}${varies ? ` on average; from ${figure(low)} to ${figure(high)} /h` : ""}`, "");
  const short = zones.filter((zone) => shortShare(zone) > 0.5).length;
  const stated = zones.filter((zone) => zone.states).length;
  const guide = `a guide of ${results.guide} air changes/h`;
  tile(`Zones with too little${varies ? " for over half the time" : ""}`, `${short} of ${zones.length}`,
    `against ${stated === 0 ? guide : stated === zones.length ? "their stated needs" : `their stated needs, or else ${guide}`}`, short ? "poor" : "good");
  if (results.unconverged) tile("The run", "Did not converge", `in ${results.unconverged} of ${counted(results.steps, "step")}; see the warnings`, "bad");
  else tile("The run", varies ? "Every step converged" : "Converged", `largest error in a zone's balance: ${results.residual.toExponential(0)} kg/s`, "good");
  drawWarnings(results.warnings, results.unconverged > 0);
}

// All zones, or of many an even sample from the least outdoor air to the most.
function overviewZones() {
  const order = zones.map((_, index) => index);
  if (order.length <= MOST_ROWS) return order;
  order.sort((a, b) => zones[a].changes[0] - zones[b].changes[0]);
  return Array.from({ length: MOST_ROWS }, (_, row) => order[Math.round((row * (order.length - 1)) / (MOST_ROWS - 1))]);
}

function drawOverview(pick) {
  const chosen = overviewZones();
  const shown = chosen.map((index) => zones[index]);
  const rows = shown.map((_, row) => row);
  const frame = { height: Math.max(170, 70 + 21 * shown.length), yaxis: rowsAxis(shown.map((zone) => zone.name)) };
  const means = shown.map((zone) => zone.changes[0]);
  const bands = shown.map((zone) => {
    const sorted = seriesOf(zone)?.sort((a, b) => a - b);
    return sorted ? [0.1, 0.9].map((share) => sorted[Math.floor(share * sorted.length)]) : [null, null];
  });
  const picking = (chart) => chart.on("plotly_click", (event) => pick(chosen[event.points[0].y], true));
  plot("supply", [
    { type: "bar", orientation: "h", y: rows, x: means, hovertemplate: "%{x:.3f} /h<extra></extra>", marker: { color: shown.map((zone) => (shortShare(zone) > 0.5 ? "#f0b56b" : "#8ab9f1")) } },
    { mode: "lines", visible: varies, x: bands.flatMap((band) => [...band, null]), y: rows.flatMap((row) => [row, row, null]), line: { color: INK, width: 1.2 }, hoverinfo: "skip" },
    { mode: "markers", y: rows, x: shown.map((zone) => zone.need), hovertemplate: "needs %{x:.2f} /h<extra></extra>", marker: { symbol: "line-ns-open", size: 13, color: "#cf222e", line: { width: 2 } } },
  ], {
    ...frame, xaxis: axis("Outdoor air changes per hour", { rangemode: "tozero" }), margin: { l: 50, r: 46, t: 10, b: 40 },
    annotations: rows.map((y) => ({ y, x: 1, xref: "paper", xanchor: "left", text: means[y].toFixed(2), showarrow: false })),
  }).then(picking);
  byId("supply-note").textContent =
    `${varies ? "Bars are means, lines span the middle 80 % of the time, and red" : "Red"} marks are needs.` +
    (shown.some((zone) => shortShare(zone) > 0.5) ? ` Orange zones are short${varies ? " for over half the time" : ""}.` : "") +
    (shown.length < zones.length ? ` These ${shown.length} zones span the building's range; the table at the end has ${zones.length < results.counts.zones ? "more" : "all"}.` : "");

  const periods = results.periods.flatMap((steps, period) => (steps ? [period] : []));
  const label = (period) => (!results.dated ? (varies ? "Whole run" : "This solution") : results.byMonth ? MONTHS[period] : `${period}h`);
  plot("shortage", [{
    type: "heatmap", x: periods.map(label), y: rows, xgap: 1, ygap: 1, zmin: 0, zmax: 100,
    z: shown.map((zone) => periods.map((period) => (100 * zone.short[period]) / results.periods[period])),
    colorscale: [[0, "#f1f6fd"], [0.5, "#f7cf9b"], [1, "#c2570a"]], colorbar: colourBar("% of the time"), hovertemplate: "%{x}: %{z:.0f} % of the time<extra></extra>",
  }], { ...frame, xaxis: axis("", { showgrid: false, fixedrange: true, tickangle: 0, dtick: periods.length > 12 ? 3 : 1 }) }).then(picking);
  byId("shortage-note").textContent = "The share of the time below the need, occupied or not. Air that comes from other zones does not count.";
}

function drawTable(pick) {
  const columns = [
    ["Zone", (zone) => zone.name],
    [`Level, ${units.length.name}`, (zone) => figure(convert("length", zone.level))],
    [`Volume, ${units.volume.name}`, (zone) => figure(convert("volume", zone.volume))],
    ["Outdoor air changes/h", (zone) => zone.changes[0].toFixed(2)],
    ...(varies ? [["least", (zone) => zone.changes[1].toFixed(2)], ["most", (zone) => zone.changes[2].toFixed(2)]] : []),
    ["Need, /h", (zone) => zone.need.toFixed(2)],
    ["Time below", (zone) => percent(shortShare(zone))],
    ["All air changes/h", (zone) => zone.all.toFixed(2)],
    [`Pressure, ${units.pressure.name}`, (zone) => figure(convert("pressure", zone.pressure[0]))],
    [`Temperature, ${units.temperature.name}`, (zone) => convert("temperature", zone.temperature[0]).toFixed(1)],
    ...results.species.map(([name, unit], index) => [`${name}${varies ? " peak" : ""}, ${unit}`, (zone) => (zone.species[index] ? figure(zone.species[index][1]) : "–")]),
  ];
  const body = table(byId("table"), columns.map(([heading]) => heading), zones.map((zone) => columns.map(([, cell]) => cell(zone))));
  body.onclick = (event) => pick(event.target.closest("tr").sectionRowIndex, true);
  if (zones.length < results.counts.zones) element("p", `These are the ${zones.length} zones with the least outdoor air; summary.json has all.`, byId("table"));
}
