package replay

import "navd/internal/engine"

// Observer looks on at a replay's forward pass. What it is shown is valid only during the call.
type Observer interface {
	// Begin comes first, with the engine's configuration and a way to ask for its status.
	Begin(cfg engine.Config, status func() engine.Status)
	// Input shows an event that the engine has just taken in.
	Input(ev *engine.Event)
	// Row shows a row of the solution, after the input that gave it.
	Row(row *engine.Solution)
}
