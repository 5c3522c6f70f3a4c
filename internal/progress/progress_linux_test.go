package progress

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/creack/pty"
)

func work(out *os.File) error {
	bar := New(out, "job", 1000)
	for done := range int64(1200) {
		bar.Set(done)
	}
	bar.Clear()
	bar.Clear()
	return out.Close()
}

func TestBarOnATerminal(t *testing.T) {
	t.Setenv("TERM", "xterm")
	screen, terminal, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	done := make(chan error, 1)
	go func() { done <- work(terminal) }()
	shown, _ := io.ReadAll(screen) // a pty ends with an error
	if err := <-done; err != nil {
		t.Fatal(err)
	}
	frames := strings.Split(string(shown), clearLine)[1:]
	if len(frames) != 102 || frames[50] != "job [===============               ]  50%" || frames[101] != "" {
		t.Errorf("want a frame for each percent, then an empty line; got %q", frames)
	}
}

func TestNoBarInAFile(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "log"))
	if err != nil || work(file) != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile(file.Name()); err != nil || len(got) > 0 {
		t.Errorf("got %q, %v", got, err)
	}
}
