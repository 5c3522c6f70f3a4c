// The track from above, north up.

import { byId, figure, label, path, show, svg, xy } from "./dom.js";
import { count, duration, fixed, joined, known, metres, plusMinus } from "./format.js";
import { errorEllipse, roundDown, tangentPlane } from "./geometry.js";

const MARGIN_PX = 36; // keeps a fitted track clear of the scale bar and the edges
const LEAST_SPAN_M = 2; // or a parked vehicle's noise would fill the map
const SCALE_BAR_PX = 120; // at most
const ZOOM_PX_PER_M = { least: 1e-3, most: 5e3 };
const HIDDEN_PX = 16; // an ellipse of a smaller radius is lost under the vehicle

let chosenPxPerM = null; // null fits the whole track; a scale follows the vehicle
let shownPxPerM = 1;

// zoom multiplies the scale, or with null fits the track again.
export function zoom(factor) {
  chosenPxPerM = factor && Math.min(ZOOM_PX_PER_M.most, Math.max(ZOOM_PX_PER_M.least, shownPxPerM * factor));
}

const placed = (p) => known(p?.lat, p?.lon);

export function showTrack({ solution: s, raw_fix: fix }, samples) {
  const { width, height } = byId("track").getBoundingClientRect();
  show("track", drawMap(s, samples, width, height));
  show("position",
    figure("Latitude", fixed(s.lat, 7, "°"), plusMinus(s.sn, metres)),
    figure("Longitude", fixed(s.lon, 7, "°"), plusMinus(s.se, metres)),
    figure("Ellipsoidal height", fixed(s.h, 2, " m"), plusMinus(s.sd, metres)),
    figure("Last raw fix", fix ? `${duration(fix.age)} ago` : "none", fix && joined(fix.fix, plusMinus(fix.sigma, metres))),
    figure("Resets", count(s.resets), "steps on purpose"));
}

function drawMap(s, samples, width, height) {
  const fixes = samples.map((p) => p.raw_fix).filter(placed);
  const track = [...samples, s];
  const origin = track.findLast(placed) ?? fixes.at(-1);
  if (!origin) return label("", width / 2, height / 2, "No position yet");

  const toPlane = tangentPlane(origin);
  const ellipse = placed(s) && known(s.sn, s.se, s.cov_ne) && errorEllipse(s);
  // A wild fix must not shrink the track to a dot, so fixes set the view only if there is no track.
  const extent = (track.some(placed) ? track.filter(placed) : fixes).map(toPlane);
  const view = chosenPxPerM ? { east: 0, north: 0, pxPerM: chosenPxPerM } : fit(extent, ellipse ? ellipse.majorM : 0, width, height);
  shownPxPerM = view.pxPerM;
  const toScreen = (place) => {
    const { east, north } = toPlane(place);
    return xy(width / 2 + (east - view.east) * view.pxPerM, height / 2 - (north - view.north) * view.pxPerM);
  };

  return [
    drawScale(view.pxPerM, width, height),
    path("raw", fixes.map((p) => `M${toScreen(p)}h0`).join("")),
    drawLine(track, toScreen),
    ellipse && ellipse.majorM > 0 && ellipse.majorM * view.pxPerM < HIDDEN_PX && drawCloseUp(ellipse, width, height),
    placed(s) && svg("g", { transform: `translate(${toScreen(s)})` }, ellipse && drawEllipse(ellipse, view.pxPerM), drawVehicle(s.yaw)),
    label("halo end", width - 10, 16, "↑ N"),
  ];
}

// fit returns the centre and the scale that show the points, and radiusM about the origin.
function fit(points, radiusM, width, height) {
  const [east, north] = [["east", width], ["north", height]].map(([axis, px]) => {
    const values = points.map((p) => p[axis]);
    const [low, high] = [Math.min(-radiusM, ...values), Math.max(radiusM, ...values)];
    return { middle: (low + high) / 2, pxPerM: Math.max(px - 2 * MARGIN_PX, 1) / Math.max(high - low, LEAST_SPAN_M) };
  });
  return { east: east.middle, north: north.middle, pxPerM: Math.min(east.pxPerM, north.pxPerM) };
}

// drawLine breaks the line where the position was unknown.
function drawLine(track, toScreen) {
  const d = { aided: "", coasting: "" };
  let pen = null;
  for (let i = 1; i < track.length; i++) {
    const [from, to] = [track[i - 1], track[i]];
    const style = placed(from) && placed(to) ? (to.mode === "coasting" ? "coasting" : "aided") : null;
    if (style) d[style] += `${style === pen ? "" : `M${toScreen(from)}`}L${toScreen(to)}`;
    pen = style;
  }
  return [path("aided", d.aided), path("coasting", d.coasting)];
}

const drawVehicle = (yawDeg) => known(yawDeg)
  ? svg("path", { class: "vehicle", d: "M0-15 10 11 0 5-10 11z", transform: `rotate(${yawDeg})` })
  : svg("circle", { class: "vehicle", r: 7 });

const drawEllipse = (e, pxPerM) =>
  svg("ellipse", { class: "error", rx: e.minorM * pxPerM, ry: e.majorM * pxPerM, transform: `rotate(${e.bearingDeg})` });

// drawCloseUp magnifies the ellipse in a corner: with RTK it is a thousandth of the map.
const drawCloseUp = (e, width, height) => svg("g", { transform: `translate(${xy(width - 166, height - 46)})` },
  svg("rect", { class: "panel", width: 160, height: 40, rx: 6 }),
  svg("g", { transform: "translate(21 20)" }, drawEllipse(e, 15 / e.majorM)),
  label("tick start", 42, 12, "95%, magnified"),
  label("start", 42, 28, `${metres(2 * e.majorM)} × ${metres(2 * e.minorM)}`));

// drawScale draws the scale bar, and a grid of squares of its length.
function drawScale(pxPerM, width, height) {
  const stepM = roundDown(SCALE_BAR_PX / pxPerM);
  const step = stepM * pxPerM;
  const [left, bottom] = [12, height - 12];
  let grid = "";
  for (let x = left; x < width; x += step) grid += `M${xy(x, 0)}V${height}`;
  for (let y = bottom; y > 0; y -= step) grid += `M${xy(0, y)}H${width}`;
  return [path("grid", grid), path("ink", `M${left} ${bottom - 6}v6h${step}v-6`), label("halo", left + step / 2, bottom - 12, metres(stepM))];
}
