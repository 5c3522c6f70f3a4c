// Package mcap writes and reads the MCAP container, version 0 (mcap.dev/spec).
// It knows nothing of what the messages mean.
//
// A file from [Writer] is laid out so that whatever reached the disk is of use:
//
//	magic, header
//	for each Flush: new schemas, channels and metadata; a zstd chunk; its message indexes
//	on Close: data end, summary, summary offsets, footer, magic
//
// Schemas and channels stand outside the chunks, so a damaged chunk costs only
// its own messages. [Reader] goes from front to back and needs no summary.
package mcap

// Magic begins every MCAP file, and ends one that was closed.
const Magic = "\x89MCAP0\r\n"

// MaxRecordBytes bounds a record, and a chunk once unpacked. It is far above
// a second of any rig's data, and keeps a damaged length from
// exhausting a small computer's memory.
const MaxRecordBytes = 16 << 20

type opcode byte

const (
	opHeader        opcode = 0x01
	opFooter        opcode = 0x02
	opSchema        opcode = 0x03
	opChannel       opcode = 0x04
	opMessage       opcode = 0x05
	opChunk         opcode = 0x06
	opMessageIndex  opcode = 0x07
	opChunkIndex    opcode = 0x08
	opStatistics    opcode = 0x0B
	opMetadata      opcode = 0x0C
	opMetadataIndex opcode = 0x0D
	opSummaryOffset opcode = 0x0E
	opDataEnd       opcode = 0x0F
)

const (
	prefixBytes      = 1 + 8         // of every record: opcode, length
	messageHeadBytes = 2 + 4 + 8 + 8 // channel, sequence, two times
	footerBytes      = 8 + 8 + 4     // two offsets, CRC
	compressionZstd  = "zstd"
)

// Header says what wrote a file. Profile is empty but for ROS conventions.
type Header struct {
	Profile, Library string
}

// Schema describes the messages of one or more channels.
type Schema struct {
	Name     string // such as "foxglove.LocationFix"
	Encoding string // of Data, such as "jsonschema"
	Data     []byte
}

// Channel is a stream of messages of one kind.
type Channel struct {
	Topic           string
	MessageEncoding string // such as "json"
	SchemaID        uint16 // 0: none
	Metadata        map[string]string
}

// Message is one payload on a channel. Viewers order and seek by LogTimeNs.
type Message struct {
	ChannelID     uint16
	Sequence      uint32
	LogTimeNs     uint64
	PublishTimeNs uint64
	Data          []byte
}

// Metadata is a named set of texts that belongs to the whole file.
type Metadata struct {
	Name   string
	Values map[string]string
}
