package main

import (
	"errors"
	"strconv"
	"time"
)

// secondsFlag is a time in seconds or with a unit. Its text is empty unless it was given.
type secondsFlag struct {
	text    string
	seconds float64
}

func (f *secondsFlag) Type() string   { return "TIME" }
func (f *secondsFlag) String() string { return f.text }

func (f *secondsFlag) Set(text string) (err error) {
	f.text = text
	if d, err := time.ParseDuration(text); err == nil {
		f.seconds = d.Seconds()
		return nil
	}
	if f.seconds, err = strconv.ParseFloat(text, 64); err != nil {
		return errors.New("give seconds, or a time such as 120ms or 10m")
	}
	return nil
}

func (f *secondsFlag) override(seconds *float64) {
	if f.text != "" {
		*seconds = f.seconds
	}
}
