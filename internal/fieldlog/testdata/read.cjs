// Prints a log's header and messages as JSON. Like Foxglove, it reads by the index and
// knows nothing of the messages but the schemas in the file. It also rebuilds every row
// as docs/log.md says.
const fs = require("node:fs");
const { McapIndexedReader } = require("@mcap/core");
const { decompress } = require("fzstd");
const protobuf = require("protobufjs");
const { FileDescriptorSet } = require("protobufjs/ext/descriptor");

async function main() {
  const file = fs.readFileSync(process.argv[2]);
  const reader = await McapIndexedReader.Initialize({
    readable: {
      size: async () => BigInt(file.length),
      read: async (at, size) => new Uint8Array(file.subarray(Number(at), Number(at + size))),
    },
    decompressHandlers: { zstd: (data) => decompress(data) },
  });
  const out = { header: {}, topics: { rows: [] } };
  for await (const record of reader.readMetadata({ name: "navd" })) {
    out.header = Object.fromEntries(record.metadata);
  }
  const types = new Map();
  for (const channel of reader.channelsById.values()) {
    const schema = reader.schemasById.get(channel.schemaId);
    const root = protobuf.Root.fromDescriptor(FileDescriptorSet.decode(schema.data));
    types.set(channel.id, root.lookupType(schema.name));
    out.topics[channel.topic] = [];
  }
  for await (const message of reader.readMessages({ validateCrcs: true })) {
    const type = types.get(message.channelId);
    const values = type.toObject(type.decode(message.data), { defaults: true, longs: String, bytes: String });
    const { topic } = reader.channelsById.get(message.channelId);
    out.topics[topic].push(values);
    if (topic === "/solution") {
      const columns = type.fieldsArray.filter((field) => field.id >= 10).map((field) => field.name);
      out.topics.rows.push({ ...values, columns });
    } else if (values.row_steps?.length) {
      const row = { ...out.topics.rows.at(-1) };
      values.row_steps.forEach((step, i) => {
        const name = row.columns[i];
        if (name in row) row[name] = String(BigInt(row[name]) + BigInt(step));
      });
      out.topics.rows.push(row);
    }
  }
  process.stdout.write(JSON.stringify(out));
}

main().catch((error) => {
  console.error(error);
  process.exitCode = 1;
});
