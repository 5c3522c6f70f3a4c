package fieldlog

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protodesc"
	"google.golang.org/protobuf/types/descriptorpb"

	"navd/internal/clock"
	"navd/internal/config"
	"navd/internal/engine"
	"navd/internal/fieldlog/store"
	"navd/internal/geo"
	"navd/internal/gnss"
	"navd/internal/mcap"
	"navd/internal/output"
	"navd/internal/record"
	"navd/internal/sensor"
	"navd/internal/testenv"
)

// version1 is 8 s of the scenario demo at 25 Hz. It stands for the logs that users
// have, so it is never made again.
const version1 = "testdata/version1.mcap"

func csvOf(row *output.Row) string {
	return string(new(record.Layout).AppendCSV(nil, &row.Solution, row.Mono, !row.TimeUnknown))
}

func roundTrip(t *testing.T, m Message) Message {
	t.Helper()
	var c codec
	c.message(&m)
	// A later navd may add fields, also beyond those that this one has room for.
	data := protowire.AppendString(protowire.AppendTag(c.data, maxField, protowire.BytesType), "new")
	must(t, c.parse(protowire.AppendFixed32(protowire.AppendTag(data, 900, protowire.Fixed32Type), 7)))
	back := Message{Topic: m.Topic}
	c.message(&back)
	return back
}

// fill gives every field a random value, so that one which the format lacks shows.
func fill(v reflect.Value, random *rand.Rand) {
	switch {
	case v.Type() == reflect.TypeFor[gnss.Sat]():
		v.Set(reflect.ValueOf(gnss.Sat{System: gnss.System(random.IntN(int(gnss.Systems))), PRN: uint8(1 + random.IntN(gnss.MaxPRN))}))
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		fill(v.Elem(), random)
	case v.Kind() == reflect.Slice:
		n := random.IntN(4)
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		fallthrough
	case v.Kind() == reflect.Array:
		for i := range v.Len() {
			fill(v.Index(i), random)
		}
	case v.Kind() == reflect.Struct:
		for i := range v.NumField() {
			fill(v.Field(i), random)
		}
	case v.Type() == reflect.TypeFor[gnss.Quality]():
		v.SetUint(random.Uint64N(uint64(gnss.Fixed) + 1))
	case v.CanFloat():
		v.SetFloat([]float64{random.NormFloat64(), math.Copysign(0, -1), 0, 5e-324, math.Inf(1)}[random.IntN(5)])
	case v.CanInt():
		v.SetInt(int64(random.Uint64()))
	case v.CanUint():
		v.SetUint(random.Uint64())
	case v.Kind() == reflect.String:
		v.SetString("a name")
	default:
		v.SetBool(random.IntN(2) == 0)
	}
}

func spell(m Message) string {
	view := m.Input.Event.View
	m.Input.Event.View = nil
	return fmt.Sprintf("%#v %#v", m, view)
}

func TestEveryFieldComesBackBitForBit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		var all Input
		status := Message{Topic: TopicAid}
		fill(reflect.ValueOf(&all).Elem(), random)
		fill(reflect.ValueOf(&status.Aid).Elem(), random)
		messages, e := []Message{status}, all.Event
		for kind, ev := range [len(inputKinds)]engine.Event{
			engine.KindIMU: {IMU: e.IMU}, engine.KindFix: {Fix: e.Fix}, engine.KindWheel: {Wheel: e.Wheel},
			engine.KindRanges: {Fix: e.Fix, View: e.View},
		} {
			ev.Kind, ev.Timeline = engine.Kind(kind), e.Timeline
			all.Event = ev
			messages = append(messages, Message{Topic: topicOf(&ev), Input: all})
		}
		for kind := range sensor.Kinds {
			all.Event = engine.Event{Kind: engine.KindReading, Timeline: e.Timeline, Reading: sensor.Reading{Time: e.Reading.Time, Kind: kind}}
			for i := range kind.Spec().Columns {
				if e.Reading.Has(i) {
					all.Event.Reading.Set(i, e.Reading.Values[i])
				}
			}
			messages = append(messages, Message{Topic: topicOf(&all.Event), Input: all})
		}
		for _, m := range messages {
			// The text tells −0 from 0, which == does not.
			if got, want := spell(roundTrip(t, m)), spell(m); got != want {
				t.Fatalf("got  %s\nwant %s", got, want)
			}
		}
	}
}

func TestARowKeepsTheDigitsOfTheStream(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	x := func(limit float64) float64 {
		return limit * (2*random.Float64() - 1) * []float64{1, 1, 1e-7, 0}[random.IntN(4)]
	}
	ned := func(limit float64) geo.NED { return geo.NED{N: x(limit), E: x(limit), D: x(limit)} }
	euler := func() geo.Euler { return geo.Euler{RollRad: x(math.Pi), PitchRad: x(1.5), YawRad: x(math.Pi)} }
	for range 20000 {
		row := output.Row{Mono: clock.Mono(random.Int64N(1e15)), TimeUnknown: random.IntN(4) == 0, Solution: engine.Solution{
			Time:     clock.Time(random.Int64N(2e18)),
			Position: geo.Geodetic{LatRad: x(1.5), LonRad: x(6), HeightM: x(2e4)}, Velocity: ned(300), Attitude: euler(),
			PositionSigma: ned(1e6), VelocitySigma: ned(10), AttitudeSigma: euler(), AgeS: x(1e4), Resets: random.Uint32N(3),
			Known: engine.Known(random.Uint32()), Mode: engine.Mode(random.IntN(5)), Fix: gnss.Quality(random.IntN(6)), Waiting: engine.Waiting(random.IntN(5)),
		}}
		m := roundTrip(t, Message{Topic: TopicSolution, logged: logRow(&row)})
		if back := m.logged.row(); csvOf(&back) != csvOf(&row) {
			t.Fatalf("got  %swant %s", csvOf(&back), csvOf(&row))
		}
	}
}

func TestVersion1OpensWhole(t *testing.T) {
	c := mustRead(t, version1)
	settings, err := config.Parse(version1, c.Settings, nil)
	must(t, err)
	if c.Build != (Build{"simulated", "amd64"}) || c.Run != 1 || c.Part != 1 || settings.GNSS.LeverBody != (geo.Vec3{X: 0.2, Z: -0.4}) {
		t.Errorf("header %+v", c.Header)
	}
	got := fmt.Sprintf("%d inputs, %d rows, %d bytes, %d aids, gaps %v, warnings %v\n%v\n%v\n%s", len(c.inputs), len(c.rows), len(c.bytes),
		len(c.aids), c.gaps, c.warnings, c.inputs[len(c.inputs)-2].Event.IMU.AccelMPerS2, c.inputs[slices.IndexFunc(c.inputs, func(in Input) bool { return in.Event.Kind == engine.KindFix })].Event.Fix.Position, csvOf(&c.rows[len(c.rows)-1]))
	const want = `241 inputs, 201 rows, 6240 bytes, 40 aids, gaps [], warnings []
{0.026641637205166446 1.7379417482622 -9.850117538238564}
{0.8272860919901024 0.14835301400799275 450.4324173266068}
1433073608.000000,47.400040176,8.500097750,450.0054,-0.9376,2.3318,0.0012,0.0283,-0.2324,112.1795,0.0096,0.0082,0.0113,0.0200,0.0198,0.0115,0.1902,0.1865,0.7683,aided,fixed,0,0.156,,108.000000
`
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

// fieldsOf returns a schema's fields, once Google's library has found it valid.
func fieldsOf(t *testing.T, schema *mcap.Schema) []*descriptorpb.FieldDescriptorProto {
	t.Helper()
	var set descriptorpb.FileDescriptorSet
	must(t, proto.Unmarshal(schema.Data, &set))
	_, err := protodesc.NewFiles(&set)
	must(t, err)
	return set.GetFile()[0].GetMessageType()[0].GetField()
}

func TestNoFieldOfVersion1HasChanged(t *testing.T) {
	data, err := os.ReadFile(version1)
	must(t, err)
	old, err := mcap.NewReader(bytes.NewReader(data))
	must(t, err)
	_, err = old.Next()
	must(t, err)
	_, err = old.Next() // a message, by when all the schemas have passed
	must(t, err)
	now := map[string][]*descriptorpb.FieldDescriptorProto{}
	for topic := range topicCount {
		schema, err := topic.schema()
		must(t, err)
		now[schema.Name] = fieldsOf(t, &schema)
	}
	for id := range uint16(7) {
		schema := old.Schema(id + 1)
		for _, was := range fieldsOf(t, schema) {
			if !slices.ContainsFunc(now[schema.Name], func(is *descriptorpb.FieldDescriptorProto) bool {
				return is.GetName() == was.GetName() && is.GetNumber() == was.GetNumber() && is.GetType() == was.GetType()
			}) {
				t.Errorf("%s has lost the field %v", schema.Name, was)
			}
		}
	}
}

func TestMcapCoreReadsAViewAndAReading(t *testing.T) {
	var got struct {
		Topics struct {
			Ranges []struct {
				Sats    string
				Range   []float64
				HasRate []bool   `json:"has_rate"`
				Arc     []string `json:"arc_2"`
			} `json:"/input/ranges"`
			Heading []struct {
				YawRad float64 `json:"yaw_rad"`
			} `json:"/input/heading"`
		}
	}
	must(t, json.Unmarshal(testenv.Node(t, "testdata/read.cjs", "testdata/version2.mcap"), &got))
	if h := got.Topics.Heading; len(h) != 4 || h[0].YawRad != 1.5765418451049005 {
		t.Errorf("headings %v", h)
	}
	view := got.Topics.Ranges[0]
	for i, s := range mustRead(t, "testdata/version2.mcap").inputs[0].Event.View.Sights {
		if strings.Fields(view.Sats)[i] != s.Sat.String() || view.Range[i] != s.RangeM || view.HasRate[i] != s.HasRate || view.Arc[i] != fmt.Sprint(s.Links[1].Arc) {
			t.Fatalf("sight %d is %+v, but read as %+v", i, s, view)
		}
	}
}

func TestMcapCoreGivesBackWhatWasLogged(t *testing.T) {
	r := newRig(t, store.OS{})
	r.play(t, demo(8, 50), nil)
	var got struct {
		Header map[string]string
		Topics map[string][]map[string]any // 64-bit integers come as text
	}
	must(t, json.Unmarshal(testenv.Node(t, "testdata/read.cjs", r.stop(t)[0]), &got))
	if got.Header["format_version"] != "2" || got.Header["settings"] != string(r.header.Settings) {
		t.Errorf("header %v", got.Header)
	}
	next := func(topic string, want map[string]any) {
		t.Helper()
		if len(got.Topics[topic]) == 0 {
			t.Fatalf("%s has too few messages", topic)
		}
		for name, value := range want {
			if have := got.Topics[topic][0][name]; have != value {
				t.Fatalf("%s: %s is %v, want %v", topic, name, have, value)
			}
		}
		got.Topics[topic] = got.Topics[topic][1:]
	}
	for _, in := range r.inputs {
		want := map[string]any{"number": fmt.Sprint(in.Number), "t_ns": fmt.Sprint(int64(*in.Event.Time())),
			"arrival_ns": fmt.Sprint(int64(in.Arrival)), "correction": fmt.Sprint(in.Correction)}
		if s, f := in.Event.IMU, in.Event.Fix; in.Event.Kind == engine.KindIMU {
			want["ax"], want["az"], want["gy"] = s.AccelMPerS2.X, s.AccelMPerS2.Z, s.GyroRadPerS.Y
		} else {
			want["lon_rad"], want["ve"], want["sd"], want["fix"], want["has_h"] = f.Position.LonRad, f.Velocity.E, f.PositionSigma.D, "fixed", true
		}
		next(topicOf(&in.Event).label().name, want)
	}
	track := got.Topics["/track"]
	for _, row := range r.rows {
		cells, want := strings.Split(csvOf(&row), ","), map[string]any{"mode": row.Mode.String()}
		for i, name := range []string{"lat_e9", "lon_e9", "h_e4", "vn_e4", "ve_e4", "vd_e4", "roll_e4", "pitch_e4", "yaw_e4", "sn_e4"} {
			want[name] = nil
			if n, err := strconv.ParseInt(strings.Replace(cells[i+1], ".", "", 1), 10, 64); err == nil {
				want[name] = fmt.Sprint(n)
			}
		}
		next("rows", want)
		if p := row.PositionCov; len(track) > 0 && track[0]["latitude"] == row.Position.LatRad/geo.Degree && track[0]["altitude"] == row.Position.HeightM {
			if enu := track[0]["position_covariance"].([]any); enu[0] != p[1].Y || enu[4] != p[0].X || enu[2] != -p[1].Z {
				t.Fatalf("covariance %v for %v", enu, p)
			}
			track = track[1:]
		}
	}
	var received []byte
	for _, piece := range got.Topics["/receiver"] {
		data, err := base64.StdEncoding.DecodeString(piece["data"].(string))
		must(t, err)
		received = append(received, data...)
	}
	aids := got.Topics["/aids"]
	last := r.filter().Aids
	if points := len(got.Topics["/track"]); points < 35 || len(track) > 0 || !bytes.Equal(received, r.bytes) ||
		aids[len(aids)-len(last)]["accepted"] != fmt.Sprint(last[0].Accepted) {
		t.Errorf("%d points with %d off the track, %d of %d bytes, aids %v", points, len(track), len(received), len(r.bytes), aids)
	}
}

// The sample is a base's position and a differential view from the scenario demo, and then the
// wheels of 1 s of the scenario encoders, driving at 1 m/s. Four simulated readings of each kind follow.
func TestVersion2HoldsTicksRangesAndReadings(t *testing.T) {
	c := mustRead(t, "testdata/version2.mcap")
	if last := c.inputs[50].Event.Wheel; len(c.inputs) != 79 || len(c.warnings) > 0 || !last.Counts || last.LeftTicks != 3196 || last.RightTicks != 3294 {
		t.Errorf("%d inputs, the last %+v, warnings %v", len(c.inputs), last, c.warnings)
	}
	want := sensor.Reading{Time: 1433073600006500000, Kind: sensor.LBL, Given: 3, Values: [sensor.MaxValues]float64{2, 0.5972472465807902}}
	if !slices.ContainsFunc(c.inputs, func(in Input) bool { return in.Event.Reading == want }) {
		t.Errorf("%+v is missing", want)
	}
	ev := c.inputs[0].Event
	if ev.Kind != engine.KindRanges || ev.Fix.Quality != gnss.Fixed || !ev.View.Differential || len(ev.View.Sights) != 25 || len(c.base) != 25 {
		t.Fatalf("%+v, with %d bytes of the base", ev, len(c.base))
	}
	if s := ev.View.Sights[1]; s.Sat.String() != "E01" || s.RangeM != 23751589.496803973 || s.VelECEF.Z != 1423.3786026422008 || !s.HasRate ||
		s.Links[1] != (gnss.Link{Band: '7', WavelengthM: 0.2483493695843067, CodeM: 23751586.198322035, PhaseM: 23751494.103597764, CN0DBHz: 47, Arc: 4}) {
		t.Errorf("the second sight is %+v", s)
	}
}
