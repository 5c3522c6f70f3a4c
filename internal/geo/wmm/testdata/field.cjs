// Prints geomagnetism's field, in nT, for each of a JSON list of [Unix s, latitude, longitude, km].
const { model } = require("geomagnetism");

const fields = JSON.parse(process.argv[2]).map(([unixS, ...place]) => {
  const { x, y, z } = model(new Date(1000 * unixS)).point(place);
  return { N: x, E: y, D: z };
});
console.log(JSON.stringify(fields));
