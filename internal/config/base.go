package config

import (
	"net"
	"regexp"
	"strconv"
	"strings"

	"navd/internal/geo"
)

// The schemes of a caster's URL.
const (
	SchemeNTRIP    = "ntrip"
	SchemeNTRIPTLS = "ntrips"
)

// Base is the table [base]. It names the place of the password, and never holds it.
type Base struct {
	ECEF geo.Vec3 // m; zero: not given

	URL          Endpoint // zero: no corrections
	User         string
	PasswordFile string
	CAFile       string
	Forward      bool // to the receiver
	GGA          bool // tell a caster the position
}

// IsCaster reports whether the corrections come by NTRIP.
func (b *Base) IsCaster() bool {
	return b.URL.Network == SchemeNTRIP || b.URL.Network == SchemeNTRIPTLS
}

var (
	casterForm = regexp.MustCompile(`^([\w.-]+|\[[\w:.%]+\])(?::(\d+))?(?:/([\w.+~()-]{0,100}))?$`)
	secretForm = regexp.MustCompile(`(?i)@|passw|base\.user`)
)

// baseURL never quotes the text, as other programs take a password in it.
func (v value) baseURL() Endpoint {
	text := v.text()
	scheme, rest, _ := strings.Cut(text, "://")
	switch {
	case text == "":
	case strings.Contains(text, "@"):
		v.fail("must hold no user or password, as the URL is shown and logged: use base.user and base.password_file")
	case scheme == SchemeNTRIP || scheme == SchemeNTRIPTLS:
		if m := casterForm.FindStringSubmatch(rest); m != nil {
			if m[2] == "" {
				m[2] = map[string]string{SchemeNTRIP: "2101", SchemeNTRIPTLS: "443"}[scheme]
			}
			address := net.JoinHostPort(strings.Trim(m[1], "[]"), m[2])
			if _, port, ok := splitAddress(address); ok && port != 0 {
				return Endpoint{Network: scheme, Address: address, Mount: m[3]}
			}
		}
		v.fail(`must be %s://HOST:PORT/MOUNT with a port from 1 to 65535, such as "%[1]s://caster.example.org:2101/ROOF"`, scheme)
	case scheme == SchemeTCP:
		if host, port, ok := splitAddress(rest); ok && host != "" && port != 0 {
			return Endpoint{Network: scheme, Address: rest}
		}
		v.fail(`must be tcp://HOST:PORT to connect to, such as "tcp://192.168.1.20:5018"`)
	case scheme == SchemeSerial:
		return v.streamURL()
	default:
		v.fail("must be ntrip://HOST:PORT/MOUNT, ntrips://HOST:PORT/MOUNT, tcp://HOST:PORT or serial://PATH?baud=N")
	}
	return Endpoint{}
}

func (v value) user() string {
	user := v.text()
	if strings.Contains(user, ":") {
		v.fail("must hold no colon: the password goes into the file that base.password_file names")
	}
	return user
}

// passwordFile insists on the look of a path, so that a password is not taken for one, and logged.
func (v value) passwordFile() string {
	path, isText := v.data.(string)
	if !isText || path != "" && !strings.HasPrefix(strings.TrimLeft(path, "."), "/") {
		v.fail(`must be the path of a file that holds the password, beginning with "/" or "./"`)
	}
	return path
}

// withheld returns text for a message, unless it may hold a password.
func withheld(key, text string) string {
	if secretForm.MatchString(key + text) {
		return "the text"
	}
	return strconv.Quote(text[:min(len(text), maxCompared)])
}

// conflict returns a key that the others would leave without effect, and why.
func (b *Base) conflict(receiver string) (key, why string) {
	switch {
	case b.URL == (Endpoint{}):
	case b.CAFile != "" && b.URL.Network != SchemeNTRIPTLS:
		return "base.ca_file", "only ntrips:// uses TLS: change base.url, or leave this out"
	case b.User != "" && !b.IsCaster():
		return "base.user", "only a caster takes a user: give base.url as ntrip://, or leave this out"
	case b.PasswordFile != "" && b.User == "":
		return "base.password_file", "a password needs a user: set base.user"
	case b.URL.Address == receiver:
		return "base.url", "this is the receiver's own port: name that of the radio or the base"
	}
	return "", ""
}

func (d *document) base(b Base) {
	d.table("base")
	d.put("ecef", vector(b.ECEF, 1))
	if b.URL != (Endpoint{}) {
		d.put("url", quoted(b.URL.String()))
	}
	d.optional("user", quoted(b.User))
	d.optional("password_file", quoted(b.PasswordFile))
	d.optional("ca_file", quoted(b.CAFile))
	d.put("forward", strconv.FormatBool(b.Forward))
	d.put("gga", strconv.FormatBool(b.GGA))
}
