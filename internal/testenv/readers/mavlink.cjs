// Prints the packets in a file as JSON lines, as node-mavlink reads them.
const { createReadStream } = require("node:fs");
const { MavLinkPacketSplitter, MavLinkPacketParser, minimal, common } = require("node-mavlink");

const registry = { ...minimal.REGISTRY, ...common.REGISTRY };
const onCrcError = () => {
  throw new Error("bad checksum");
};
createReadStream(process.argv[2])
  .pipe(new MavLinkPacketSplitter({}, { onCrcError }))
  .pipe(new MavLinkPacketParser())
  .on("data", ({ header, payload, protocol, buffer }) => {
    const kind = registry[header.msgid];
    const data = protocol.data(payload, kind);
    const fields = Object.fromEntries(kind.FIELDS.map((f) => [f.source, [data[f.name]].flat().map(Number)]));
    console.log(JSON.stringify({ name: kind.MSG_NAME, protocol: protocol.name, bytes: buffer.length, ...header, fields }));
  });
