
// Draws each element that has data-lines, and again when the width or the colour scheme changes.
(() => {
  const dashes = [[], [8, 4], [2, 3]];
  const names = [];
  let plots = [];

  function draw() {
    const style = getComputedStyle(document.documentElement);
    const setting = (name) => style.getPropertyValue(name).trim();
    const colours = setting("--series").split(/\s+/);
    const rule = { stroke: setting("--rule"), width: 1 };
    const axis = (label) => ({ label, labelFont: "13px system-ui", stroke: setting("--faint"), grid: rule, ticks: rule });
    const line = (label) => {
      if (!names.includes(label)) names.push(label);
      const n = names.indexOf(label);
      return { label, stroke: colours[n % colours.length], dash: dashes[n % dashes.length], width: 2, points: { show: false } };
    };
    plots.forEach((plot) => plot.destroy());
    plots = [...document.querySelectorAll("[data-lines]")].map((place) => {
      const chart = JSON.parse(place.dataset.lines);
      const options = {
        width: place.clientWidth,
        height: 280,
        scales: { x: { time: false }, y: { range: (_, min, max) => [Math.min(0, min), max > 0 ? max * 1.05 : 1] } },
        axes: [axis(chart.xLabel), axis(chart.yLabel)],
        series: [{ label: chart.xLabel }, ...chart.names.map(line)],
      };
      return new uPlot(options, chart.columns, place);
    });
  }

  draw();
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
})();
