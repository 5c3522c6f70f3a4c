package record

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inFolderWithOld moves to a new folder that holds only the file "old".
func inFolderWithOld(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("old", []byte("old"), 0o600))
}

func wantFolder(t *testing.T, want string) {
	t.Helper()
	names, err := filepath.Glob("*")
	must(t, err)
	for i, name := range names {
		content, _ := os.ReadFile(name)
		names[i] += "=" + string(content)
	}
	if got := strings.Join(names, " "); got != want {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func startFile(t *testing.T, path string) *File {
	t.Helper()
	f, err := Create(path)
	must(t, err)
	_, err = io.WriteString(f, "new")
	must(t, err)
	return f
}

func TestFileReplacesOnlyOnCommit(t *testing.T) {
	inFolderWithOld(t)
	startFile(t, "old").Discard()
	startFile(t, "other").Discard()
	wantFolder(t, "old=old")

	must(t, os.Chmod("old", 0o664))
	f := startFile(t, "old")
	must(t, f.Commit())
	f.Discard()
	wantFolder(t, "old=new")
	if info, err := os.Stat("old"); err != nil || info.Mode() != 0o664 {
		t.Errorf("got %v, %v, want the old permissions", info, err)
	}
}

func TestFileFollowsLinks(t *testing.T) {
	inFolderWithOld(t)
	must(t, os.Symlink("old", "link"))
	must(t, os.Symlink("unborn", "dangling"))
	must(t, startFile(t, "link").Commit())
	must(t, startFile(t, "dangling").Commit())
	wantFolder(t, "dangling=new link=new old=new unborn=new")
}

func TestFileRefusals(t *testing.T) {
	inFolderWithOld(t)
	must(t, os.Symlink("old", "link"))
	for path, want := range map[string]string{
		"link":        "link: cannot write: it is the input ./old; choose another name",
		".":           ".: cannot write: is a directory",
		"nowhere/out": "nowhere/out: cannot write: no such file or directory",
	} {
		if _, err := Create(path, "", "./old"); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	wantFolder(t, "link=old old=old")
}

func TestFileWritesStraightToAPipe(t *testing.T) {
	path := filepath.Join(t.TempDir(), "fifo")
	must(t, syscall.Mkfifo(path, 0o600))
	pipe, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	must(t, err)
	must(t, startFile(t, path).Commit())
	if got, err := io.ReadAll(pipe); string(got) != "new" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	must(t, pipe.Close())
}

func TestFileAddsToAnOpenDescriptor(t *testing.T) {
	inFolderWithOld(t)
	held, err := os.OpenFile("old", os.O_WRONLY|os.O_APPEND, 0)
	must(t, err)
	must(t, startFile(t, fmt.Sprint("/dev/fd/", held.Fd())).Commit())
	must(t, held.Close())
	wantFolder(t, "old=oldnew")
}
