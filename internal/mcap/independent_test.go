package mcap

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"navd/internal/testenv"
)

type coreContents struct {
	Header   Header
	Schemas  []Schema
	Channels []Channel
	Metadata []Metadata
	Messages []Message
}

// coreResult is what testdata/read.cjs prints.
type coreResult struct {
	Streamed, Indexed coreContents
	Closed            bool
	Sought            []Message
	Statistics        []uint64
	Groups            [][3]int // opcode, start, length
}

func readWithCore(t *testing.T, file []byte, args ...string) (result coreResult) {
	path := filepath.Join(t.TempDir(), "test.mcap")
	must(t, os.WriteFile(path, file, 0o600))
	must(t, json.Unmarshal(testenv.Node(t, "testdata/read.cjs", append([]string{path}, args...)...), &result))
	return result
}

func withMessages(messages []Message) coreContents {
	return coreContents{testHeader, []Schema{testSchema}, testChannels, []Metadata{testMetadata}, messages}
}

func TestCoreStreamsAndSeeksOurFile(t *testing.T) {
	file, sent, _ := testFile(t)
	got := readWithCore(t, file, fmt.Sprint(sent[14].LogTimeNs), fmt.Sprint(sent[23].LogTimeNs))
	equal(t, "streamed", got.Streamed, withMessages(sent))
	equal(t, "sought", got.Sought, []Message{sent[14], sent[17], sent[20], sent[23]})
	slices.SortFunc(sent, func(a, b Message) int { return cmp.Compare(a.LogTimeNs, b.LogTimeNs) })
	equal(t, "indexed", got.Indexed, withMessages(sent))
	equal(t, "statistics", got.Statistics, []uint64{40, 1, 3, 1, testChunks, originNs, originNs + 39e6, 27, 13, 0})

	counts := map[opcode]int{}
	for _, group := range got.Groups {
		for f := (fields{rest: file[group[1]:][:group[2]]}); len(f.rest) > 0; {
			if op, _ := f.record(); !f.short && op == opcode(group[0]) {
				counts[op]++
			}
		}
	}
	equal(t, "records that the summary offsets lead to", counts,
		map[opcode]int{opSchema: 1, opChannel: 3, opStatistics: 1, opMetadataIndex: 1, opChunkIndex: testChunks})
}

func TestCoreStreamsOurCutFile(t *testing.T) {
	file, sent, chunks := testFile(t)
	got := readWithCore(t, file[:chunks[2]+60])
	equal(t, "closed", got.Closed, false)
	equal(t, "streamed", got.Streamed, withMessages(sent[:2*perChunk]))
}

func TestCoreOpensOurFileWithNoMessages(t *testing.T) {
	var file bytes.Buffer
	must(t, newTestWriter(&file).Close())
	equal(t, "indexed", readWithCore(t, file.Bytes()).Indexed, withMessages([]Message{}))
}

func TestWeReadCoresFiles(t *testing.T) {
	_, sent, _ := testFile(t)
	for _, layout := range []string{"plain", "zstd", "unchunked"} {
		t.Run(layout, func(t *testing.T) {
			got := readAll(testenv.Node(t, "testdata/write.cjs", layout, fmt.Sprint(len(sent))))
			equal(t, "end", got.end, io.EOF)
			equal(t, "messages", got.messages, sent)
			equal(t, "metadata", got.metadata, []Metadata{testMetadata})
			equal(t, "header", got.reader.Header(), Header{Library: "other"})
			equal(t, "schema", got.reader.Schema(1), &testSchema)
			equal(t, "channel", *got.reader.channels[1], testChannels[0])
		})
	}
}
