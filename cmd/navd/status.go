package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"navd/internal/status"
	"navd/internal/web"
)

const (
	serviceSettings = "/etc/navd/navd.toml"

	watchInterval = time.Second
	clearScreen   = "\x1b[H\x1b[2J"
)

func newStatusCommand(serviceSettings string) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Ask a running daemon how it does",
		Long: "Show the mode, the accuracy, each sensor's health, and what navd is waiting for.\n" +
			"The daemon is found at web.listen. With neither --config nor --set, the settings\n" +
			"are those in " + serviceSettings + ", if it exists.",
		Example: "  navd status --watch\n  navd status --json --set web.listen=127.0.0.1:9000",
		Args:    cobra.NoArgs,
	}
	load := addSettingsFlags(cmd)
	watch := cmd.Flags().Bool("watch", false, "ask each second until Ctrl-C, also while no daemon answers")
	asJSON := cmd.Flags().Bool("json", false, "print the whole report as one line of JSON")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if _, err := os.Stat(serviceSettings); err == nil && !cmd.Flags().Changed("config") && !cmd.Flags().Changed("set") {
			_ = cmd.Flags().Set("config", serviceSettings) // any string serves
		}
		settings, err := load()
		if err != nil {
			return err
		}
		ask := asker{address: settings.Web.Listen, asJSON: *asJSON, out: cmd.OutOrStdout()}
		switch _, port, _ := net.SplitHostPort(ask.address); {
		case ask.address == "":
			return errors.New(`web.listen is "", so the daemon cannot be asked: give it an address such as "127.0.0.1:8417"`)
		case port == "0":
			return errors.New("web.listen has port 0: give the address that the daemon printed, as --set web.listen=HOST:PORT")
		case *watch:
			return ask.watch(cmd.Context(), cmd.ErrOrStderr())
		}
		text, err := ask.fetch(cmd.Context())
		if err != nil {
			return err
		}
		return ask.print(text)
	}
	return cmd
}

// asker prints one daemon's reports.
type asker struct {
	address string
	asJSON  bool
	out     io.Writer
}

func (a asker) fetch(ctx context.Context) (string, error) {
	report, document, err := web.Fetch(ctx, a.address)
	if err != nil {
		return "", err
	}
	if !a.asJSON {
		return report.Text(), nil
	}
	var line bytes.Buffer
	err = json.Compact(&line, document)
	return status.Printable(line.String()) + "\n", err
}

func (a asker) print(text string) error {
	if _, err := io.WriteString(a.out, text); err != nil {
		return fmt.Errorf("standard output: %w", err)
	}
	return nil
}

// watch outlasts a restart of the daemon, which is when a person most wants to look.
func (a asker) watch(ctx context.Context, messages io.Writer) error {
	for tick, told := time.Tick(watchInterval), ""; ; {
		text, err := a.fetch(ctx)
		if ctx.Err() != nil {
			return nil
		}
		switch columns, rows := a.screen(); {
		case rows > 0 && err != nil:
			text = clearScreen + err.Error() + "\n"
		case rows > 0:
			text = clearScreen + fitScreen(text, columns, rows)
		case err == nil:
			if told = ""; !a.asJSON {
				text += "\n"
			}
		case err.Error() != told:
			told = err.Error()
			_, _ = fmt.Fprintln(messages, "navd:", told)
		}
		if err := a.print(text); err != nil {
			return err
		}
		select {
		case <-tick:
		case <-ctx.Done():
			return nil
		}
	}
}

// screen returns the size of the terminal to draw on, or zeros.
func (a asker) screen() (columns, rows int) {
	if file, ok := a.out.(*os.File); ok && !a.asJSON {
		if columns, rows, err := term.GetSize(int(file.Fd())); err == nil && columns > 0 {
			return columns, rows
		}
	}
	return 0, 0
}

// fitScreen drops the last lines, which would scroll the most urgent ones out of sight.
func fitScreen(text string, columns, rows int) string {
	end := 0
	for line := range strings.Lines(text) {
		if rows -= 1 + max(0, len([]rune(line))-2)/columns; rows < 1 {
			break
		}
		end += len(line)
	}
	return text[:end]
}
