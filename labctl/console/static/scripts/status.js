// Keeps Stop, an alarm and a lost connection in view on every screen but the run's own.

import { follow } from "./link.js";

export function watchStatus(onStatus = () => {}) {
  const alarm = document.getElementById("alarm");
  const words = alarm.querySelector("[role=alert]");
  const show = (status) => {
    document.getElementById("stop").hidden = !status.running;
    const text = status.alarm ? `⚠ ${status.alarm}` : "";
    if (words.textContent !== text) words.textContent = text;
    alarm.hidden = !text;
    onStatus(status);
  };
  follow(() => "/run/status", show, { patienceMs: 1500, restMs: 700 });
}
