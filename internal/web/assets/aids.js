// A chart of innovations for each aid that the report lists.

import { byId, html, label, path, show, svg, xy } from "./dom.js";
import { count, duration, fixed, joined, known, tally } from "./format.js";

const WINDOW_S = 60;
const DECADES = 2; // each side of 1; what lies beyond is drawn on the edge
const PLOT = { left: 32, top: 7, bottom: 95 }; // px

export function showAids({ aids, uptime }, samples) {
  const recent = samples.filter((s) => s.uptime > uptime - WINDOW_S);
  // The charts are drawn in pixels, and how wide they are depends on how many there are.
  const list = byId("aids");
  if (list.children.length !== aids.length) show("aids", aids.map(() => html("li", {})));
  const width = Math.max(list.firstChild?.clientWidth, 2 * PLOT.left);
  const toX = (s) => PLOT.left + (width - PLOT.left - 2) * Math.min(1, 1 - (uptime - s.uptime) / WINDOW_S);
  show("aids", aids.map((aid) => html("li", {},
    html("div", { class: "head" }, html("b", {}, aid.name), html("span", {}, fixed(aid.nis, 2))),
    svg("svg", { class: "chart", role: "img", "aria-label": "Innovations in the last minute" },
      drawCoasting(recent, toX), drawAxes(width), drawPoints(aid.name, recent, toX)),
    html("p", { class: "dim" }, joined(
      known(aid.age) ? `used ${duration(aid.age)} ago` : "not used yet",
      `${count(aid.accepted)}\u00a0accepted`, tally(aid.deweighted, "deweighted"), tally(aid.rejected, "rejected"),
      tally(aid.late, "late"), tally(aid.resets, "reset"))))));
}

function toY(nis) {
  const decades = Math.max(-DECADES, Math.min(DECADES, Math.log10(nis)));
  return PLOT.top + ((PLOT.bottom - PLOT.top) * (DECADES - decades)) / (2 * DECADES);
}

const drawAxes = (width) => [
  [0.01, 0.1, 1, 10, 100].map((nis) => [
    path(nis === 1 ? "expected" : "grid", `M${xy(PLOT.left, toY(nis))}H${width}`),
    label("tick end", PLOT.left - 5, toY(nis), String(nis)),
  ]),
  label("tick start", PLOT.left, PLOT.bottom + 13, `${WINDOW_S} s ago`),
  label("tick end", width, PLOT.bottom + 13, "now"),
];

const drawPoints = (name, samples, toX) =>
  path("nis", samples.filter((s) => known(s.nis?.[name])).map((s) => `M${xy(toX(s), toY(s.nis[name]))}h0`).join(""));

// drawCoasting shades each stretch of coasting, and names it where there is room.
function drawCoasting(samples, toX) {
  const spans = [];
  samples.forEach((s, i) => {
    if (s.mode !== "coasting") return;
    if (samples[i - 1]?.mode !== "coasting") spans.push({ from: toX(s) });
    spans.at(-1).to = toX(s);
  });
  return spans.map(({ from, to }) => [
    svg("rect", { class: "coasted", x: from, y: PLOT.top, width: to - from, height: PLOT.bottom - PLOT.top }),
    to - from > 24 && label("tick", (from + to) / 2, PLOT.top + 9, "coast"),
  ]);
}
