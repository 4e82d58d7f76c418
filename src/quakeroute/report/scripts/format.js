// Numbers that the page works out itself. Those of whole plans arrive already worded.

const compactFormat = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 5 });
const plainFormat = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

// Rounding must not turn "nearly all" into "all".
function percent(share) {
  const rounded = Math.round(share * 100);
  return `${share < 1 - 1e-6 ? Math.min(rounded, 99) : rounded}%`;
}

function clock(minutes) {
  const whole = Math.round(minutes);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}

function count(number, noun) {
  return `${plainFormat.format(number)} ${noun}${number === 1 ? "" : "s"}`;
}

// Keeps a right-to-left name from reordering the words and numbers around it.
const isolate = (name) => `\u2068${name}\u2069`;

function roundStep(span) {
  const power = 10 ** Math.floor(Math.log10(span));
  return power * [1, 2, 5, 10].find((step) => step * power >= span);
}

function ticks(low, high, most) {
  const step = roundStep((high - low) / most);
  const values = [];
  for (let index = Math.ceil(low / step); index * step <= high; index++) values.push(index * step);
  return values;
}
