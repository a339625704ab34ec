// Numbers and lists in words.

const formats = new Map();

function fixed(value, digits = 0) {
  if (!Number.isFinite(value)) return "–";
  if (!formats.has(digits)) {
    const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
    formats.set(digits, new Intl.NumberFormat("en", options));
  }
  const text = formats.get(digits).format(Math.abs(value));
  return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

const onePlace = (value) => fixed(value, 1);
const twoPlaces = (value) => fixed(value, 2);
const amount = (value) => fixed(value, Math.abs(value) >= 100 ? 0 : Math.abs(value) >= 10 ? 1 : 2);
const count = (value) => fixed(value, Math.abs(value) >= 10 ? 0 : 1);
const percent = (share) => (Number.isFinite(share) ? `${fixed(100 * share, 1)}%` : "–");
const brief = (value) => value.toLocaleString("en", { maximumSignificantDigits: 6 }).replace("-", "−");
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const plural = (number, noun) => `${brief(number)} ${noun}${number === 1 ? "" : "s"}`;
const dayRange = ([first, last]) => (first < last ? `days ${first} to ${last}` : `day ${first}`);

function span(low, high, format) {
  return Number.isFinite(low + high) ? `${format(low)} to ${format(high)}` : "–";
}

// The parts, with commas and a last "and" between them.
function listed(parts) {
  return parts.map((part, index) => [index === 0 ? "" : index < parts.length - 1 ? ", " : " and ", part]);
}

// The least of 1, 2 and 5 times a power of ten that reaches the value.
function roundUp(value) {
  if (!(value > 0)) return 1;
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].map((step) => step * power).find((step) => step >= value * (1 - 1e-9));
}

// To two digits, as befits an indicative figure.
function large(value) {
  if (!Number.isFinite(value)) return "–";
  const rounded = Number(value.toPrecision(2));
  const scale = { trillion: 1e12, billion: 1e9, million: 1e6 };
  const word = Object.keys(scale).find((name) => Math.abs(rounded) >= scale[name]);
  return word ? `${brief(rounded / scale[word])}\u00a0${word}` : fixed(rounded);
}
