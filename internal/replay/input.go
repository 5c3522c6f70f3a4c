package replay

import (
	"context"
	"errors"
	"fmt"
	"os"
)

// input is a file or a pipe that counts its bytes, and fails once its context ends.
type input struct {
	path       string
	file       *os.File
	size, read int64 // size is zero for a pipe
	unwatch    func() bool
}

func openInput(ctx context.Context, path string) (*input, error) {
	file, err := openFile(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("%s: cannot read: %w", path, withoutPath(err))
	}
	in := &input{path: path, file: file}
	in.unwatch = context.AfterFunc(ctx, func() { _ = file.Close() }) // this wakes a read of a silent pipe too
	switch info, err := file.Stat(); {
	case err != nil:
	case info.IsDir():
		in.close()
		return nil, fmt.Errorf("%s: this is a folder: name a file in it", path)
	case info.Mode().IsRegular():
		in.size = info.Size()
	}
	return in, nil
}

// openFile is os.Open that can be interrupted, since a named pipe waits for its writer.
func openFile(ctx context.Context, path string) (*os.File, error) {
	type result struct {
		file *os.File
		err  error
	}
	opened := make(chan result, 1)
	go func() {
		file, err := os.Open(path)
		opened <- result{file, err}
	}()
	select {
	case r := <-opened:
		return r.file, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (in *input) Read(p []byte) (int, error) {
	n, err := in.file.Read(p)
	in.read += int64(n)
	return n, withoutPath(err)
}

func (in *input) close() {
	in.unwatch()
	_ = in.file.Close() // it was only read
}

// withoutPath keeps a message from naming the file twice.
func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*os.PathError](err); ok {
		return pathErr.Err
	}
	return err
}
