// Draws the report, and keeps its parts on the same zone.
function pick(index, scroll) {
  byId("zone").selectedIndex = index + 1;
  drawSection(index, pick);
  drawZone(index);
  if (scroll) byId("zone").scrollIntoView({ behavior: "smooth", block: "start" });
}

drawTiles();
if (zones.length) {
  ["the whole building", ...zones.map((zone) => zone.name)].forEach((name) => element("option", name, byId("zone")));
  COLOURINGS.forEach(({ name }) => element("option", name, byId("colour")));
  byId("zone").onchange = byId("colour").onchange = () => pick(byId("zone").selectedIndex - 1, false);
  drawOverview(pick);
  pick(-1, false);
  drawStack();
  drawLeaks();
  drawSubmodels();
  drawTable(pick);
} else {
  document.querySelectorAll("section").forEach((section) => (section.hidden = true));
}
document.body.dataset.drawn = "yes";
