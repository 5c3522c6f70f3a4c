package panels

import (
	"fmt"
	"image/color"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"navd/internal/record"
)

// Figure is a picture that a File can hold.
type Figure interface {
	Size() (width, height vg.Length)
	Draw(draw.Canvas) error
}

// File is the file of a figure. It is opened before the long work, so that a bad name costs no
// time, and takes the place of its path only on Commit. One with no path does nothing.
type File struct {
	path string
	file *record.File
}

// Create starts the file, whose name asks for the format. It refuses a path that is one of
// the inputs. The caller defers Discard.
func Create(path string, inputs ...string) (File, error) {
	if path == "" {
		return File{}, nil
	}
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".svg" && ext != ".png" {
		return File{}, fmt.Errorf("%s: a figure's name must end in .svg or .png", path)
	}
	file, err := record.Create(path, inputs...)
	return File{path, file}, err
}

// Draw writes the figure.
func (f File) Draw(figure Figure) error {
	if f.file == nil {
		return nil
	}
	width, height := figure.Size()
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if strings.EqualFold(filepath.Ext(f.path), ".png") {
		canvas = vgimg.PngCanvas{Canvas: vgimg.New(width, height)}
	}
	whole := draw.New(canvas)
	whole.SetColor(color.White) // an SVG is otherwise clear, and unreadable on a dark page
	whole.Fill(whole.Path())
	if err := figure.Draw(whole); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	_, err := canvas.WriteTo(f.file)
	return err
}

// Commit puts the file in its place.
func (f File) Commit() error {
	if f.file == nil {
		return nil
	}
	return f.file.Commit()
}

// Save is Draw and Commit.
func (f File) Save(figure Figure) error {
	if err := f.Draw(figure); err != nil {
		return err
	}
	return f.Commit()
}

// Discard drops the figure, unless it has been committed.
func (f File) Discard() {
	if f.file != nil {
		f.file.Discard()
	}
}
