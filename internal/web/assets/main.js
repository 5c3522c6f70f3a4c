// Polls the daemon, and draws what it says.

import { showAids } from "./aids.js";
import { showAttitude } from "./attitude.js";
import { byId, html, show, signed } from "./dom.js";
import { duration } from "./format.js";
import { showEvents, showLearned, showOutputs, showSensors } from "./lists.js";
import { showSky } from "./sky.js";
import { showSummary } from "./summary.js";
import { showTrack, zoom } from "./track.js";

const POLL_MS = 400; // looks live, and spares a phone's battery and a small computer
const TIMEOUT_MS = 4000; // at the edge of Wi-Fi a request hangs instead of failing
const HISTORY_S = 300; // as much as the daemon keeps

let report;
let samples = [];
let heardAtMs;
let connected = false;

async function get(url) {
  const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!response.ok) throw new Error(`${url}: status ${response.status}`);
  return response.json();
}

async function refresh() {
  const next = await get("status.json");
  // After a break, or a phone's sleep, this may be another run, whose uptime counts from another start.
  const unbroken = connected && Date.now() - heardAtMs < TIMEOUT_MS && next.uptime >= report.uptime;
  const kept = unbroken ? samples : [];
  const history = await get(`history.json?since=${kept.at(-1)?.uptime ?? 0}`);
  samples = [...kept, ...history.samples].filter((s) => s.uptime > history.uptime - HISTORY_S);
  report = next;
  heardAtMs = Date.now();
}

function draw() {
  if (!report) return;
  document.querySelector("main").hidden = false;
  for (const part of [showSummary, showTrack, showAttitude, showSky, showAids, showLearned, showSensors, showOutputs, showEvents]) {
    part(report, samples);
  }
}

function showConnection() {
  byId("lost").hidden = connected;
  document.title = `navd: ${connected ? report.solution.mode : "no connection"}`;
  if (connected) return;
  const age = report ? `What you see is ${duration((Date.now() - heardAtMs) / 1000)} old. ` : "";
  show("lost", signed("bad", "No connection to navd. "), html("span", { "aria-live": "off" }, age), "Trying again…");
}

async function poll() {
  connected = await refresh().then(() => true, () => false);
  setTimeout(poll, POLL_MS);
  showConnection();
  if (connected) draw();
}

for (const [id, factor] of [["zoom-in", 2], ["zoom-out", 0.5], ["zoom-fit", null]]) {
  byId(id).addEventListener("click", () => {
    zoom(factor);
    draw();
  });
}
addEventListener("resize", draw);

// The theme follows the system's, but in sunlight one wants the light one at a touch.
const systemDark = matchMedia("(prefers-color-scheme: dark)");
const followSystem = () => document.documentElement.classList.toggle("dark", systemDark.matches);
systemDark.addEventListener("change", followSystem);
byId("theme").addEventListener("click", () => document.documentElement.classList.toggle("dark"));
followSystem();

poll();
