// The first screen: live instruments, and the outline of whatever is chosen.

import { sendFormsOnce } from "./forms.js";
import { pause, post } from "./link.js";
import { watchStatus } from "./status.js";

const LOOK_EVERY_MS = 500;
const FAULT = '<p class="notice">A fault in labctl itself. See its terminal.</p>';

const form = document.getElementById("start");
const outline = document.getElementById("outline");
const instruments = document.getElementById("instruments");
let latestChoice = 0;

async function fragment(address, fields) {
  try {
    const response = await post(address, fields);
    return response.ok ? await response.text() : FAULT;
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
  const answering = () => instruments.querySelectorAll("[data-identified]").length;
  for (;;) {
    // A tab that nobody sees leaves the ports alone.
    const html = document.hidden ? null : await fragment("/instruments", {});
    instruments.classList.toggle("old", html === null);
    if (html !== null) {
      const before = answering();
      instruments.innerHTML = html;
      if (answering() !== before) showOutline();
    }
    await pause(LOOK_EVERY_MS);
  }
}

form.addEventListener("change", ({ target }) => {
  if (target.closest(".method")) showOutline();
});
watchStatus();
sendFormsOnce();
showOutline();
watchInstruments();
