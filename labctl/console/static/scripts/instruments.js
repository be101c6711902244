// Keeps the instruments' readings live, for as long as the page is seen.

import { fragment, pause } from "./link.js";

const LOOK_EVERY_MS = 500;

export async function watchInstruments(fields = () => ({}), onAnswering = () => {}) {
  const instruments = document.getElementById("instruments");
  const answering = () => instruments.querySelectorAll("[data-identified]").length;
  while (instruments) {
    // A tab that nobody sees leaves the ports alone.
    const station = document.getElementById("watched")?.value ?? "";
    const html = document.hidden ? null : await fragment("/instruments", { station, ...fields() });
    instruments.classList.toggle("old", html === null);
    if (html !== null) {
      const before = answering();
      instruments.innerHTML = html;
      if (answering() !== before) onAnswering();
    }
    await followWaitingPumps();
    await pause(LOOK_EVERY_MS);
  }
}

// A waiting session's pump may be reached only after the page has loaded.
async function followWaitingPumps() {
  const shown = document.querySelector(".waiting[data-unsure]");
  const html = shown && !document.hidden ? await fragment("/waiting") : null;
  if (html === null) return;
  const { content } = Object.assign(document.createElement("template"), { innerHTML: html });
  if (content.textContent.trim() !== shown.textContent.trim()) shown.replaceWith(content);
}
