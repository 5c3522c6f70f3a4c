// The sky plot, and a count for each system.

import { html, label, path, show, svg, xy } from "./dom.js";
import { count, fixed, known } from "./format.js";
import { polar } from "./geometry.js";

const HORIZON = 100; // its radius

// RINEX's letters, where that is not the name's first.
const letters = new Map([["Galileo", "E"], ["GLONASS", "R"], ["BeiDou", "C"], ["QZSS", "J"], ["NavIC", "I"]]);
const letter = (system) => letters.get(system) ?? system.charAt(0);

export function showSky({ satellites, raw_fix: fix }) {
  show("sky",
    [1, 2, 3].map((ring) => svg("circle", { class: "rule", r: (HORIZON * ring) / 3 })),
    path("rule", `M0-${HORIZON}V${HORIZON}M-${HORIZON} 0H${HORIZON}`),
    [..."NESW"].map((name, i) => label("", ...polar(HORIZON + 12, i * 90), name)),
    satellites.filter((s) => known(s.elevation, s.azimuth) && s.elevation >= 0).map(drawSatellite));
  show("systems", satellites.length
    ? [systemsTable(satellites), legend(satellites)]
    : html("p", { class: "dim" }, `No list of satellites from a receiver. Used in the last fix: ${count(fix?.satellites)}.`));
}

function legend(satellites) {
  const judged = satellites.some((s) => s.rejected || known(s.residual));
  const keys = ["● used", "○ tracked", "× not heard", judged && "▲ rejected", judged && "+1.2 range residual, m"];
  return html("ul", { class: "legend" }, keys.map((key) => key && html("li", {}, key)));
}

function drawSatellite(s) {
  const at = xy(...polar(HORIZON * (1 - s.elevation / 90), s.azimuth));
  return svg("g", { transform: `translate(${at})` },
    mark(s),
    label("name halo", 0, 11, letter(s.system) + s.id),
    known(s.residual) && label(`residual halo${s.rejected ? " refused" : ""}`, 0, -11, residual(s.residual)));
}

function mark(s) {
  if (s.rejected) return path("rejected", "M0-6 6 4.5H-6Z");
  return s.used || known(s.cn0) ? svg("circle", { class: s.used ? "used" : "tracked", r: 4.5 }) : path("unheard", "M-4-4 4 4M4-4-4 4");
}

const residual = (m) => (m < 0 ? "−" : "+") + Math.abs(m).toFixed(Math.abs(m) < 10 ? 1 : 0);

function systemsTable(satellites) {
  const row = (name, ...cells) => html("tr", {}, html("th", {}, name), cells.map((cell) => html("td", {}, cell)));
  const rows = [...new Set(satellites.map((s) => s.system))].sort().map((system) => {
    const own = satellites.filter((s) => s.system === system);
    const best = Math.max(...own.map((s) => s.cn0).filter((cn0) => known(cn0)));
    return row(`${letter(system)}\u00a0${system}`, `${own.filter((s) => s.used).length}/${own.length}`, fixed(best, 0));
  });
  return html("table", {}, html("thead", {}, row("", "used", "best dB\u2011Hz")), html("tbody", {}, rows));
}
