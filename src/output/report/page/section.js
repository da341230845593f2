// The building as rows of zones, one row for each level, with the mean flows as arrows.
const MOST_ARROWS = 30;
const DIVERGING = ["#4a8fd4", "#f7f7f7", "#e0784a"];
const RISING = ["#f7fbff", "#a6cee8", "#4a8fd4"];
const COLOURINGS = [
  { name: "Pressure", unit: units.pressure.name, of: (zone) => convert("pressure", zone.pressure[0]), colours: DIVERGING, centred: true },
  { name: "Outdoor air", unit: "/h", of: (zone) => zone.changes[0], colours: RISING },
  { name: "Temperature", unit: units.temperature.name, of: (zone) => convert("temperature", zone.temperature[0]), colours: DIVERGING },
  ...results.species.map(([name, unit], index) => ({ name, unit, of: (zone) => zone.species[index]?.[0] ?? 0, colours: ["#fff8ef", "#f7cf9b", "#e0784a"] })),
];

function shape(tag, attributes, parent, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => made.setAttribute(name, value));
  made.textContent = text;
  return parent.appendChild(made);
}

function blend(colours, share) {
  const position = 2 * Math.min(1, Math.max(0, share));
  const first = Math.min(1, Math.floor(position));
  const channel = (colour, index) => parseInt(colour.substr(1 + 2 * index, 2), 16);
  return `rgb(${[0, 1, 2].map((index) => channel(colours[first], index) + (position - first) * (channel(colours[first + 1], index) - channel(colours[first], index)))})`;
}

const neighbours = new Map(zones.map((zone) => [zone, []]));
results.flows.filter(([a]) => a >= 0).forEach(([a, b]) => [[a, b], [b, a]].forEach(([own, other]) => neighbours.get(zones[own]).push(zones[other])));

// Keeps the arrows short: a level's hub, such as its corridor, goes beside the shafts if it meets one, or else in the middle.
function arranged(row) {
  const hub = row.reduce((best, zone) => (neighbours.get(zone).length > neighbours.get(best).length ? zone : best), row[0]);
  if (!hub || neighbours.get(hub).length < 3) return row;
  const others = row.filter((zone) => zone !== hub);
  return others.toSpliced(neighbours.get(hub).some((zone) => zone.shaft) ? others.length : Math.floor(others.length / 2), 0, hub);
}

// A box for each zone. Shafts stand at the right, as tall as the levels that they pass.
function layOut(width) {
  const rooms = zones.filter((zone) => !zone.shaft);
  const shafts = zones.filter((zone) => zone.shaft);
  const levels = [...new Set((rooms.length ? rooms : zones).map((zone) => zone.level))].sort((a, b) => b - a);
  const pitch = Math.max(14, Math.min(104, 720 / levels.length));
  const [left, top, tall] = [64, 40, pitch * (pitch > 40 ? 0.56 : 0.8)];
  const shaftWidth = Math.min(90, (0.3 * width) / Math.max(1, shafts.length));
  const span = width - left - shafts.length * shaftWidth;
  const rows = levels.map((level) => arranged(rooms.filter((zone) => zone.level === level)));
  const step = Math.min(260, span / most(rows.map((row) => row.length)));
  const boxes = new Map();
  rows.forEach((row, storey) => {
    const own = Math.min(260, span / row.length, 2 * step);
    const gap = Math.min(0.16 * own, 30);
    row.forEach((zone, place) => boxes.set(zone, { x: left + (span - own * row.length) / 2 + place * own + gap / 2, y: top + storey * pitch, w: own - gap, h: tall }));
  });
  shafts.forEach((zone, place) => {
    const first = Math.max(0, levels.findIndex((level) => level < zone.top));
    const last = Math.max(first, levels.findLastIndex((level) => level >= zone.level));
    boxes.set(zone, { x: left + span + (place + 0.2) * shaftWidth, y: top + first * pitch, w: 0.8 * shaftWidth, h: (last - first) * pitch + tall });
  });
  return { boxes, levels, pitch, top, tall, height: top + levels.length * pitch };
}

function arrow(parent, [x0, y0], [x1, y1], bend, weight, colour, hint) {
  const [cx, cy] = [(x0 + x1) / 2 + bend[0], (y0 + y1) / 2 + bend[1]];
  const length = Math.hypot(x1 - cx, y1 - cy) || 1;
  const [dx, dy, head] = [(x1 - cx) / length, (y1 - cy) / length, 4 + 1.3 * weight];
  const [bx, by] = [x1 - head * dx, y1 - head * dy];
  const group = shape("g", { opacity: 0.85 }, parent);
  shape("title", {}, group, hint);
  shape("path", { d: `M${x0} ${y0}Q${cx} ${cy} ${bx} ${by}`, fill: "none", stroke: colour, "stroke-width": weight }, group);
  shape("path", { d: `M${x1} ${y1}L${bx - 0.55 * head * dy} ${by + 0.55 * head * dx}L${bx + 0.55 * head * dy} ${by - 0.55 * head * dx}z`, fill: colour }, group);
}

// Along a level an arrow hangs below the boxes, and between levels it joins their facing sides.
function route(from, to, pitch) {
  const middle = (box) => box.x + box.w / 2;
  const way = Math.sign(middle(to) - middle(from));
  if (from.h !== to.h) {
    const y = (from.h < to.h ? from : to).y + Math.min(from.h, to.h) * 0.8;
    return [[middle(from) + (way * from.w) / 2, y], [middle(to) - (way * to.w) / 2, y], [0, 0.3 * pitch]];
  }
  const [x0, x1] = [middle(from) + 0.25 * way * from.w, middle(to) - 0.25 * way * to.w];
  if (from.y === to.y) return [[x0, from.y + from.h], [x1, to.y + to.h], [0, Math.min(0.55 * pitch, 16 + 0.08 * Math.abs(x1 - x0))]];
  return from.y < to.y ? [[x0, from.y + from.h], [x1, to.y], [0, 0]] : [[x0, from.y], [x1, to.y + to.h], [0, 0]];
}

function drawArrows(svg, { boxes, pitch }, picked) {
  const nets = results.flows.filter(([a]) => a >= 0).map(([a, b, there, back]) => (there >= back ? [a, b, there - back] : [b, a, back - there]));
  const isSmall = nets.length <= MOST_ARROWS;
  const shown = nets.filter(([a, b]) => isSmall || picked < 0 || a === picked || b === picked).sort((a, b) => b[2] - a[2]).slice(0, MOST_ARROWS);
  const outer = results.flows.filter(([a, b]) => a < 0 && ((pitch > 40 && boxes.get(zones[b]).w > 30) || b === picked));
  const largest = most([...shown.map((net) => net[2]), ...outer.flatMap((flow) => flow.slice(2)), 1e-9]);
  const weight = (flow) => 0.8 + (pitch > 40 ? 4.2 : 2) * Math.sqrt(flow / largest);
  for (const [a, b, flow] of shown.filter((net) => net[2] > 2e-3 * largest)) {
    arrow(svg, ...route(boxes.get(zones[a]), boxes.get(zones[b]), pitch), weight(flow), INK, `${zones[a].name} → ${zones[b].name}: ${measure("flow", flow)}`);
  }
  for (const [kind, index, ...flows] of outer) {
    const { x, y, w } = boxes.get(zones[index]);
    const [colour, what] = kind === OUTDOORS ? [BLUE, "outdoors"] : ["#1a7f37", "ducts"];
    flows.forEach((flow, leaves) => {
      const inset = Math.min(13, 0.17 * w) * (0.6 + leaves);
      const ends = [y - 15, y + 2].map((height) => [kind === OUTDOORS ? x + inset : x + w - inset, height]);
      if (flow > 2e-3 * largest) arrow(svg, ...(leaves ? ends.reverse() : ends), [0, 0], weight(flow), colour, `${leaves ? "to" : "from"} ${what}: ${measure("flow", flow)}`);
    });
  }
  byId("section-note").textContent =
    `Black arrows are ${varies ? "mean " : ""}net flows between zones${isSmall ? "" : picked < 0 ? `, the ${MOST_ARROWS} largest` : ", those of the chosen zone"}. ` +
    "Blue is air from and to outdoors, and green from and to ducts. Click a zone to choose it. Places along a level are schematic.";
}

function drawSection(picked, pick) {
  const width = 1200;
  const layout = layOut(width);
  const colouring = COLOURINGS[byId("colour").selectedIndex];
  const sorted = zones.map(colouring.of).sort((a, b) => a - b);
  const trim = Math.floor(0.02 * sorted.length);
  let [low, high] = [sorted[trim], sorted.at(-1 - trim)];
  if (colouring.centred) [low, high] = [Math.min(low, -high), Math.max(high, -low)];
  byId("section").replaceChildren();
  const svg = shape("svg", { viewBox: `0 0 ${width} ${layout.height}`, "font-size": 12, fill: INK }, byId("section"));
  for (let band = 0; band < 40; band++) shape("rect", { x: width - 330 + 5 * band, y: 2, width: 5.5, height: 11, fill: blend(colouring.colours, band / 39) }, svg);
  shape("text", { x: width - 336, y: 12, "text-anchor": "end" }, svg, figure(low));
  shape("text", { x: width - 124, y: 12 }, svg, `${figure(high)} ${colouring.unit}`);
  layout.levels.forEach((level, storey) => {
    const y = layout.top + storey * layout.pitch + layout.tall;
    shape("line", { x1: 58, x2: width, y1: y, y2: y, stroke: "#dde1e6" }, svg);
    shape("text", { x: 54, y, "text-anchor": "end", fill: "#57606a", "font-size": Math.min(12, layout.pitch - 3) }, svg, measure("length", level));
  });
  zones.forEach((zone, index) => {
    const { x, y, w, h } = layout.boxes.get(zone);
    const value = colouring.of(zone);
    const group = shape("g", { "data-zone": index }, svg);
    group.onclick = () => pick(index, false);
    shape("title", {}, group, `${zone.name}: ${figure(value)} ${colouring.unit}`);
    const outline = index === picked ? { stroke: INK, "stroke-width": 2.5 } : { stroke: GREY, "stroke-width": 0.6 };
    shape("rect", { x, y, width: w, height: h, rx: 2, fill: blend(colouring.colours, high > low ? (value - low) / (high - low) : 0.5), ...outline }, group);
    const size = w > 90 && h > 20 ? 13 : 9.5;
    const name = zone.name.length * 0.56 * size > w ? zone.name.split("/").at(-1) : zone.name;
    const letters = Math.floor(w / (0.56 * size));
    const lines = [name.length > letters ? `${name.slice(0, letters - 1)}…` : name, ...(h > 34 ? [figure(value)] : [])];
    if (letters > 3 && h > 10) lines.forEach((line, row) => shape("text", { x: x + w / 2, y: y + h / 2 + size * (0.35 + 1.25 * (row - (lines.length - 1) / 2)), "text-anchor": "middle", "font-size": size }, group, line));
  });
  drawArrows(svg, layout, picked);
}
