// The time slider of a replay.

import { showLost } from "./link.js";
import { show } from "./stage.js";
import { watchStatus } from "./status.js";

const TICK_MS = 200;

const byId = (id) => document.getElementById(id);
const slider = byId("slider");
const readings = JSON.parse(slider.dataset.readings);
let position = 0;
let isFetching = false;
let ticking = null;

// One request at a time: a slider that is dragged quickly skips what lies between.
async function seek(seconds) {
  position = Math.min(Math.max(seconds, 0), Number(slider.max));
  slider.value = position;
  if (isFetching) return;
  isFetching = true;
  try {
    for (let shown = null; shown !== position; ) {
      shown = position;
      const response = await fetch(`${location.pathname}/view?at=${(shown + 1e-6).toFixed(7)}`);
      const view = await response.json();
      show(view);
      byId("position").value = slider.ariaValueText = view.position;
      byId("time").value = view.time;
    }
  } catch {
    showLost(true);
  } finally {
    isFetching = false;
  }
}

function setPlaying(isPlaying) {
  clearInterval(ticking);
  ticking = isPlaying ? setInterval(tick, TICK_MS) : null;
  byId("play").textContent = isPlaying ? "Pause" : "Play";
}

function tick() {
  seek(position + (byId("speed").value * TICK_MS) / 1000);
  if (position >= Number(slider.max)) setPlaying(false);
}

slider.addEventListener("input", () => seek(slider.valueAsNumber));
byId("play").addEventListener("click", () => {
  if (position >= Number(slider.max)) seek(0);
  setPlaying(!ticking);
});
byId("previous").addEventListener("click", () => seek(readings.findLast((at) => at < position) ?? 0));
byId("next").addEventListener("click", () => seek(readings.find((at) => at > position) ?? Infinity));

// They come disabled, since a press before this script has arrived would be lost.
for (const control of document.querySelectorAll(".dock :disabled")) control.disabled = false;
slider.focus({ preventScroll: true });
watchStatus();
seek(0);
