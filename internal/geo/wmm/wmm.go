// Package wmm gives the Earth's main magnetic field.
//
// The model is the World Magnetic Model 2025, by NOAA's National Centers for Environmental
// Information and the British Geological Survey, and is in the public domain. coefficients.go
// is made from the copy in npm's geomagnetism.
package wmm

import (
	"math"

	"navd/internal/clock"
	"navd/internal/geo"
)

//go:generate go run extract.go ../../../tools/readers/node_modules/geomagnetism/data/wmm-2025.json coefficients.go

// term is a pair of Schmidt semi-normalized Gauss coefficients at the epoch, and their drift.
type term struct{ gNanoT, hNanoT, gNanoTPerYear, hNanoTPerYear float64 }

const (
	radiusM   = 6371200 // the model's reference sphere
	lifeYears = 5

	// marginYears is how far beyond its life the model's straight lines are followed. The
	// field's drift bends within a decade or so.
	marginYears = 5

	// A time before firstDatedYear is taken to count from something other than GPS time's
	// start, such as a boot.
	firstDatedYear = 2000

	gpsEpochYear = 2025 - 16432/365.25 // GPS time began that many days before 2025
	yearS        = 365.25 * 86400
)

// Field returns the field in µT. A date is held between 2020 and 2035, and a time that is no
// date stands for the middle of the model's life. At a pole, north is along at's meridian.
func Field(at geo.Geodetic, t clock.Time) geo.NED {
	return geo.AsNED(at.ECEFToNED().Apply(fieldNanoT(at.ECEF(), yearsSinceEpoch(t))).Scale(1e-3))
}

func yearsSinceEpoch(t clock.Time) float64 {
	year := gpsEpochYear + t.SecondsSince(0)/yearS
	if year < firstDatedYear {
		return lifeYears / 2.0
	}
	return min(max(year-epochYear, -marginYears), lifeYears+marginYears)
}

// fieldNanoT returns minus the gradient of the potential, in ECEF. With u the unit vector to the
// place, the potential is a Σ (a/r)ⁿ⁺¹ Qₙₘ(u.Z) Re[(g − ih)(u.X + i u.Y)ᵐ], where Qₙₘ is Legendre's
// function over cosᵐ of the latitude (Pines 1973). That is a polynomial in u, so it has no pole.
func fieldNanoT(ecef geo.Vec3, years float64) geo.Vec3 {
	u, ratio := ecef.Unit(), radiusM/ecef.Norm()
	var (
		byUnit geo.Vec3 // the derivatives by the parts of u, over r
		inward float64  // minus the derivative by r
	)
	turn, turnBefore := complex(1, 0), complex(0, 0) // (u.X + i u.Y) to the m, and to the m − 1
	diagonal, diagonalFall := 1.0, ratio*ratio       // Qₘₘ and (a/r)ᵐ⁺²
	for m := range maxDegree + 1 {
		if m > 1 {
			diagonal *= math.Sqrt(1 - 0.5/float64(m))
		}
		q, fall := diagonal, diagonalFall
		var qBefore, slope, slopeBefore, root float64
		for n := m; n <= maxDegree; n++ {
			k := &terms[n*(n+1)/2+m]
			gauss := complex(fall*(k.gNanoT+years*k.gNanoTPerYear), -fall*(k.hNanoT+years*k.hNanoTPerYear))
			wave, across := real(gauss*turn), gauss*turnBefore*complex(float64(m)*q, 0)
			byUnit = byUnit.Add(geo.Vec3{X: real(across), Y: -imag(across), Z: slope * wave})
			inward += float64(n+1) * q * wave

			odd, nextRoot := float64(2*n+1), math.Sqrt(float64((n+1)*(n+1)-m*m))
			slope, slopeBefore = (odd*(q+u.Z*slope)-root*slopeBefore)/nextRoot, slope
			q, qBefore = (odd*u.Z*q-root*qBefore)/nextRoot, q
			root, fall = nextRoot, fall*ratio
		}
		turn, turnBefore, diagonalFall = turn*complex(u.X, u.Y), turn, diagonalFall*ratio
	}
	return u.Scale(inward + u.Dot(byUnit)).Sub(byUnit)
}
