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
