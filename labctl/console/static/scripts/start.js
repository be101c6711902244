// The first screen: live instruments, and the outline of whatever is chosen.

import { sendFormsOnce } from "./forms.js";
import { pause, post } from "./link.js";
import { watchStatus } from "./status.js";

const GLANCE_EVERY_MS = 2000;
const GLANCE_OLD_AFTER_MS = 10_000;

const form = document.getElementById("start");
const outline = document.getElementById("outline");
const instruments = document.getElementById("instruments");
let latestChoice = 0;

async function fragment(address, fields) {
  try {
    return await (await post(address, fields)).text();
  } catch {
    return null; // The status line says that the connection is lost.
  }
}

async function showOutline() {
  const choice = ++latestChoice;
  const procedure = form.elements.procedure.value;
  for (const plans of form.querySelectorAll("[data-plans-of]")) {
    plans.hidden = plans.dataset.plansOf !== procedure;
  }
  outline.ariaBusy = "true";
  const plan = `plan-${procedure}`;
  const html = await fragment("/outline", { procedure, [plan]: form.elements[plan]?.value ?? "" });
  if (choice !== latestChoice) return;
  outline.innerHTML = html ?? "";
  outline.ariaBusy = null;
  if (outline.querySelector(".objection")) document.getElementById("reason-asked").hidden = false;
}

async function watchInstruments() {
  const troubles = () => instruments.querySelectorAll(".notice").length;
  let ageing;
  for (;;) {
    // A tab that nobody sees leaves the ports alone.
    const html = document.hidden || form.ariaBusy ? null : await fragment("/instruments", {});
    if (html !== null) {
      const before = troubles();
      instruments.innerHTML = html;
      if (troubles() < before) showOutline();
      instruments.classList.remove("old");
      clearTimeout(ageing);
      ageing = setTimeout(() => instruments.classList.add("old"), GLANCE_OLD_AFTER_MS);
    }
    await pause(GLANCE_EVERY_MS);
  }
}

form.addEventListener("change", ({ target }) => {
  if (target.closest(".method")) showOutline();
});
watchStatus();
sendFormsOnce();
showOutline();
watchInstruments();
