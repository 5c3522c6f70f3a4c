package ntrip

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"go.bug.st/serial"

	"navd/internal/config"
)

// maxCABytes is several times a system's whole bundle.
const maxCABytes = 2 << 20

// open returns the corrections' bytes, and the way back. The end of ctx closes both.
func (c *Client) open(ctx context.Context) (body io.Reader, line io.Writer, err error) {
	switch url := c.Base.URL; url.Network {
	case config.SchemeSerial:
		port, err := serial.Open(url.Address, &serial.Mode{BaudRate: url.Baud})
		if err != nil {
			return nil, nil, fmt.Errorf("cannot open the port (%w): check base.url, that no other program has it, and that navd's user is in its group", err)
		}
		context.AfterFunc(ctx, func() { _ = port.Close() })
		return port, port, nil
	case config.SchemeTCP:
		conn, err := c.dial(ctx)
		if err != nil {
			return nil, nil, err
		}
		return conn, conn, conn.SetDeadline(time.Time{})
	}
	return c.openMount(ctx)
}

// dial returns a connection whose deadline is that for an answer. The end of ctx closes it.
func (c *Client) dial(ctx context.Context) (net.Conn, error) {
	dialer := net.Dialer{Deadline: time.Now().Add(c.Timing.Answer)}
	conn, err := dialer.DialContext(ctx, "tcp", c.Base.URL.Address)
	if err != nil {
		return nil, fmt.Errorf("cannot connect (%w): check the network, and the host and port in base.url", bare(err))
	}
	context.AfterFunc(ctx, func() { _ = conn.Close() })
	if err := conn.SetDeadline(dialer.Deadline); err != nil {
		return nil, bare(err)
	}
	if c.Base.URL.Network == config.SchemeNTRIPTLS {
		return c.secure(conn)
	}
	return conn, nil
}

// secure verifies the caster by GPS time where that is known: a host without a battery may be years off.
func (c *Client) secure(conn net.Conn) (net.Conn, error) {
	roots, err := c.authorities()
	if err != nil {
		return nil, err
	}
	now, byClock, advice := time.Now(), "the host's clock", "if that is wrong, GPS time takes its place once the receiver has a fix"
	if gps := c.Rover().Now; gps != 0 {
		now, byClock, advice = gps.UTC(), "GPS time", "tell the caster's operator"
	}
	host, _, _ := net.SplitHostPort(c.Base.URL.Address) // it has been dialled
	secured := tls.Client(conn, &tls.Config{ServerName: host, RootCAs: roots, Time: func() time.Time { return now }})
	if err = secured.Handshake(); err == nil {
		return secured, nil
	}
	const day = time.DateOnly
	if invalid, ok := errors.AsType[x509.CertificateInvalidError](err); ok && invalid.Reason == x509.Expired {
		return nil, fmt.Errorf("the caster's certificate is valid from %s to %s, and it is %s by %s: %s",
			invalid.Cert.NotBefore.Format(day), invalid.Cert.NotAfter.Format(day), now.UTC().Format(day), byClock, advice)
	}
	advice = "check the host and port in base.url, and use ntrip:// if the port has no TLS"
	if _, ok := errors.AsType[x509.UnknownAuthorityError](err); ok {
		return nil, errors.New("the caster's certificate is from an unknown authority: install ca-certificates, or name the authority's certificate in base.ca_file")
	}
	if _, ok := errors.AsType[x509.HostnameError](err); ok {
		advice = "give base.url the name that the certificate has"
	}
	return nil, fmt.Errorf("TLS failed (%w): %s", bare(err), advice)
}

// authorities returns nil for the system's.
func (c *Client) authorities() (*x509.CertPool, error) {
	if c.Base.CAFile == "" {
		return nil, nil
	}
	pem, err := readSmall(c.Base.CAFile, maxCABytes)
	if err != nil {
		return nil, fmt.Errorf("base.ca_file: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("base.ca_file: %s holds no certificate: give one in PEM form", c.Base.CAFile)
	}
	return roots, nil
}
