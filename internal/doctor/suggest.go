package doctor

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"navd/internal/checkup"
	"navd/internal/config"
	"navd/internal/gnss/link"
	"navd/internal/imu"
	"navd/internal/imu/devices"
)

// Places are where to look for an IMU and a receiver.
type Places struct{ Buses, Ports []string }

// Empty reports that there is nowhere to look.
func (p Places) Empty() bool { return len(p.Buses)+len(p.Ports) == 0 }

// List returns the buses and serial ports that the machine has. It opens none.
func List(host Host) Places {
	return Places{
		Buses: nodes(host, "spidev*", "i2c-*"),
		Ports: nodes(host, "ttyACM*", "ttyUSB*", "serial[0-9]", "ttyAMA*"),
	}
}

func nodes(host Host, patterns ...string) (paths []string) {
	for _, pattern := range patterns {
		matches, _ := filepath.Glob(filepath.Join(host.Root, "dev", pattern)) // it fails only for a bad pattern
		for _, match := range matches {
			paths = append(paths, "/dev/"+filepath.Base(match))
		}
	}
	return paths
}

// Confirm asks about each place, and returns those that the user allows. A probe sends bytes,
// which a device of another kind may take for a command, so the answer is no unless it is yes.
func (p Places) Confirm(ctx context.Context, in io.Reader, prompt io.Writer) Places {
	answers := bufio.NewScanner(in)
	ask := func(what string, paths []string) (allowed []string) {
		for _, path := range paths {
			if ctx.Err() != nil {
				return nil
			}
			_, _ = fmt.Fprintf(prompt, "Look for %s on %s? This sends it a few bytes. [y/N] ", what, path) // an unseen question gets no yes
			answered := make(chan bool, 1)
			go func() { answered <- answers.Scan() }()
			select {
			case ok := <-answered:
				if answer := strings.ToLower(strings.TrimSpace(answers.Text())); ok && (answer == "y" || answer == "yes") {
					allowed = append(allowed, path)
				}
			case <-ctx.Done():
			}
		}
		return allowed
	}
	return Places{ask("an IMU", p.Buses), ask("a receiver", p.Ports)}
}

// Suggest probes the places, and writes settings for the first IMU and receiver that it finds to
// out, as TOML. What it finds at each place goes to log. It fails if there is nothing at any.
func Suggest(ctx context.Context, places Places, host Host, out, log io.Writer) error {
	var buses []config.Bus
	for _, path := range places.Buses {
		bus, err := config.ParseBus(path)
		if err != nil {
			return fmt.Errorf("--bus: %w", err)
		}
		buses = append(buses, bus)
	}
	// look returns the table that probe makes for the first of n places at which it makes one.
	look := func(name string, n int, probe func(ctx context.Context, i int, f *findings) string) (table string) {
		for i := 0; i < n && table == "" && ctx.Err() == nil; i++ {
			made, result := make(chan string, 1), make(chan findings, 1)
			ctx, cancel := limited(ctx)
			go func() {
				var f findings
				made <- probe(ctx, i, &f)
				result <- f
			}()
			for _, f := range await(ctx, name, result) {
				_, _ = fmt.Fprintln(log, f) // the settings are the result, and this is only their story
			}
			cancel()
			if len(made) > 0 {
				table = <-made
			}
		}
		return table
	}
	imuTable := look("imu", len(buses), func(ctx context.Context, i int, f *findings) string {
		return suggestIMU(ctx, buses[i], buses, host, f)
	})
	gnssTable := look("receiver", len(places.Ports), func(ctx context.Context, i int, f *findings) string {
		return suggestReceiver(ctx, places.Ports[i], host, f)
	})
	switch {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case imuTable == "" && gnssTable == "":
		return errors.New("no IMU and no receiver found: the lines above say what to do")
	case imuTable == "":
		imuTable = "\n[imu]\ndriver = \"none\"  # none was found; \"stream\" takes rows from another program\n"
	}
	const head = "# Suggested by navd doctor. Check the commented lines, and then run: navd doctor --config FILE\n\n" +
		"vehicle = \"handheld\"  # or car, rover, air, marine, underwater\n"
	if _, err := io.WriteString(out, head+imuTable+gnssTable); err != nil {
		return fmt.Errorf("standard output: %w", err)
	}
	return nil
}

func suggestIMU(ctx context.Context, bus config.Bus, allowed []config.Bus, host Host, f *findings) string {
	found, err := devices.Detect(host.Host, bus, 0)
	if err != nil {
		f.add(skip, "imu chip", "%v", err)
		return ""
	}
	s := config.IMU{Bus: bus}
	found.Apply(&s)
	lines := append(chipLines(found), fmt.Sprintf("bus = %q", bus.Path))
	if found.NeedsGyroBus {
		if s.GyroBus = devices.FindGyro(host.Host, allowed); s.GyroBus.Path != "" {
			lines = append(lines, fmt.Sprintf("gyro_bus = %q", s.GyroBus.Path))
		}
	}
	if readings := sampleIMU(ctx, s, host, f); readings.count > 0 {
		lines = append(lines, fmt.Sprintf("axes = %q  # forward, right, down: down is from gravity, and forward is a guess",
			checkup.SuggestAxes(readings.accel, imu.Axes{})))
	} else {
		lines = append(lines, `axes = "x,-y,-z"  # not measured: this is a chip that lies flat, z up, with x forward`)
	}
	return "\n[imu]\n" + strings.Join(lines, "\n") + "\n"
}

// chipLines returns the settings of the table [imu] that reach a chip on its bus.
func chipLines(found devices.Found) []string {
	lines := []string{fmt.Sprintf("driver = %q", found.Driver)}
	if found.Address != 0 {
		lines = append(lines, fmt.Sprintf("address = 0x%02X", found.Address))
	}
	if found.GyroAddress != 0 {
		lines = append(lines, fmt.Sprintf("gyro_address = 0x%02X", found.GyroAddress))
	}
	return lines
}

func suggestReceiver(ctx context.Context, port string, host Host, f *findings) string {
	r, err := surveyPort(ctx, host, port, link.Settings{Configure: true})
	switch {
	case err != nil:
		f.add(skip, "receiver", "%s: %v", port, err)
		return ""
	case r.Baud == 0:
		f.add(skip, "receiver", "%s: %s", port, noFrames)
		return ""
	}
	f.add(pass, "receiver", "%s on %s at %d bit/s", receiverName(&r), port, r.Baud)
	return fmt.Sprintf("\n[gnss]\ndevice = %q\nlever_arm = [0, 0, 0]  # m forward, right and down from the IMU to the antenna: measure it\n", port)
}
