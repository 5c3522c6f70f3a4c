// An artificial horizon and a compass.

import { figure, label, path, show, svg, xy } from "./dom.js";
import { bearing, degrees, fixed, known, plusMinus, UNKNOWN } from "./format.js";
import { polar } from "./geometry.js";

const RADIUS = 96;
const UNITS_PER_DEG = 2.4; // of pitch: the dial spans ±40°

export function showAttitude({ solution: s }) {
  const rim = () => svg("circle", { class: "ink", r: RADIUS });
  const unknown = () => label("", 0, 0, UNKNOWN);
  show("horizon", known(s.roll, s.pitch) ? drawHorizon(s.roll, s.pitch) : unknown(), rim());
  show("compass", drawRose(), known(s.yaw) ? drawNeedle(s.yaw, s.syaw) : unknown(), rim());
  show("angles",
    figure("Roll", fixed(s.roll, 1, "°"), plusMinus(s.sroll, degrees)),
    figure("Pitch", fixed(s.pitch, 1, "°"), plusMinus(s.spitch, degrees)),
    figure("Heading", bearing(s.yaw), plusMinus(s.syaw, degrees)));
}

// drawHorizon shows what a driver would see: nose up lowers it, and right side down turns it left.
function drawHorizon(rollDeg, pitchDeg) {
  const y = Math.max(1 - RADIUS, Math.min(RADIUS - 1, pitchDeg * UNITS_PER_DEG));
  const x = Math.sqrt(RADIUS * RADIUS - y * y);
  const rungs = [];
  for (let deg = -90; deg <= 90; deg += 10) {
    const at = (pitchDeg - deg) * UNITS_PER_DEG;
    if (deg !== 0 && Math.abs(at) < 0.7 * RADIUS) rungs.push(path("ink", `M${xy(-16, at)}h32`), label("tick start", 22, at, String(deg)));
  }
  return [
    svg("circle", { class: "above", r: RADIUS }),
    svg("g", { transform: `rotate(${-rollDeg})` }, path("below", `M${xy(-x, y)}A${RADIUS} ${RADIUS} 0 ${y < 0 ? 1 : 0} 0 ${xy(x, y)}z`), rungs),
    path("wings", "M-64 0h44l10 9 10-9 10 9 10-9h44"),
  ];
}

const drawRose = () => [
  path("ink", Array.from({ length: 12 }, (_, i) => `M${xy(...polar(RADIUS, i * 30))}L${xy(...polar(RADIUS - 9, i * 30))}`).join("")),
  [..."NESW"].map((name, i) => label("", ...polar(RADIUS - 23, i * 90), name)),
];

// drawNeedle draws the heading, in a wedge of two sigmas each way.
function drawNeedle(yawDeg, sigmaDeg) {
  const wedge = (deg) => `M0 0L${xy(...polar(RADIUS, -deg))}A${RADIUS} ${RADIUS} 0 ${deg > 90 ? 1 : 0} 1 ${xy(...polar(RADIUS, deg))}z`;
  return svg("g", { transform: `rotate(${yawDeg})` },
    known(sigmaDeg) && path("error", wedge(Math.min(2 * sigmaDeg, 179))),
    path("vehicle", "M0-56 22 38 0 22-22 38z"));
}
