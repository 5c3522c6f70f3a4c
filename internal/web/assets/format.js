// Numbers as words. In a report null means unknown, and JavaScript's arithmetic would
// turn it into zero: every number passes through `known` first.

export const UNKNOWN = "unknown";
export const known = (...numbers) => numbers.every(Number.isFinite);

const orUnknown = (format) => (x, ...rest) => (known(x) ? format(x, ...rest) : UNKNOWN);

export const fixed = orUnknown((x, decimals, unit = "") => x.toFixed(decimals).replace(/^-(?=[0.]*$)/, "") + unit);
export const count = orUnknown((n) => n.toLocaleString("en"));
export const hertz = orUnknown((hz) => fixed(hz, hz < 10 ? 1 : 0, "\u00a0Hz"));

// brief has three significant digits.
export const brief = orUnknown((x) => {
  if (x === 0) return "0";
  return Math.abs(x) < 1e-4 ? x.toExponential(1) : fixed(x, Math.min(5, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(x))))));
});

export const metres = orUnknown((m) => {
  const [x, unit] = m < 0.995 ? [m * 100, "cm"] : m < 1000 ? [m, "m"] : [m / 1000, "km"];
  return `${Number(x.toPrecision(x < 100 ? 2 : 3))}\u00a0${unit}`;
});

export const duration = orUnknown((s) => {
  if (s < 60) return fixed(s, s < 10 ? 1 : 0, "\u00a0s");
  const minutes = Math.floor(s / 60);
  return minutes < 60 ? `${minutes}\u00a0min ${Math.floor(s % 60)}\u00a0s` : `${Math.floor(minutes / 60)}\u00a0h ${minutes % 60}\u00a0min`;
});

export const bearing = orUnknown((deg) => fixed(((Math.round(deg * 10) + 3600) % 3600) / 10, 1, "°"));
export const plusMinus = (sigma, format) => (known(sigma) ? `±${format(sigma)}` : "");
export const degrees = (deg) => fixed(deg, Math.abs(deg) < 1 ? 2 : 1, "°");
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const joined = (...parts) => parts.flat().filter(Boolean).join(" · ");

// tally names a count, unless it is zero.
export const tally = (n, what) => (n > 0 ? `${count(n)}\u00a0${what}` : "");
