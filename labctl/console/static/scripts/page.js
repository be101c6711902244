// The screens that only show records.

import { sendFormsOnce } from "./forms.js";
import { draw } from "./plots.js";
import { watchStatus } from "./status.js";

watchStatus();
sendFormsOnce();

for (const element of document.querySelectorAll("[data-figure]")) {
  draw(element, JSON.parse(element.dataset.figure));
}

document.addEventListener("click", (event) => {
  const isPlainClick = !event.target.closest("a") && getSelection().isCollapsed;
  if (isPlainClick) event.target.closest("tr.leads")?.querySelector("a").click();
});
