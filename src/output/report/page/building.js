// What belongs to the whole building: stack effect, leaks, shafts and wind.

// Each zone as the pressures and heights of its floor and its ceiling.
function columns(snapshot) {
  const density = (celsius) => snapshot.pressure / (287.055 * (celsius + 273.15));
  const levels = [...new Set(zones.map((zone) => zone.level))].sort((a, b) => a - b);
  return zones.map((zone, index) => {
    const [pressure, temperature] = snapshot.zones[index];
    const top = zone.top ?? levels.find((level) => level > zone.level + 0.5) ?? zone.level + Math.min(4, zone.level - levels.at(-2) || 2.7);
    const slope = results.gravity * (density(snapshot.temperature) - density(temperature));
    return { volume: zone.volume, ends: [[pressure, zone.level], [pressure + slope * (top - zone.level), top]] };
  });
}

// The height at which the mean pressure of the zones, by volume, changes its sign, if it does so once.
function neutralPlane(all) {
  const heights = all.flatMap(({ ends }) => ends.map((end) => end[1]));
  const [low, high] = [least(heights), most(heights)];
  const points = Array.from({ length: 200 }, (_, step) => low + ((step + 0.5) * (high - low)) / 200).flatMap((z) => {
    const here = all.filter(({ ends }) => ends[0][1] <= z && z < ends[1][1]);
    const weighted = here.map(({ volume, ends: [[p0, z0], [p1, z1]] }) => (volume / (z1 - z0)) * (p0 + ((p1 - p0) * (z - z0)) / (z1 - z0)));
    return here.length ? [[sum(weighted), z]] : [];
  });
  const crossings = points.slice(1).flatMap(([p, z], index) => (p * points[index][0] < 0 ? [(z + points[index][1]) / 2] : []));
  return crossings.length % 2 ? crossings[(crossings.length - 1) / 2] : null;
}

function drawStack() {
  const [cold, warm] = results.extremes;
  const snapshots = warm.temperature - cold.temperature > 3 ? [cold, warm] : [cold];
  const [traces, shapes, notes] = [[], [], []];
  snapshots.forEach((snapshot, index) => {
    const [all, color] = [columns(snapshot), [BLUE, ORANGE][index]];
    const along = (part, kind) => all.flatMap(({ ends }) => [...ends.map((end) => convert(kind, end[part])), null]);
    const weather = `${measure("temperature", snapshot.temperature)}, wind ${measure("speed", snapshot.wind)}`;
    traces.push({ mode: "lines", name: weather, x: along(0, "pressure"), y: along(1, "length"), text: zones.flatMap((zone) => Array(3).fill(literal(zone.name))), line: { color, width: zones.length > 50 ? 1 : 2 }, hovertemplate: "%{text}: %{x:.3g}<extra></extra>" });
    const plane = neutralPlane(all);
    if (plane !== null) shapes.push({ type: "line", xref: "paper", x0: 0, x1: 1, y0: convert("length", plane), y1: convert("length", plane), line: { color, dash: "dash", width: 1 }, label: { text: "neutral plane", textposition: index ? "end" : "start", yanchor: "bottom", font: { color, size: 11 } } });
    notes.push(`${snapshot.time ? `On ${snapshot.time}` : "Here"} ${plane === null ? "there is no single neutral plane within the building" : `the neutral plane is at ${measure("length", plane)}`}.`);
  });
  plot("stack", traces, { height: 400, showlegend: true, shapes, xaxis: axis(`Indoors less still outdoor air, ${units.pressure.name}`, { rangemode: "tozero" }), yaxis: axis(`Height, ${units.length.name}`, { zeroline: false }) });
  byId("stack-note").textContent = `A line for each zone${varies ? ", at the coldest and the warmest of the calmer steps" : ""}. ${notes.join(" ")}`;
}

function drawLeaks() {
  const { largest, total, count } = results.leaks;
  if (!(total > 0)) return void (byId("leaks-note").textContent = "No air passes through leaks between the zones and outdoors.");
  const text = largest.map((leak) => literal(`${leak.zone} to ${leak.facade}, at ${measure("length", leak.elevation)}`));
  const bars = (way, name, color) => ({ type: "bar", orientation: "h", name, y: largest.map((_, row) => row), x: largest.map((leak) => convert("flow", leak.flows[way])), marker: { color }, hovertext: text, hovertemplate: "%{hovertext}: %{x:.3g}<extra></extra>" });
  const names = largest.map((leak) => (/^(path|duct|terminal)-\d+$/.test(leak.name) ? `${cut(leak.zone, 16)}, ${leak.name}` : leak.name));
  plot("leaks", [bars(0, "in", "#5b9be6"), bars(1, "out", "#b6bec7")], { height: Math.min(400, 110 + 30 * largest.length), barmode: "stack", showlegend: true, legend: { orientation: "h", traceorder: "normal", y: 1.01, yanchor: "bottom" }, xaxis: axis(`${varies ? "Mean flow" : "Flow"}, ${units.flow.name}`), yaxis: rowsAxis(names) });
  const share = sum(largest.flatMap((leak) => leak.flows)) / total;
  byId("leaks-note").textContent = `These ${largest.length} of ${counted(count, "leak")} and openings carry ${percent(share)} of the air that passes the envelope without a fan.`;
}

function drawSubmodels() {
  byId("shafts").hidden = results.shafts.length === 0;
  byId("rooms").hidden = !byId("rooms").querySelector("svg");
  byId("wind").hidden = results.cp.length === 0;
  for (const [kind, title] of results.shafts.length ? [["temperature", "Temperature"], ["pressure", "Pressure"]] : []) {
    const traces = results.shafts.map((shaft) => ({ mode: "lines", name: literal(shaft.name), x: shaft[kind].map((value) => convert(kind, value)), y: shaft.elevation.map((value) => convert("length", value)) }));
    plot(`shaft-${kind}`, traces, { height: 360, showlegend: true, xaxis: axis(`${title}, ${units[kind].name}`), yaxis: axis(`Height, ${units.length.name}`, { zeroline: false }) });
  }
  const curves = results.cp.map(({ name, values }) => ({ mode: values.includes(null) ? "lines+markers" : "lines", name: literal(cut(name, 28)), x0: 0, dx: 360 / values.length, y: [...values, values[0]] }));
  const compass = { tickvals: [0, 90, 180, 270, 360], ticktext: ["N", "E", "S", "W", "N"], range: [0, 360], zeroline: false };
  if (curves.length) plot("cp", curves, { showlegend: true, xaxis: axis("Where the wind comes from", compass), yaxis: axis("Cp") });
}
