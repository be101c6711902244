// Puts a view from the server on the run screen, touching only what has changed.

import { pause } from "./link.js";
import { draw, erase } from "./plots.js";

// Plots rest for as long as they took, so that a slow tablet still heeds its buttons.
const LONGEST_REST_MS = 500;

const shownParts = new Map();
const drawnFigures = new WeakMap();
let waitingPlots = null;
let isDrawing = false;

// Returns the names of the parts that changed.
export function show(view) {
  const changed = Object.keys(view.parts).filter((name) => shownParts.get(name) !== view.parts[name]);
  for (const name of changed) {
    const focused = document.activeElement?.id;
    document.getElementById(name).innerHTML = view.parts[name];
    shownParts.set(name, view.parts[name]);
    if (focused) document.getElementById(focused)?.focus();
  }
  waitingPlots = view.plots;
  if (!isDrawing) drawWaiting();
  return changed;
}

export function flash() {
  const order = document.getElementById("order");
  order.classList.remove("taken");
  void order.offsetWidth; // Lets the animation start again.
  order.classList.add("taken");
}

// Words and numbers go before each plot.
const painted = () => new Promise(requestAnimationFrame).then(() => pause(0));

async function drawWaiting() {
  isDrawing = true;
  try {
    while (waitingPlots) {
      const plots = waitingPlots;
      waitingPlots = null;
      const began = performance.now();
      for (const [name, figures] of Object.entries(plots)) await drawInto(name, figures);
      await pause(Math.min(performance.now() - began, LONGEST_REST_MS));
    }
  } finally {
    isDrawing = false;
  }
}

async function drawInto(name, figures) {
  const holder = document.getElementById(name);
  while (holder.children.length > figures.length) erase(holder.lastChild);
  while (holder.children.length < figures.length) holder.append(document.createElement("div"));
  for (const [index, figure] of figures.entries()) {
    const element = holder.children[index];
    const text = JSON.stringify(figure);
    if (drawnFigures.get(element) === text) continue;
    drawnFigures.set(element, text);
    await painted();
    await draw(element, figure, { isStill: true });
  }
}
