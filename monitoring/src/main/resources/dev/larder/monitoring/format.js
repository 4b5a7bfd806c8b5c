// Figures and names for people. Nothing from the server is ever parsed as HTML.

const NONE = "–";
const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const round = (value) => String(Number(value.toPrecision(3)));

export const count = (value) => (value == null ? NONE : short.format(value < 1000 ? Math.round(value) : value));
export const percent = (share) => (share == null ? NONE : `${Number((100 * share).toFixed(1))}%`);

export function duration(micros) {
  if (micros == null) return NONE;
  if (micros < 1000) return `${round(micros)} µs`;
  return micros < 1e6 ? `${round(micros / 1000)} ms` : `${round(micros / 1e6)} s`;
}

export function bytes(value) {
  if (value == null) return NONE;
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, value)) / 10));
  return `${round(value / 1024 ** power)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}

export function age(seconds) {
  if (seconds == null) return NONE;
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} d`;
}

export const clock = (time) => new Date(time).toLocaleTimeString("en-GB");

/** Spells out the characters that would hide or reorder their neighbours. */
export const visible = (text) => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, (c) => `\\u{${c.codePointAt(0).toString(16)}}`);

/** Children are elements, or strings that become text. */
export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children.map((child) => (typeof child === "string" ? visible(child) : child)));
  return made;
}

export const byId = (id) => document.getElementById(id);

export function bar(share, colour) {
  const fill = element("span", "");
  Object.assign(fill.style, { width: `${Math.min(100, 100 * share)}%`, background: colour });
  return element("span", "bar", fill);
}

const PALETTE = ["#3d7fd6", "#e08a2e", "#2fa37c", "#b364c9", "#d65468", "#3fb2cc", "#9aa42f", "#8b7355"];
const colours = new Map();

/** A node keeps its colour while the page is open. */
export function colourOf(name) {
  if (!colours.has(name)) colours.set(name, PALETTE[colours.size] ?? `hsl(${(colours.size * 137.5) % 360} 55% 55%)`);
  return colours.get(name);
}
