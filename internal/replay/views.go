package replay

import (
	"navd/internal/engine"
	"navd/internal/geo"
	"navd/internal/record"
)

// viewer adds views to a replay's rows, as a stream does.
type viewer struct{ record.Layout }

// newViewer gives the views enu and ned about origin, or for nil about the first position.
func newViewer(views record.Views, origin *geo.Geodetic, noMono bool) viewer {
	v := viewer{record.Layout{Views: views, NoMono: noMono}}
	if origin != nil {
		v.Origin = record.NewOrigin(*origin)
	}
	return v
}

// see is called with each row before it is written.
func (v *viewer) see(s *engine.Solution) {
	if v.Origin == nil && s.Known.Has(engine.KnownHorizontal|engine.KnownHeight) {
		v.Origin = record.NewOrigin(s.Position)
	}
}
