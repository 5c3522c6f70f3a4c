package config

import (
	"strings"
	"testing"
)

func TestBaseURLs(t *testing.T) {
	for text, want := range map[string]string{
		"ntrip://example.org/A_1": "ntrip://example.org:2101/A_1", "ntrips://[::1]/A": "ntrips://[::1]:443/A",
		"ntrip://example.org:80/": "ntrip://example.org:80", "tcp://example.org:5018": "tcp://example.org:5018",
		"serial:///dev/radio": "serial:///dev/radio?baud=115200",
	} {
		s := mustLoad(t, "", "base.url="+text)
		if roundTrip(t, s); s.Base.URL.String() != want {
			t.Errorf("%s reads as %v", text, s.Base.URL)
		}
	}
}

func TestBadBaseSettingsAreRefusedWithoutThePassword(t *testing.T) {
	for sets, want := range map[string]string{
		"base.url=ntrip://me:hunter2@h/A":             "no user or password",
		"base.url=me:hunter2@h/A":                     "no user or password",
		`base.url="ntrip://me:hunter2@h/A`:            "no TOML value",
		"ntrip://me:hunter2@h/A":                      "not key=value",
		"base.url=ntrip://h/A?password=hunter2":       "ntrip://HOST:PORT/MOUNT",
		"base.url=ntrip://h/A:hunter2":                "ntrip://HOST:PORT/MOUNT",
		"base.url=ntrip://h:65536/A":                  "from 1 to 65535",
		"base.url=tcp://:5018":                        "to connect to",
		"base.url=http://h/hunter2":                   "ntrips://",
		"base.user=me:hunter2":                        "no colon",
		"base.password=hunter2":                       "base.password_file",
		"base.password_file=hunter2":                  "the path of a file",
		"base.url=ntrip://h/A base.password_file=./p": "needs a user",
		"base.url=ntrip://h/A base.ca_file=ca.pem":    "only ntrips://",
		"base.url=tcp://h:1 base.user=me":             "only a caster",
		"base.url=serial:///dev/a gnss.device=/dev/a": "the receiver's own port",
	} {
		_, err := Load("", strings.Fields(sets))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: %v", sets, err)
		}
	}
}
