// Prints what @mcap/core finds in a file: streaming, and for a closed file by its index.
// Usage: read.cjs FILE [FROM_NS TO_NS]
const fs = require("fs");
const { McapIndexedReader, McapStreamReader } = require("@mcap/core");
const { decompress } = require("fzstd");

const [path, from, to] = process.argv.slice(2);
const file = new Uint8Array(fs.readFileSync(path));
const decompressHandlers = { zstd: (data, size) => decompress(data, new Uint8Array(Number(size))) };
const base64 = (data) => Buffer.from(data).toString("base64");
const message = (m) => ({
  ChannelID: m.channelId, Sequence: m.sequence, LogTimeNs: m.logTime, PublishTimeNs: m.publishTime, Data: base64(m.data),
});

function collect(records) {
  const found = { Schemas: [], Channels: [], Metadata: [], Messages: [] };
  for (const r of records) {
    if (r.type === "Header") found.Header = { Profile: r.profile, Library: r.library };
    if (r.type === "Schema") found.Schemas[r.id - 1] = { Name: r.name, Encoding: r.encoding, Data: base64(r.data) };
    if (r.type === "Metadata") found.Metadata.push({ Name: r.name, Values: Object.fromEntries(r.metadata) });
    if (r.type === "Message") found.Messages.push(message(r));
    if (r.type === "Channel") {
      found.Channels[r.id - 1] = {
        Topic: r.topic, MessageEncoding: r.messageEncoding, SchemaID: r.schemaId,
        Metadata: r.metadata.size ? Object.fromEntries(r.metadata) : null,
      };
    }
  }
  return found;
}

async function all(iterator) {
  const items = [];
  for await (const item of iterator) items.push(item);
  return items;
}

async function main() {
  const stream = new McapStreamReader({ decompressHandlers, validateCrcs: true });
  stream.append(file);
  const records = [];
  for (let r; (r = stream.nextRecord()); ) records.push(r);
  const out = { Streamed: collect(records), Closed: stream.done() };

  if (out.Closed) {
    const readable = {
      size: async () => BigInt(file.length),
      read: async (offset, size) => file.slice(Number(offset), Number(offset + size)),
    };
    const r = await McapIndexedReader.Initialize({ readable, decompressHandlers });
    out.Indexed = collect([
      r.header, ...r.schemasById.values(), ...r.channelsById.values(),
      ...(await all(r.readMetadata())), ...(await all(r.readMessages({ validateCrcs: true }))),
    ]);
    if (from) {
      out.Sought = (await all(r.readMessages({ topics: ["/raw"], startTime: BigInt(from), endTime: BigInt(to) }))).map(message);
    }
    const s = r.statistics;
    out.Statistics = [s.messageCount, s.schemaCount, s.channelCount, s.metadataCount, s.chunkCount,
      s.messageStartTime, s.messageEndTime, ...s.channelMessageCounts.values()];
    out.Groups = [...r.summaryOffsetsByOpcode.values()].map((g) => [g.groupOpcode, g.groupStart, g.groupLength]);
  }
  // JSON has no BigInt, so their digits are written as they are.
  console.log(JSON.stringify(out, (_, v) => (typeof v === "bigint" ? `#${v}#` : v)).replace(/"#(\d+)#"/g, "$1"));
}
main();
