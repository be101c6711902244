// Buttons and keys on the run screen.

import { post, showLost } from "./link.js";

// A press this soon after a new prompt was meant for the one before it.
const DEAF_MS = 500;
const STOP_AGAIN_MS = 200;

const instruction = document.getElementById("instruction");
let hearing;

export function offerNewPrompt() {
  instruction.classList.add("fresh");
  clearTimeout(hearing);
  hearing = setTimeout(() => instruction.classList.remove("fresh"), DEAF_MS);
  instruction.querySelector("input[inputmode]")?.focus();
}

async function send(form, button) {
  try {
    const response = await post(form.getAttribute("action"), new FormData(form, button));
    showFaults(form, response.status === 422 ? await response.json() : {});
  } catch {
    showLost(true);
    // Any other press can be made again; Stop must arrive as soon as anything can.
    if (form.id === "stop") setTimeout(send, STOP_AGAIN_MS, form, button);
  }
}

function showFaults(form, faults) {
  for (const old of form.querySelectorAll(".fault")) old.remove();
  for (const input of form.querySelectorAll("input[inputmode]")) {
    input.ariaInvalid = String(input.name in faults);
  }
  for (const textContent of Object.values(faults)) {
    const fault = document.createElement("p");
    form.append(Object.assign(fault, { className: "fault", role: "alert", textContent }));
  }
  form.querySelector("[aria-invalid=true]")?.focus();
}

function buttonFor({ key, target }) {
  if (key === "Escape") return document.querySelector("#stop:not([hidden]) button");
  if (target.matches("input")) return null;
  if (key === "Enter") return target.matches("a, button") ? null : instruction.querySelector(".primary");
  return /^[1-9]$/.test(key) ? instruction.querySelectorAll("button")[key - 1] : null;
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  if (!event.target.closest(".fresh")) send(event.target, event.submitter);
});

document.addEventListener("click", (event) => {
  if (event.detail > 1 && !event.target.closest("#stop")) event.preventDefault();
  // Otherwise Enter would press the button last clicked, and not the answer that it is shown on.
  if (event.detail > 0) event.target.closest("button")?.blur();
});

document.addEventListener("keydown", (event) => {
  if (event.repeat && event.key === "Enter") event.preventDefault();
  if (event.repeat || event.ctrlKey || event.altKey || event.metaKey) return;
  buttonFor(event)?.click();
});
