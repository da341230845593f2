// What the parts of a run's report share.
const { zones, frames, units } = results;
const [OUTDOORS, DUCTS] = [-1, -2];
const varies = results.steps > 1;
const convert = (kind, value) => value * units[kind].scale + units[kind].zero;
const measure = (kind, value) => `${figure(convert(kind, value))} ${units[kind].name}`;
const shortShare = (zone) => sum(zone.short) / results.steps;

// A zone's outdoor air changes in each frame, if the report had room for them.
function seriesOf(zone) {
  if (!zone.series) return null;
  const letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const [largest, text] = zone.series;
  return frames.time.map((_, frame) => {
    const digits = [...text.substr(frame * results.letters, results.letters)];
    const code = digits.reduce((code, digit) => 64 * code + letters.indexOf(digit), 0);
    return largest * (code / (64 ** results.letters - 1)) ** 2;
  });
}
