// The chosen zone, or the whole building: its outdoor air over time, by duration, and against the weather.
const CHANGES = "Air changes per hour";

function drawOverTime(series) {
  const [start, end] = [frames.time[0], frames.time.at(-1)];
  const stamp = (seconds) => new Date(Math.round(1000 * seconds)).toISOString().slice(0, -1);
  if (!results.dated || end - start < 3 * 86400 || frames.time[1] - start > 3601) {
    const x = results.dated ? frames.time.map(stamp) : frames.time;
    return plot("over-time", [{ mode: "lines", x, y: series, line: { color: BLUE, width: 1.5 } }], { height: 240, xaxis: axis(results.dated ? "" : "Seconds"), yaxis: axis(CHANGES, { rangemode: "tozero" }) });
  }
  const first = Math.floor(start / 86400);
  const days = Array.from({ length: Math.floor(end / 86400) - first + 1 }, (_, day) => stamp(86400 * (first + day)).slice(0, 10));
  const cells = Array.from({ length: 24 }, () => days.map(() => []));
  frames.time.forEach((time, frame) => cells[Math.floor((time - 86400 * Math.floor(time / 86400)) / 3600)][Math.floor(time / 86400) - first].push(series[frame]));
  return plot("over-time", [{
    type: "heatmap", x: days, y0: 0.5, dy: 1, z: cells.map((hour) => hour.map((values) => (values.length ? sum(values) / values.length : null))),
    zmin: 0, zmax: Math.max(1e-3, series.toSorted((a, b) => a - b)[Math.floor(0.99 * series.length)]), colorscale: "Viridis", colorbar: colourBar(CHANGES),
    hovertemplate: "%{x|%e %b}, hour %{y}: %{z:.2f} /h<extra></extra>",
  }], { height: 260, xaxis: axis("", { tickformat: days.length > 90 ? "%b" : "%e %b", dtick: days.length > 90 && days.length < 400 ? "M1" : null }), yaxis: axis("Hour of the day", { dtick: 6, range: [0, 24] }) });
}

function drawAgainst(id, series, kind, title, values) {
  const x = values.map((value) => convert(kind, value));
  const low = least(x);
  const width = (most(x) - low) / 16 || 1;
  const bins = Array.from({ length: 17 }, () => []);
  x.forEach((value, frame) => bins[Math.floor((value - low) / width)].push(frame));
  const filled = bins.filter((bin) => bin.length > series.length / 500);
  const mean = (all) => filled.map((bin) => sum(bin.map((frame) => all[frame])) / bin.length);
  // A seventh of a year's hours shows the cloud as well, and meets each hour of the day.
  const sample = (all) => all.filter((_, frame) => all.length < 2000 || frame % 7 === 0);
  return plot(id, [
    { mode: "markers", x: sample(x), y: sample(series), marker: { size: 3.5, color: BLUE, opacity: 0.28 }, hoverinfo: "skip" },
    { mode: "lines", x: mean(x), y: mean(series), line: { color: INK, width: 2 }, hovertemplate: "mean %{y:.2f} /h<extra></extra>" },
  ], { height: 270, xaxis: axis(`${title}, ${units[kind].name}`, { zeroline: false }), yaxis: axis(CHANGES, { rangemode: "tozero" }) });
}

function drawFlows(picked) {
  const name = (node) => (node === OUTDOORS ? "Outdoors" : node === DUCTS ? "Ducts and air handlers" : zones[node].name);
  const own = results.flows.flatMap(([a, b, there, back]) => (b === picked ? [[a, there, back]] : a === picked ? [[b, back, there]] : []));
  own.sort((a, b) => b[1] + b[2] - a[1] - a[2]);
  const rows = own.slice(0, 8).map(([node, ...flows]) => [name(node), ...flows.map((flow) => convert("flow", flow).toFixed(1))]);
  byId("zone-flows").hidden = picked < 0 || rows.length === 0;
  table(byId("zone-flows"), [varies ? "Largest mean flows" : "Largest flows", `In, ${units.flow.name}`, `Out, ${units.flow.name}`], rows);
}

// `picked` is −1 for the whole building.
function drawZone(picked) {
  const zone = zones[picked];
  const series = varies ? (zone ? seriesOf(zone) : frames.changes) : null;
  const changes = (zone ?? results.building).changes[0];
  byId("zone-note").textContent =
    `${figure(changes)} air changes an hour${varies ? " on average" : ""}` +
    (zone ? `, or ${measure("flow", (changes * zone.volume) / 3600)} at its own density.` : ".") +
    (zone && varies ? ` It is below ${figure(zone.need)} for ${percent(shortShare(zone))} of the time.` : "") +
    (varies && !series ? " The report has no room for this zone's hours; zones.csv has them." : "");
  drawFlows(picked);
  ["over-time", "duration", "by-wind", "by-temperature"].forEach((id) => (byId(id).hidden = !series));
  if (!series) return;
  const falling = series.toSorted((a, b) => b - a);
  const shares = Array.from({ length: 201 }, (_, step) => step / 2);
  drawOverTime(series);
  plot("duration", [
    { mode: "lines", x: shares, y: shares.map((share) => falling[Math.round((share / 100) * (falling.length - 1))]), fill: "tozeroy", fillcolor: "#dcebfc", line: { color: BLUE }, hovertemplate: "%{y:.2f} /h or more for %{x} %<extra></extra>" },
    { mode: "lines", visible: Boolean(zone), x: [0, 100], y: [zone?.need, zone?.need], line: { color: "#cf222e", dash: "dot", width: 1.5 }, hoverinfo: "skip" },
  ], { height: 270, xaxis: axis("% of the time exceeded"), yaxis: axis(CHANGES, { rangemode: "tozero" }) });
  drawAgainst("by-wind", series, "speed", "Wind", frames.wind);
  drawAgainst("by-temperature", series, "temperature", "Outdoor temperature", frames.temperature);
}
