package daemon

import (
	"slices"
	"time"

	"navd/internal/aid"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/gnss/nmea"
	"navd/internal/status"
)

const (
	// skyStaleAfter outlasts a receiver that lists its satellites at every tenth second.
	skyStaleAfter = 15 * time.Second

	// verdictsHold is how far the filter may lag a view: its delay, and an epoch at 1 Hz.
	verdictsHold = 3 * time.Second
)

var skySystems = [gnss.Systems]nmea.System{gnss.GPS: nmea.GPS, gnss.Galileo: nmea.Galileo, gnss.BeiDou: nmea.BeiDou, gnss.QZSS: nmea.QZSS}

// coupling says whether raw measurements or a fix came last.
func coupling(s *moment) string {
	_, fixAt := s.lastFix()
	for i := range s.Sources {
		if at := s.Sources[i].SightsAt; at != 0 && at >= fixAt {
			return status.CouplingTight
		}
	}
	if fixAt == 0 {
		return ""
	}
	return status.CouplingLoose
}

func satellites(s *moment) []status.Satellite {
	list := []status.Satellite{}
	for i := range s.Sources {
		source := &s.Sources[i]
		if source.Down {
			continue
		}
		var own []status.Satellite
		if s.at.Sub(source.SkyAt) <= skyStaleAfter {
			own = listed(source.Sky)
		}
		if source.SightsAt != 0 && source.SightsAt >= source.LastFixAt && s.at.Sub(source.SightsAt) <= skyStaleAfter {
			own = withSights(own, source, &s.Filter.Satellites)
		}
		list = append(list, own...)
	}
	return list
}

// listed describes the satellites as the receiver does.
func listed(sky []nmea.Satellite) (list []status.Satellite) {
	for _, sat := range sky {
		list = append(list, status.Satellite{
			System: sat.System.String(), ID: sat.ID, Used: sat.Used, CN0DBHz: status.If(sat.CN0DBHz > 0, sat.CN0DBHz),
			ElevationDeg: status.If(sat.HasDirection, sat.ElevationDeg), AzimuthDeg: status.If(sat.HasDirection, sat.AzimuthDeg),
			ResidualM: status.Unknown(),
		})
	}
	return list
}

// withSights puts navd's use of each satellite in place of the receiver's: the filter's
// verdict, or while the filter judges none, that of the single point solution.
func withSights(list []status.Satellite, source *SourceStatus, verdicts *aid.Verdicts) []status.Satellite {
	for i := range list {
		list[i].Used = false
	}
	var judged []aid.Verdict
	if source.SightsTime.Sub(verdicts.Time).Abs() <= verdictsHold {
		judged = verdicts.Of[:verdicts.N]
	}
	for i := range source.Sights {
		sight := &source.Sights[i]
		sat := status.Satellite{
			System: skySystems[sight.Sat.System].String(), ID: int(sight.Sat.PRN), CN0DBHz: status.If(sight.CN0DBHz > 0, sight.CN0DBHz),
			ElevationDeg: status.Number(sight.ElevationRad / geo.Degree), AzimuthDeg: status.Number(geo.WrapAngle(sight.AzimuthRad) / geo.Degree),
			ResidualM: status.If(sight.ResidualM != 0, sight.ResidualM), Rejected: sight.Excluded,
		}
		if sat.AzimuthDeg < 0 {
			sat.AzimuthDeg += 360
		}
		if j := slices.IndexFunc(judged, func(v aid.Verdict) bool { return v.Sat == sight.Sat }); j >= 0 {
			sat.ResidualM, sat.Rejected = status.Number(judged[j].ResidualM), !judged[j].Used
		}
		sat.Used = !sat.Rejected
		if j := slices.IndexFunc(list, func(s status.Satellite) bool {
			return s.System == sat.System && prnOf(s.ID, sight.Sat.System) == sat.ID
		}); j >= 0 {
			list[j] = sat
		} else {
			list = append(list, sat)
		}
	}
	return list
}

// prnOf undoes NMEA's numbering, which may count QZSS from 193, and Galileo and BeiDou from a hundred.
func prnOf(id int, system gnss.System) int {
	const beforeQZSS, block = 192, 100
	switch {
	case system == gnss.QZSS && id > beforeQZSS:
		return id - beforeQZSS
	case system == gnss.Galileo || system == gnss.BeiDou:
		return id % block
	}
	return id
}
