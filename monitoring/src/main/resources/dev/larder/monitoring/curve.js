// The miss curve, with today's memory marked.

import { axisStyle, themed } from "./charts.js";
import { byId, bytes, percent, visible } from "./format.js";
import uPlot from "./uPlot.esm.js";

const HEIGHT = 190;
const MARKS = [-2, -1, 0, 1, 2];

let today = 0;

function markToday(plot) {
  const index = plot.data[0].findIndex((doublings) => Math.abs(doublings) < 0.01);
  if (index < 0) return;
  const { ctx, bbox } = plot;
  const [x, y] = [plot.valToPos(0, "x", true), plot.valToPos(plot.data[1][index], "y", true)];
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = themed("--text")();
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([3 * devicePixelRatio, 3 * devicePixelRatio]);
  ctx.beginPath();
  ctx.moveTo(x, bbox.top + bbox.height);
  ctx.lineTo(x, y);
  ctx.stroke();
  ctx.beginPath();
  ctx.arc(x, y, 4 * devicePixelRatio, 0, 2 * Math.PI);
  ctx.fill();
  ctx.font = `600 ${12 * devicePixelRatio}px system-ui, sans-serif`;
  ctx.textAlign = "left";
  ctx.fillText(`today: ${percent(plot.data[1][index])}`, x + 7 * devicePixelRatio, y - 10 * devicePixelRatio);
  ctx.restore();
}

// The x axis counts doublings of today's memory.
const memory = (doublings) => bytes(today * 2 ** doublings);
const place = byId("curve");
const plot = new uPlot(
  {
    width: place.clientWidth,
    height: HEIGHT,
    padding: [20, 26, 0, 0],
    cursor: { y: false, drag: { x: false } },
    scales: { x: { time: false, range: () => [-2, 2] }, y: { range: (_, __, top) => [0, Math.min(1, Math.max(0.01, 1.1 * top))] } },
    axes: [
      { ...axisStyle, grid: { show: false }, size: 24, splits: () => MARKS, values: () => MARKS.map(memory) },
      { ...axisStyle, grid: { stroke: themed("--line"), width: 1 }, size: 44, space: 30, values: (_, marks) => marks.map(percent) },
    ],
    series: [
      {},
      {
        label: "reads that would miss",
        stroke: themed("--orange"),
        width: 2,
        points: { show: false },
        value: (self, ratio, _, index) => (ratio == null ? "" : `${percent(ratio)} with ${memory(self.data[0][index])}`),
      },
    ],
    hooks: { draw: [markToday] },
  },
  [[], []],
  place,
);
new ResizeObserver(() => plot.setSize({ width: place.clientWidth, height: HEIGHT })).observe(place);

export function showCurve(curve) {
  today = curve.bytes;
  byId("curve-summary").textContent = visible(curve.summary);
  place.hidden = curve.points.length === 0;
  plot.setData([curve.points.map((point) => Math.log2(point.bytes / today)), curve.points.map((point) => point.miss_ratio)]);
}
