// Writes with @mcap/core the messages that testMessage makes, and records that navd never writes.
// Usage: write.cjs plain|zstd|unchunked COUNT
const { McapWriter, TempBuffer } = require("@mcap/core");

const [layout, count] = process.argv.slice(2);
const bytes = (text) => new TextEncoder().encode(text);

// fzstd only decodes, so this is a zstd frame of one stored block (RFC 8878, 3.1.1).
function compressChunk(data) {
  const head = Buffer.from([0x28, 0xb5, 0x2f, 0xfd, 0xa0, 0, 0, 0, 0, 0, 0, 0]);
  head.writeUInt32LE(data.length, 5);
  head.writeUIntLE((data.length << 3) | 1, 9, 3);
  return { compression: "zstd", compressedData: Buffer.concat([head, data]) };
}

async function main() {
  const writable = new TempBuffer();
  const w = new McapWriter({
    writable, chunkSize: 300, startChannelId: 1, useChunks: layout !== "unchunked",
    compressChunk: layout === "zstd" ? compressChunk : undefined,
  });
  await w.start({ profile: "", library: "other" });
  const schemaId = await w.registerSchema({ name: "Count", encoding: "jsonschema", data: bytes('{"type":"object"}') });
  await w.registerChannel({ topic: "/count", messageEncoding: "json", schemaId, metadata: new Map([["unit", "m"]]) });
  await w.registerChannel({ topic: "/raw", messageEncoding: "bytes", schemaId: 0, metadata: new Map() });
  await w.addMetadata({ name: "rig", metadata: new Map([["vehicle", "rover"], ["lever", "0.5 m ±1 cm"]]) });
  await w.addAttachment({ name: "note", logTime: 0n, createTime: 0n, mediaType: "text/plain", data: bytes("passed over") });
  for (let n = 0; n < Number(count); n++) {
    await w.addMessage({
      channelId: n % 3 === 2 ? 2 : 1, sequence: n, publishTime: BigInt(n), data: bytes(`{"n":${n}}`),
      logTime: 1700000000000000001n + BigInt(n ^ 1) * 1000000n,
    });
  }
  await w.end();
  process.stdout.write(writable.get());
}
main();
