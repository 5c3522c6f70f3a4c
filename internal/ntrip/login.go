package ntrip

import (
	"encoding/base64"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const (
	credentialName   = "ntrip-password" // in systemd's LoadCredential
	maxPasswordBytes = 1024
)

// login is read anew for each connection, so a corrected password needs no restart.
type login struct{ user, password string }

func (c *Client) login() (login, error) {
	l := login{user: c.Base.User}
	path, origin := c.Base.PasswordFile, "base.password_file"
	if dir := os.Getenv("CREDENTIALS_DIRECTORY"); path == "" && dir != "" {
		path, origin = filepath.Join(dir, credentialName), "the credential "+credentialName
	}
	if path == "" || l.user == "" {
		return l, nil
	}
	text, err := readSmall(path, maxPasswordBytes)
	if c.Base.PasswordFile == "" && errors.Is(err, fs.ErrNotExist) {
		return l, nil // the unit has other credentials
	}
	if err != nil {
		return l, fmt.Errorf("%s: %w", origin, err)
	}
	l.password = strings.TrimRight(strings.TrimPrefix(string(text), "\ufeff"), "\r\n")
	if strings.Contains(l.password, "\n") {
		return l, fmt.Errorf("%s: %s has several lines: leave only the password", origin, path)
	}
	return l, nil
}

// readSmall refuses a pipe or a device, which could hold the caller for good.
func readSmall(path string, limit int64) (data []byte, err error) {
	info, err := os.Stat(path)
	if err == nil && (!info.Mode().IsRegular() || info.Size() > limit) {
		return nil, fmt.Errorf("%s is not a plain file of at most %d KiB: correct the path", path, limit>>10)
	}
	if data, err = os.ReadFile(path); err != nil {
		return nil, fmt.Errorf("%w: check the path, and that navd's user may read it", err)
	}
	return data, nil
}

func (l login) basic() string {
	return base64.StdEncoding.EncodeToString([]byte(l.user + ":" + l.password))
}

// showsIn reports whether text gives the password away.
func (l login) showsIn(text string) bool {
	has := func(secret string) bool { return strings.Contains(text, strings.TrimRight(secret, "=")) }
	return l.password != "" && (has(l.password) || has(l.basic()) || has(base64.StdEncoding.EncodeToString([]byte(l.password))))
}

// refused is the error for a caster's 401.
func (l login) refused() error {
	switch {
	case l.user == "":
		return errors.New("the caster wants a user and a password: set base.user and base.password_file")
	case l.password == "":
		return errors.New("the caster wants a password: set base.password_file, or load the systemd credential " + credentialName)
	}
	return errors.New("the caster refused the user or the password: check base.user and the password, and that the account covers this mount point")
}
