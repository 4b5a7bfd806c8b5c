// Draws each pool's ring, and beside it the arcs that change hands.

import { colourOf, element } from "./format.js";

const PIXELS = 460;
const FADE_MILLIS = 60_000;
const MAX_TRACKS = 8;

/** By pool: its canvas, each slice's owner, and when that last changed. */
const drawn = new Map();

function band(pen, radius, width, names, opacityAt) {
  const angle = (slice) => 2 * Math.PI * (slice / names.length - 0.25);
  pen.lineWidth = width;
  for (let start = 0, end = 1; start < names.length; start = end++) {
    while (end < names.length && names[end] === names[start] && opacityAt(end) === opacityAt(start)) end++;
    pen.globalAlpha = opacityAt(start);
    pen.strokeStyle = colourOf(names[start]);
    pen.beginPath();
    pen.arc(PIXELS / 2, PIXELS / 2, radius, angle(start), angle(end));
    pen.stroke();
  }
}

function draw(ring) {
  const owners = ring.owners.map((index) => ring.nodes[index]);
  const targets = ring.targets.map((index) => ring.nodes[index]);
  if (!drawn.has(ring.pool)) {
    const canvas = Object.assign(document.createElement("canvas"), { width: PIXELS, height: PIXELS, role: "img" });
    const figure = element("figure", "", canvas, element("figcaption", "note", ring.pool));
    drawn.set(ring.pool, { figure, canvas, owners, changedAt: owners.map(() => 0) });
  }
  const state = drawn.get(ring.pool);
  const now = Date.now();
  owners.forEach((owner, slice) => {
    if (owner !== state.owners[slice] || owner !== targets[slice]) state.changedAt[slice] = now;
  });
  state.owners = owners;
  state.canvas.ariaLabel = `Key positions, shared among ${ring.nodes.length} nodes`;

  const pen = state.canvas.getContext("2d");
  pen.clearRect(0, 0, PIXELS, PIXELS);
  // A hundred arcs a node blur together on one track, so a few nodes get a track each.
  const tracks = ring.nodes.length <= MAX_TRACKS ? ring.nodes : [null];
  const width = Math.min(0.08, 0.24 / tracks.length) * PIXELS;
  tracks.forEach((name, i) =>
    band(pen, 0.42 * PIXELS - (i + 0.5) * width, 0.85 * width, owners, (slice) => Number(name === null || owners[slice] === name)));
  band(pen, 0.465 * PIXELS, 0.06 * PIXELS, targets, (slice) => Math.max(0, 1 - (now - state.changedAt[slice]) / FADE_MILLIS));
  return state.figure;
}

export function showRings(rings) {
  document.getElementById("rings").replaceChildren(...rings.map(draw));
}
