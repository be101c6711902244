// A click or a tap on a plotted marker opens the page that the marker is linked to.
// Plotly's own click event misses taps, and goes to a fitted line that runs through the marker.

const REACH_PX = 20;
const LEAST_DRAG_PX = 8; // Plotly zooms from here on.

function nearestLink(plot, { clientX, clientY }) {
  let nearest = { distance: REACH_PX };
  for (const marker of plot.querySelectorAll(".plotly-customdata")) {
    const { x, y, width, height } = marker.getBoundingClientRect();
    const distance = Math.hypot(x + width / 2 - clientX, y + height / 2 - clientY);
    if (distance < nearest.distance) nearest = { distance, link: marker.__data__.data };
  }
  return nearest.link;
}

export function followMarkers(plot) {
  let press;
  plot.addEventListener("pointerdown", (event) => {
    press = event.button === 0 && !event.target.closest(".legend") ? event : undefined;
  });
  // On the window, since Plotly covers the page while a button is down.
  addEventListener("pointerup", ({ clientX, clientY }) => {
    if (!press) return;
    const moved = Math.hypot(clientX - press.clientX, clientY - press.clientY);
    const link = moved < LEAST_DRAG_PX && nearestLink(plot, press);
    press = undefined;
    if (link) location.assign(link);
  });
}
