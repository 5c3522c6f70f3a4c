// The top of the page: the mode, the accuracy, and what is wrong or awaited.

import { figure, html, show, signed } from "./dom.js";
import { bearing, duration, fixed, known, metres, plusMinus, sentence, UNKNOWN } from "./format.js";

const modes = new Map([
  ["init", ["Starting", "no solution yet", "warn"]],
  ["attitude", ["Attitude", "no position", "warn"]],
  ["gnss", ["GNSS only", "without the IMU", "warn"]],
  ["aided", ["Aided", "IMU with corrections", "ok"]],
  ["coasting", ["Coasting", "dead reckoning", "warn"]],
]);

const fixes = new Map([["dgnss", "DGNSS"], ["float", "RTK float"], ["fixed", "RTK fixed"]]);

export function showSummary(report) {
  const s = report.solution;
  const [mode, meaning, tone] = modes.get(s.mode) ?? [sentence(s.mode), "", ""];
  const drifted = known(s.sigma, report.max_sigma) && s.sigma > report.max_sigma;
  const coupling = report.coupling ? `${report.coupling} coupling, ` : "";
  show("about", html("span", {}, report.version), html("span", {}, `up ${duration(report.uptime)}`));
  show("headline",
    figure("Mode", mode, meaning, report.healthy ? tone : "bad"),
    figure("Accuracy", plusMinus(s.sigma, metres) || UNKNOWN, drifted ? `over the limit of ${metres(report.max_sigma)}` : "horizontal, 1σ", drifted ? "bad" : ""),
    figure("Fix", fixes.get(s.fix) ?? sentence(s.fix), coupling + (known(s.age) ? `last used ${duration(s.age)} ago` : "none used yet")),
    figure("Speed", fixed(s.speed, 1, "\u00a0m/s"), `heading ${bearing(s.yaw)}`));
  show("verdict", verdict(report).map(([tone, text]) => html("li", { class: `note ${tone}` }, signed(tone, sentence(text)))));
}

// verdict lists tones and sentences, the gravest first.
function verdict({ healthy, problem, waiting, solution, sensors, outputs }) {
  const notes = [];
  if (!healthy) notes.push(["bad", problem]);
  if (waiting) notes.push(["warn", waiting]);
  if (solution.mode === "coasting" && healthy) {
    notes.push(["warn", `no position accepted for ${duration(solution.age)}: the error is growing`]);
  }
  for (const s of sensors.filter((s) => s.state !== "ok" && s.state !== "idle" && !waiting.includes(s.name))) {
    notes.push(["warn", `sensor ${s.name} is ${s.state}${because(s.problem)}`]);
  }
  for (const o of outputs.filter((o) => o.losing)) {
    notes.push(["warn", `output ${o.name} is losing data${because(o.last_loss)}`]);
  }
  return notes.length ? notes : [["ok", "all is well"]];
}

const because = (cause) => (cause ? `: ${cause}` : "");
