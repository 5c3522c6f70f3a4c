// Package invensense is the driver that the MPU family and the ICM-20948 share. They differ in
// their registers, but have the same ranges, a FIFO of bare frames, and an AKM magnetometer
// behind the chip's own I2C master.
package invensense

import (
	"slices"

	"navd/internal/imu"
	"navd/internal/imu/chip"
)

const (
	bytesPerSample = frameBytes + 2 // on the bus: a frame, and its share of the slow registers
	slowestHz      = 10             // twice the narrowest filter
)

// Menu returns what a part offers whose rates are baseHz/(1 + divider).
func Menu(part string, baseHz float64) chip.Menu {
	return chip.Menu{
		Part:   part,
		Rates:  chip.Divided(baseHz, slowestHz),
		AccelG: []chip.Range{{Full: 2, Code: 0}, {Full: 4, Code: 1}, {Full: 8, Code: 2}, {Full: 16, Code: 3}},
		GyroDegPerS: []chip.Range{
			{Full: 250, PerLSB: 1 / 131.0, Code: 0}, {Full: 500, PerLSB: 1 / 65.5, Code: 1},
			{Full: 1000, PerLSB: 1 / 32.8, Code: 2}, {Full: 2000, PerLSB: 1 / 16.4, Code: 3},
		},
	}
}

// Recipe is how one part is run.
type Recipe struct {
	Setup  chip.Setup // from the reset on; with Mag, it leaves the master running
	Layout Layout
	Mag    *AKM // nil if the part has none
	Master Master
	Notes  []string
}

// Core is an imu.Driver.
type Core struct {
	bus       *chip.Bus
	identity  chip.Identity
	opts      imu.Opts
	plan      chip.Plan
	recipeFor func(chip.Part, *chip.Plan) Recipe

	part   chip.Part
	setup  chip.Setup
	stream stream
}

// New returns a driver that runs the part it finds as recipeFor says.
func New(bus *chip.Bus, menu chip.Menu, id chip.Identity, opts imu.Opts, recipeFor func(chip.Part, *chip.Plan) Recipe) (*Core, error) {
	plan, err := menu.Choose(opts)
	if err != nil {
		return nil, err
	}
	if err := bus.Carry(&plan, bytesPerSample); err != nil {
		return nil, err
	}
	c := &Core{bus: bus, identity: id, opts: opts, plan: plan, recipeFor: recipeFor}
	c.stream = stream{bus: bus, plan: &c.plan}
	return c, nil
}

// Start implements imu.Driver.
func (c *Core) Start() (info imu.Info, err error) {
	if c.part, err = c.identity.Identify(c.bus, c.opts.AcceptID); err != nil {
		return imu.Info{}, err
	}
	recipe, sleep := c.recipeFor(c.part, &c.plan), chip.Sleeper(c.opts)
	if err := recipe.Setup.Apply(c.bus, sleep); err != nil {
		return imu.Info{}, err
	}
	info = c.plan.Info(c.part.Name, recipe.Layout.FIFOBytes/frameBytes, slices.Concat(c.identity.Notes(c.part), recipe.Notes)...)
	c.setup, c.stream = recipe.Setup, stream{bus: c.bus, plan: &c.plan, layout: recipe.Layout}
	if recipe.Mag != nil {
		r := newRelay(c.bus, recipe.Master, c.plan.Rate.Hz, sleep)
		if c.stream.compass = recipe.Mag.start(r); r.err != nil {
			return imu.Info{}, r.err
		}
		if info.HasMag = c.stream.compass != nil; info.HasMag {
			c.setup = slices.Concat(c.setup, c.stream.compass.setup)
		} else {
			info.Notes = append(info.Notes, "no working "+recipe.Mag.name+" magnetometer answers, so the chip runs as six-axis")
		}
	}
	if err := c.stream.flush(); err != nil {
		return imu.Info{}, err
	}
	c.stream.broken = false
	return info, nil
}

// Read implements imu.Driver.
func (c *Core) Read(into []imu.Reading) (imu.Burst, error) { return c.stream.read(into) }

// Check implements imu.Driver.
func (c *Core) Check() error {
	if err := c.identity.Confirm(c.bus, c.part); err != nil {
		return err
	}
	return c.setup.Check(c.bus)
}
