// The report's lists. Their records name themselves, so no sensor or value is named here.

import { html, show, signed } from "./dom.js";
import { brief, count, duration, fixed, hertz, joined, known, tally } from "./format.js";

const sensorTones = new Map([["ok", "ok"], ["idle", "idle"], ["down", "bad"]]);
const eventTones = new Map([["warn", "warn"], ["error", "bad"]]);

const badge = (tone, text) => html("span", { class: `badge ${tone}` }, signed(tone, text));
const detail = (text) => text && html("p", { class: "dim" }, text);
const cause = (tone, text) => text && html("p", { class: `cause ${tone}` }, text);
const row = (name, state, ...lines) => html("li", {}, html("div", { class: "head" }, html("b", {}, name), state), lines);

const counters = (list) => list.filter((c) => c.total > 0)
  .map((c) => cause("warn", `${c.name}: ${count(c.total)}${c.advice && ` (${c.advice})`}`));

export function showLearned({ learned }) {
  const cells = ({ values, sigma, sigmas }) => {
    const spread = (s) => known(s) && html("small", {}, ` ±${brief(s)}`);
    if (values.length === 3 && !known(sigma)) return values.map((v, i) => html("td", {}, brief(v), spread(sigmas?.[i])));
    return html("td", { colspan: 3 }, values.map((v) => brief(v)).join(", "), spread(sigma));
  };
  show("learned",
    html("thead", {}, html("tr", {}, html("th", {}), ["forward", "right", "down"].map((axis) => html("td", {}, axis)))),
    html("tbody", {}, learned.map((v) => html("tr", {}, html("th", {}, `${v.name} `, html("small", { class: "unit" }, v.unit)), cells(v)))));
}

export function showSensors({ sensors, clock }) {
  const rows = sensors.map((s) => {
    const tone = sensorTones.get(s.state) ?? "warn";
    return row(s.name, badge(tone, s.state),
      cause(tone, s.problem),
      detail(joined(hertz(s.rate), known(s.age) ? `heard ${duration(s.age)} ago` : "never heard",
        tally(s.inputs, "in"), tally(s.bad, "skipped"), s.faults > 0 && `down ${count(s.faults)}×`)),
      detail(joined(s.facts.map((f) => `${f.name}: ${f.value}`))),
      detail(s.last_bad && `last skipped: ${s.last_bad}`),
      counters(s.counters));
  });
  const millis = (name, s) => known(s) && `${name} ${fixed(s * 1000, 2, "\u00a0ms")}`;
  show("sensors", rows, row("clock", html("span", {}, clock.utc || "UTC unknown"),
    detail(joined(`source: ${clock.source}`, `drift ${fixed(clock.drift_ppm, 1, "\u00a0ppm")}`, millis("jitter", clock.jitter), millis("delay", clock.delay)))));
}

export function showOutputs({ solution, outputs, counters: dropped }) {
  show("outputs",
    row("solution", null,
      detail(joined(hertz(solution.rate), `${count(solution.rows)}\u00a0rows`, known(solution.row_age) && `the last ${duration(solution.row_age)} ago`)),
      counters(dropped)),
    outputs.map((o) => row(o.name, o.losing ? badge("bad", "losing") : o.rate > 0 ? badge("ok", "ok") : badge("idle", "idle"),
      detail(joined(hertz(o.rate), `${count(o.sent)}\u00a0sent`, `${count(o.lost)}\u00a0lost`)),
      o.losing ? cause("bad", o.last_loss) : detail(o.last_loss && `last loss: ${o.last_loss}`))));
}

export function showEvents({ events, uptime }) {
  show("events", [...events].reverse().map((e) => html("li", {},
    html("span", { class: "dim" }, `${duration(uptime - e.uptime)} ago`),
    html("span", {}, eventTones.has(e.level) && [badge(eventTones.get(e.level), e.level), " "], html("span", {}, e.text)))));
}
