// From the report's coordinates and covariance to metres on a plane.

export const RAD = Math.PI / 180;

const EQUATOR_M = 6378137; // WGS-84
const ECCENTRICITY2 = 6.69437999014e-3;
const SIGMAS_95 = Math.sqrt(-2 * Math.log(0.05)); // the radius that holds 95% in two dimensions

function ecef({ lat, lon }) {
  const sin = Math.sin(lat * RAD);
  const normal = EQUATOR_M / Math.sqrt(1 - ECCENTRICITY2 * sin * sin);
  const fromAxis = normal * Math.cos(lat * RAD);
  return [fromAxis * Math.cos(lon * RAD), fromAxis * Math.sin(lon * RAD), normal * (1 - ECCENTRICITY2) * sin];
}

// tangentPlane returns the function from a place to its metres east and north of the
// origin. It goes through ECEF, which has no seam at 180° or at a pole.
export function tangentPlane(origin) {
  const zero = ecef(origin);
  const [lat, lon] = [origin.lat * RAD, origin.lon * RAD];
  return (place) => {
    const [x, y, z] = ecef(place).map((v, i) => v - zero[i]);
    const outward = x * Math.cos(lon) + y * Math.sin(lon);
    return { east: y * Math.cos(lon) - x * Math.sin(lon), north: z * Math.cos(lat) - outward * Math.sin(lat) };
  };
}

// errorEllipse returns the half axes of the 95% ellipse, and the longer one's bearing.
export function errorEllipse({ sn, se, cov_ne }) {
  const mean = (sn * sn + se * se) / 2;
  const half = (sn * sn - se * se) / 2;
  const spread = Math.hypot(half, cov_ne);
  return {
    majorM: SIGMAS_95 * Math.sqrt(mean + spread),
    minorM: SIGMAS_95 * Math.sqrt(Math.max(0, mean - spread)),
    bearingDeg: Math.atan2(cov_ne, half) / 2 / RAD,
  };
}

// polar returns x and y on a screen, for a bearing clockwise from straight up.
export const polar = (radius, deg) => [radius * Math.sin(deg * RAD), -radius * Math.cos(deg * RAD)];

// roundDown returns the largest of 1, 2, 5, 10, 20, … that is at most x.
export function roundDown(x) {
  const decade = 10 ** Math.floor(Math.log10(x));
  return decade * ([5, 2].find((step) => step * decade <= x) ?? 1);
}
