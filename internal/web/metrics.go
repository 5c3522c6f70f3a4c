package web

import (
	"net/http"
	"strconv"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"navd/internal/status"
)

func metricsHandler(source Source) http.Handler {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collector{source}, collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return promhttp.HandlerFor(registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

// collector turns one report into the metrics of one scrape. The position is not among
// them, since metrics tend to be kept for long and shown widely.
type collector struct{ source Source }

// Describe describes nothing, which lets the metrics vary with the report.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	r, m := c.source.Report(), metrics{out: out}
	m.with("version", r.Version).flag("build_info", "The version.", true)
	m.gauge("uptime_seconds", "Time since the start.", r.UptimeS)
	m.flag("healthy", "Whether there is a fresh position within output.max_sigma.", r.Healthy)
	m.solution(&r.Solution)
	for i := range r.Sensors {
		m.with("sensor", r.Sensors[i].Name).sensor(&r.Sensors[i])
	}
	for i := range r.Aids {
		m.with("aid", r.Aids[i].Name).aid(&r.Aids[i])
	}
	for _, v := range r.Learned {
		for i, x := range v.Values {
			value := m.with("name", v.Name).with("unit", v.Unit).with("index", strconv.Itoa(i))
			value.gauge("learned", "What the filter has learned.", x)
			value.gauge("learned_sigma", "The standard deviation of what the filter has learned.", v.SigmaOf(i))
		}
	}
	m.with("source", r.Clock.Source).flag("clock_info", "What the clock follows.", true)
	m.gauge("clock_drift_ppm", "How much faster the host's clock runs.", r.Clock.DriftPPM)
	m.gauge("clock_jitter_seconds", "Scatter of what the clock follows.", r.Clock.JitterS)
	m.gauge("satellites_in_view", "Satellites that the receiver lists.", status.Number(len(r.Satellites)))
	if r.Fix != nil {
		m.gauge("satellites_used", "Satellites in the last fix.", r.Fix.Satellites)
	}
	for _, o := range r.Outputs {
		m.with("output", o.Name).counter("output_sent", "What an output has delivered.", o.Sent)
		m.with("output", o.Name).counter("output_lost", "What an output has lost.", o.Lost)
	}
	for _, n := range r.Counters {
		m.with("cause", n.Name).counter("dropped", "What the daemon has dropped.", n.Total)
	}
}

// metrics sends metrics that share some labels.
type metrics struct {
	out           chan<- prometheus.Metric
	names, values []string
}

func (m metrics) solution(s *status.Solution) {
	m.with("mode", s.Mode).with("fix", s.Fix).flag("solution_info", "The mode and the kind of fix.", true)
	m.counter("rows", "Rows of the solution.", s.Rows)
	m.counter("resets", "Times that the solution has stepped on purpose.", uint64(s.Resets))
	m.gauge("row_age_seconds", "Time since the newest row.", s.RowAgeS)
	m.gauge("position_age_seconds", "Time since the last accepted position.", s.AgeS+s.RowAgeS)
	m.gauge("horizontal_sigma_meters", "Standard deviation of the horizontal position.", s.SigmaM)
	m.gauge("vertical_sigma_meters", "Standard deviation of the height.", s.SD)
	m.gauge("yaw_sigma_degrees", "Standard deviation of the heading.", s.SYawDeg)
}

func (m metrics) sensor(s *status.Sensor) {
	m.flag("sensor_up", "Whether a sensor is neither down nor silent.", !s.Failing())
	m.gauge("sensor_age_seconds", "Time since a sensor's last input.", s.AgeS)
	m.gauge("sensor_rate_hertz", "A sensor's recent rate.", s.RateHz)
	m.counter("sensor_inputs", "Inputs from a sensor.", s.Inputs)
	m.counter("sensor_bad", "Rows, frames or samples skipped.", s.Bad)
	m.counter("sensor_faults", "Times that a sensor went down.", s.Faults)
	for _, n := range s.Counters {
		m.with("event", n.Name).counter("sensor_events", "A sensor's own counters.", n.Total)
	}
}

func (m metrics) aid(a *status.Aid) {
	for outcome, n := range map[string]uint64{
		"accepted": a.Accepted, "deweighted": a.Deweighted, "rejected": a.Rejected, "reset": a.Resets, "late": a.Late,
	} {
		m.with("outcome", outcome).counter("aid_measurements", "Measurements, by what became of them.", n)
	}
	m.gauge("aid_age_seconds", "Time since an aid was last used.", a.AgeS)
	m.gauge("aid_nis", "Normalized innovation squared of the last measurement, for each row.", a.NIS)
}

func (m metrics) with(name, value string) metrics {
	n := len(m.names)
	return metrics{m.out, append(m.names[:n:n], name), append(m.values[:n:n], status.Printable(value))}
}

// gauge leaves out a value that is not known.
func (m metrics) gauge(name, help string, x status.Number) {
	if x.Known() {
		m.send(name, help, prometheus.GaugeValue, float64(x))
	}
}

func (m metrics) flag(name, help string, set bool) {
	var x status.Number
	if set {
		x = 1
	}
	m.gauge(name, help, x)
}

func (m metrics) counter(name, help string, n uint64) {
	m.send(name+"_total", help, prometheus.CounterValue, float64(n))
}

func (m metrics) send(name, help string, kind prometheus.ValueType, x float64) {
	m.out <- prometheus.MustNewConstMetric(prometheus.NewDesc("navd_"+name, help, m.names, nil), kind, x, m.values...)
}
