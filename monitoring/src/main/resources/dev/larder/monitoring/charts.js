// The charts of the router's recent history.

import uPlot from "./uPlot.esm.js";
import { byId, bytes, clock, count, duration, percent } from "./format.js";

const HEIGHT = 130;
const LEAST_SECONDS = 60;

/** The router keeps a point for each second of this time, and one for each minute of a day. */
const FINE_SECONDS = 900;

// Read at each redraw, so that the charts follow a change of theme.
export const themed = (name) => () => getComputedStyle(document.documentElement).getPropertyValue(name);

export const axisStyle = { stroke: themed("--faint"), font: "11px system-ui, sans-serif", ticks: { show: false } };

const rangeSeconds = () => Number(byId("range").value);
const isFine = () => rangeSeconds() <= FINE_SECONDS;

function chart(id, format, lines, scale, ticks = {}) {
  const place = byId(id);
  const plot = new uPlot(
    {
      width: place.clientWidth,
      height: HEIGHT,
      padding: [10, 24, 0, 0],
      cursor: { y: false, drag: { x: false } },
      scales: {
        x: { time: false, range: (_, from, to) => (to == null ? [0, 1] : [Math.min(from, to - (isFine() ? LEAST_SECONDS : rangeSeconds())), to]) },
        y: scale,
      },
      axes: [
        { ...axisStyle, grid: { show: false }, size: 22, space: 75, incrs: [15, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 43_200], values: (_, times) => times.map((t) => clock(1000 * t).slice(0, isFine() ? 8 : 5)) },
        { ...axisStyle, grid: { stroke: themed("--line"), width: 1 }, size: 58, space: 28, values: (_, marks) => marks.map((mark) => mark == null ? "" : format(mark)), ...ticks },
      ],
      series: [
        {},
        ...lines.map(([label, , colour]) => ({
          label,
          stroke: themed(colour),
          width: 1.5,
          points: { show: false },
          value: (_, value) => (value == null ? "" : format(value)),
        })),
      ],
    },
    [[], ...lines.map(() => [])],
    place,
  );
  new ResizeObserver(() => plot.setSize({ width: place.clientWidth, height: HEIGHT })).observe(place);
  return (points) => plot.setData([points.map((p) => p.time_ms / 1000), ...lines.map(([, field]) => points.map((p) => p[field]))]);
}

const fromZero = (leastTop) => ({ range: (_, __, top) => [0, Math.max(leastTop, 1.1 * top)] });
const powers = (base, length) => Array.from({ length }, (_, power) => base ** power);
const decades = { distr: 3, range: (_, __, top) => [10, 10 ** Math.ceil(Math.log10(Math.max(1000, top)))] };

const charts = [
  chart("requests", count, [["requests/s", "requests_per_s", "--blue"], ["errors/s", "errors_per_s", "--red"]], fromZero(10)),
  chart("hits", percent, [["hits of reads", "hit_rate", "--green"]], { range: () => [0, 1] }),
  chart("latency", duration, [["p99", "p99_us", "--orange"], ["median", "p50_us", "--blue"]], decades, {
    splits: (_, __, from, to) => powers(10, 8).filter((mark) => mark >= from && mark <= to),
    filter: (_, marks) => marks,
  }),
  chart("evictions", count, [["evictions/s", "evictions_per_s", "--orange"]], fromZero(10)),
  chart("connections", count, [["clients of this router", "connections", "--blue"]], fromZero(10)),
  chart("racks", bytes, [["across racks", "bytes_across_racks_per_s", "--orange"], ["within", "bytes_within_rack_per_s", "--blue"]], fromZero(1024), {
    incrs: powers(2, 44),
  }),
];

let points = [];

const latestTime = () => points.at(-1)?.time_ms ?? 0;

export const historyPath = () => `history/${isFine() ? "" : "minutes/"}${latestTime()}`;

/** The points answer the path, which the range may have outdated since. */
export function addHistory(path, fresh) {
  if (path !== historyPath()) return;
  // A point without figures breaks the lines where the router was away.
  const gapMillis = isFine() ? 5000 : 150_000;
  if (fresh.length > 0 && points.length > 0 && fresh[0].time_ms - latestTime() > gapMillis) points.push({ time_ms: latestTime() + 1000 });
  points = [...points, ...fresh].filter((point, _, all) => point.time_ms >= all.at(-1).time_ms - 1000 * rangeSeconds());
  charts.forEach((show) => show(points));
  const now = points.at(-1);
  if (now) {
    byId("requests-now").value = `${count(now.requests_per_s)}/s`;
    byId("hits-now").value = percent(now.hit_rate);
    byId("latency-now").value = duration(now.p99_us);
    byId("evictions-now").value = `${count(now.evictions_per_s)}/s`;
    byId("connections-now").value = count(now.connections);
    byId("racks-now").value = `${bytes(now.bytes_across_racks_per_s)}/s`;
  }
}

byId("range").addEventListener("change", () => (points = []));
