// Draws a described figure with Plotly. Series differ in marker and dash as well as in colour.

import { followMarkers } from "./markers.js";

const MARKERS = ["circle", "square", "diamond", "triangle-up", "triangle-down", "cross"];
const LINES = ["solid", "dot", "dashdot", "dash", "longdash", "longdashdot"];
const LIMITS = ["dash", "dot", "dashdot"];

let library;

// Loaded only when needed and never waited for, since it is large and Stop must work meanwhile.
function plotly() {
  library ??= new Promise((resolve) => {
    const script = document.createElement("script");
    script.src = "/static/plotly/plotly.min.js";
    script.onload = () => resolve(window.Plotly);
    document.head.append(script);
  });
  return library;
}

// Plotly reads tags in labels, which hold users' text.
const inert = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");

function trace(series, look, theme) {
  const { x, y, spread } = series;
  const colour = theme.colours[look % theme.colours.length];
  const width = theme.size / 7;
  switch (series.kind) {
    case "points":
      return {
        x, y, mode: "markers", customdata: series.links, cliponaxis: !theme.clips,
        marker: {
          color: colour, symbol: MARKERS[look % MARKERS.length],
          size: theme.size * (series.isCrowded ? 0.35 : 0.62),
        },
        error_y: spread ? { array: spread, color: colour, thickness: 1.5, width: 5 } : undefined,
      };
    case "line":
      return { x, y, mode: "lines", line: { color: colour, width, dash: series.dash } };
    case "limit":
      return {
        x, y, mode: "lines", hoverinfo: "skip",
        line: { color: theme.soft, width: 1.5, dash: LIMITS[look % LIMITS.length] },
      };
    case "band": {
      const edge = (sign) => y.map((value, i) => value + sign * (spread?.[i] ?? 0));
      return {
        x: [...x, ...[...x].reverse()], y: [...edge(1), ...edge(-1).reverse()], mode: "lines",
        fill: "toself", fillcolor: `${colour}38`, line: { width: 0 }, hoverinfo: "skip",
      };
    }
    case "bars":
      return { x, y, type: "bar", marker: { color: colour, opacity: 0.6 } };
  }
}

// Series with one label share a look and a place in the legend.
function traces(figure, theme) {
  const labels = (keep) => [...new Set(figure.series.filter(keep).map(({ label }) => label))];
  const limits = labels(({ kind }) => kind === "limit");
  const lines = labels(({ kind }) => kind === "line");
  const others = labels(({ kind, label }) => kind !== "limit" && label);
  const isCrowded = figure.series.some(({ kind, x }) => kind === "points" && x.length >= 60);
  return figure.series.map((series) => {
    const { kind, label } = series;
    const look = Math.max(0, (kind === "limit" ? limits : others).indexOf(label));
    const dash = LINES[lines.indexOf(label) % LINES.length];
    const isLast = figure.series.findLast((other) => other.label === label) === series;
    const naming = { name: inert(label), legendgroup: label, showlegend: isLast && label !== "" };
    return { ...trace({ ...series, dash, isCrowded }, look, theme), ...naming };
  });
}

function layout(figure, theme, data) {
  const axis = (label) => ({
    title: { text: inert(label), standoff: theme.size / 2 }, automargin: true, nticks: 6,
    gridcolor: theme.rule, zerolinecolor: theme.soft, exponentformat: "power", minexponent: 6,
  });
  const ticks = figure.x_ticks.length
    ? { tickvals: [...figure.x_ticks.keys()], ticktext: figure.x_ticks.map(inert) }
    : {};
  const nticks = Math.min(8, Math.round(theme.width / theme.size / 4.5));
  const named = data.filter(({ showlegend }) => showlegend);
  return {
    width: theme.width, height: theme.height,
    xaxis: { ...axis(figure.x_label), zeroline: false, nticks, ...ticks },
    yaxis: {
      ...axis(figure.y_label), range: figure.y_range ?? undefined,
      rangemode: figure.shows_zero ? "tozero" : "normal",
    },
    showlegend: named.length > 1 || named.some((each) => each.error_y),
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    margin: { l: 10, r: theme.size, t: 10, b: 10 },
    font: { family: theme.family, size: theme.size, color: theme.soft },
    paper_bgcolor: "transparent", plot_bgcolor: "transparent", bargap: 0.05, hovermode: "closest",
    separators: ".\u202f", // To half of the world, 10,000 is ten.
  };
}

function themeOf(element) {
  const style = getComputedStyle(element);
  const read = (name) => style.getPropertyValue(name).trim();
  return {
    colours: read("--series").split(/\s+/), soft: read("--soft"), rule: read("--rule"),
    family: style.fontFamily, size: parseFloat(style.fontSize),
    width: element.clientWidth, height: element.clientHeight,
  };
}

// Type is sized by the window, so a plot whose room has changed is drawn afresh.
const redraws = new WeakMap();
const resizing = new ResizeObserver((changes) => {
  for (const { target } of changes) {
    const { width, height } = target.layout;
    const fits = width === target.clientWidth && height === target.clientHeight;
    if (target.offsetParent && !fits) redraws.get(target)();
  }
});

// A plot that `isStill` takes no clicks and cannot be zoomed, as suits one that keeps changing.
export async function draw(element, figure, { isStill = false } = {}) {
  const Plotly = await plotly();
  const isNew = !redraws.has(element);
  const redraw = () => {
    const theme = { ...themeOf(element), clips: Boolean(figure.y_range) };
    const data = traces(figure, theme);
    const config = { displayModeBar: false, staticPlot: isStill, showTips: false };
    return Plotly.react(element, data, layout(figure, theme, data), config);
  };
  redraws.set(element, redraw);
  await redraw();
  if (!isNew) return;
  resizing.observe(element);
  if (!isStill) followMarkers(element);
}

export function erase(element) {
  resizing.unobserve(element);
  window.Plotly?.purge(element);
  element.remove();
}
