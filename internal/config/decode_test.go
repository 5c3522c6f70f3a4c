package config

import (
	"reflect"
	"strings"
	"testing"
)

func TestSavedSettingsReadAsTheCleanOnes(t *testing.T) {
	const clean = "vehicle = 'car'\n[imu]\naxes = 'x,-y,-z'\n[log]\nenabled = false\n"
	want := mustLoad(t, clean)
	for name, text := range map[string]string{
		"UTF-16":    strings.Join(strings.Split(clean, ""), "\x00") + "\x00",
		"code page": "# 5 \xb0C\n" + clean,
		"CR":        strings.ReplaceAll(clean, "\n", "\r"),
		"web page":  "# the rig's\n" + strings.ReplaceAll(clean, " ", "\u00a0"),
		"capitals":  strings.ToUpper(clean) + "[imu]\n",
	} {
		if got := mustLoad(t, text); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v", name, got)
		}
	}
	if _, err := loadText(t, "[LOG]\rENABLED = TRUE\r[IMU]\rRATE = 1"); err == nil || !strings.Contains(err.Error(), ":4: imu.rate") {
		t.Errorf("got %v, want an error on line 4", err)
	}
}

func TestNoBreakSpacesStayWithinText(t *testing.T) {
	for _, quote := range []string{`"`, `'`, `"""`, `'''`} {
		if s := mustLoad(t, "log.dir\u00a0=\u00a0"+quote+"/a#\u00a0b"+quote+"\u00a0# it's\n"); s.Log.Dir != "/a#\u00a0b" {
			t.Errorf("within %s: got %q", quote, s.Log.Dir)
		}
	}
}

func TestANumberInQuotesIsToldAsSuch(t *testing.T) {
	if _, err := loadText(t, "filter.max_delay = '0.5'\n"); err == nil || !strings.HasSuffix(err.Error(), `not "0.5": write a number with no quotes`) {
		t.Errorf("got %v", err)
	}
}
