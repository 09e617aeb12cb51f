// Draws each figure.plot with uPlot. Dragging zooms, and a double click shows all again.
"use strict";
{
  // Okabe and Ito's colours, which stay apart for colour-blind readers, with grey for their yellow.
  const palette = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#8c8c8c"];
  const prefixes = ["a", "f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];

  function written(value, unit, digits) {
    const short = number => String(Number(number.toPrecision(digits)));
    if (unit === "" || unit.startsWith("dB") || value === 0) return `${short(value)} ${unit}`.trim();
    const step = Math.max(-6, Math.min(4, Math.floor(Math.log10(Math.abs(Number(short(value)))) / 3)));
    return `${short(value / 1000 ** step)} ${prefixes[step + 6]}${unit}`;
  }

  // A curve that varies by under 1 % must look flat.
  function padded(axis, low, high, margin) {
    if (low === null || !isFinite(low)) return [1, 10];
    const size = Math.max(Math.abs(low), Math.abs(high));
    if (high - low <= 0.01 * size) return size === 0 ? [-1, 1] : [low - 0.01 * size, high + 0.01 * size];
    const room = axis.log ? (high / low) ** margin : margin * (high - low);
    return axis.log ? [low / room, high * room] : [low - room, high + room];
  }

  function ticks(axis, low, high, room) {
    const all = [];
    if (axis.log && high > 6 * low) {
      const decades = Math.log10(high / low), stride = Math.ceil(decades / room);
      for (let power = stride * Math.floor(Math.log10(low) / stride); 10 ** power <= high * 1.001; power += stride)
        all.push(...(3 * decades < room ? [1, 2, 5] : [1]).map(digit => digit * 10 ** power));
    } else {
      const least = (high - low) / 6, decade = 10 ** Math.floor(Math.log10(least));
      const step = decade * [1, 2, 5, 10].find(factor => factor * decade >= least);
      for (let k = 0; k < 8; ++k) all.push((Math.ceil(low / step) + k) * step);
    }
    return all.filter(value => value >= low - 1e-9 * Math.abs(low) && value <= high + 1e-9 * Math.abs(high));
  }

  function axisOptions(axis, more) {
    return {
      stroke: "#5d6878", font: "12px system-ui, sans-serif", labelFont: "12px system-ui, sans-serif",
      grid: {stroke: "#e3e7ec", width: 1}, ticks: {show: false}, border: {show: true, stroke: "#5d6878", width: 1},
      splits: (plot, number, low, high) => ticks(axis, low, high, number === 0 ? Math.max(plot.width / 75, 4) : 7),
      filter: (plot, splits) => splits,
      values: (plot, splits) => splits.map(value => written(value, axis.unit, 6)),
      ...more,
    };
  }

  function drawBands(plot, bands) {
    const {ctx, bbox} = plot, {min, max} = plot.scales.x;
    ctx.save();
    ctx.font = `${12 * devicePixelRatio}px system-ui, sans-serif`;
    ctx.textAlign = "center";
    ctx.textBaseline = "top";
    bands.forEach((band, number) => {
      const [from, to] = [Math.max(band.from, min), Math.min(band.to, max)].map(x => plot.valToPos(x, "x", true));
      if (!(to > from)) return;
      ctx.fillStyle = number % 2 === 0 ? "#e69f0017" : "#7a5cc417";
      ctx.fillRect(from, bbox.top, to - from, bbox.height);
      ctx.fillStyle = "#5d6878";
      if (ctx.measureText(band.label).width < to - from) ctx.fillText(band.label, (from + to) / 2, bbox.top + 3);
    });
    ctx.restore();
  }

  // The curves have their own x, so each reads out at its nearest point.
  function nearestPoint(plot, series, index, at) {
    const [x, y] = [plot.data[0], plot.data[series]];
    let [below, above] = [index, index];
    while (below >= 0 && y[below] === undefined) --below;
    while (above < y.length && y[above] === undefined) ++above;
    if (below < 0 || above === y.length) return null;
    return at - x[below] < x[above] - at ? below : above;
  }

  function draw(figure) {
    const {x, y, curves, bands} = JSON.parse(figure.querySelector("script").textContent);
    const drawn = curves.filter(curve => curve.x.length > 0);
    if (drawn.length === 0) return;
    // A gap in one curve must also cover the other curves' points in it.
    const expandGaps = [0, 2];
    const data = uPlot.join(drawn.map(curve => [curve.x, curve.y]), drawn.map(() => expandGaps));
    const whole = padded(x, data[0][0], data[0].at(-1), x.log ? 0 : 0.01);
    const size = () => ({width: Math.min(figure.clientWidth || 520, 1050), height: 290});
    const plot = new uPlot({
      ...size(),
      padding: [10, 26, 0, 0],
      scales: {
        x: {time: false, distr: x.log ? 3 : 1,
            range: (plot, low, high) => low < high && (low > data[0][0] || high < data[0].at(-1)) ? [low, high] : whole},
        y: {distr: y.log ? 3 : 1, range: (plot, low, high) => padded(y, low, high, 0.05)},
      },
      axes: [axisOptions(x, {label: x.label, size: 24, labelSize: 18}), axisOptions(y, {size: 72})],
      cursor: {drag: {x: true, y: true, uni: 25}, dataIdx: (plot, series, index, at) =>
        series === 0 ? index : nearestPoint(plot, series, index, at)},
      series: [
        {label: x.label, value: (plot, value) => value == null ? "" : written(value, x.unit, 4)},
        ...drawn.map(curve => {
          const colour = palette[curve.colour % palette.length];
          return {
            label: curve.label || y.label, class: curve.label || drawn.length === 1 ? null : "unnamed",
            stroke: colour, width: 1.6, dash: curve.dashed ? [6, 4] : [],
            ...(curve.line ? {} : {paths: () => null}),
            points: {show: curve.dots, size: 4.5, width: 0, fill: colour},
            value: (plot, value) => value == null ? "" : written(value, y.unit, 4),
          };
        }),
      ],
      hooks: {drawAxes: [plot => drawBands(plot, bands)]},
    }, data, figure);
    figure.plot = plot;
    figure.title = "Drag to zoom, and double-click to see all.";
    new ResizeObserver(() => requestAnimationFrame(() => size().width === plot.width || plot.setSize(size()))).observe(figure);
  }

  document.querySelectorAll("figure.plot").forEach(draw);
}
