package ntrip

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httputil"
	"os"
	"strconv"
	"strings"
	"time"
)

// Limits on a reply's head, far beyond any caster's.
const (
	maxLineBytes = 8 << 10
	maxHeaders   = 100
)

var errNotNTRIP = errors.New("the reply is not NTRIP: check the port in base.url; a port with TLS needs ntrips://, and a bare stream tcp://")

// reply is a caster's answer in either version. net/http reads neither ICY nor SOURCETABLE.
type reply struct {
	status          int
	isTable, isPage bool
	body            io.Reader
	conn            net.Conn
}

func (c *Client) openMount(ctx context.Context) (body io.Reader, line io.Writer, err error) {
	who, err := c.login()
	if err != nil {
		return nil, nil, err
	}
	mount := c.Base.URL.Mount
	r, err := c.get(ctx, mount, who)
	switch {
	case err != nil:
		return nil, nil, err
	case r.status == http.StatusUnauthorized:
		return nil, nil, who.refused()
	case r.status == http.StatusForbidden:
		return nil, nil, errors.New("the caster forbids access (403): check that the account is active, covers this mount point, and is not in use elsewhere")
	case r.status == http.StatusNotFound: // version 1 sends its table unasked
		if r, err = c.get(ctx, "", who); err != nil || r.status != http.StatusOK {
			r.body = http.NoBody
		}
		return nil, nil, c.unknownMount(r.body, who)
	case r.status/100 == 3:
		return nil, nil, fmt.Errorf("the caster redirects (%d), and navd takes the password to no other address: put the new one in base.url", r.status)
	case r.status != http.StatusOK:
		return nil, nil, fmt.Errorf("the caster answers %d %s: if that lasts, ask its operator", r.status, http.StatusText(r.status))
	case r.isTable || mount == "":
		return nil, nil, c.unknownMount(r.body, who)
	case r.isPage:
		return nil, nil, errors.New("the reply is a web page, not RTCM 3: check the port in base.url, and whether the network wants a login")
	}
	return r.body, r.conn, r.conn.SetDeadline(time.Time{})
}

// get asks in version 2, which a caster of version 1 answers in its own.
func (c *Client) get(ctx context.Context, mount string, who login) (reply, error) {
	conn, err := c.dial(ctx)
	if err != nil {
		return reply{}, err
	}
	request := fmt.Appendf(nil, "GET /%s HTTP/1.1\r\nHost: %s\r\nNtrip-Version: Ntrip/2.0\r\nUser-Agent: NTRIP navd\r\nConnection: close\r\n",
		mount, c.Base.URL.Address)
	if who.user != "" {
		request = fmt.Appendf(request, "Authorization: Basic %s\r\n", who.basic())
	}
	if sentence := gga(c.Rover()); sentence != "" && c.Base.GGA && mount != "" {
		request = fmt.Appendf(request, "Ntrip-GGA: %s", sentence)
	}
	r := reply{conn: conn}
	if _, err = conn.Write(append(request, "\r\n"...)); err == nil {
		err = r.readHead(bufio.NewReaderSize(conn, maxLineBytes))
	}
	switch {
	case err == nil || errors.Is(err, errNotNTRIP):
		return r, err
	case errors.Is(err, os.ErrDeadlineExceeded):
		return r, fmt.Errorf("no answer within %v: check the network, and the port in base.url", c.Timing.Answer)
	}
	return r, fmt.Errorf("the caster hung up without an answer (%w): check the port in base.url; one with TLS needs ntrips://", bare(err))
}

func (r *reply) readHead(in *bufio.Reader) error {
	r.body = in
	line, err := readLine(in)
	if err != nil {
		return err
	}
	protocol, rest, _ := strings.Cut(line, " ")
	code, _, _ := strings.Cut(rest, " ")
	r.status, _ = strconv.Atoi(code) // zero is refused below
	switch {
	case strings.HasPrefix(line, "error - bad password"): // some casters of version 1
		r.status = http.StatusUnauthorized
		return nil
	case r.status < 100 || r.status > 599:
		return errNotNTRIP
	case protocol == "icy" || protocol == "sourcetable": // data may follow at once, and its readers pass over headers
		r.isTable = protocol == "sourcetable"
		return nil
	case !strings.HasPrefix(protocol, "http/1."):
		return errNotNTRIP
	case r.status != http.StatusOK:
		return nil
	}
	for range maxHeaders {
		if line, err = readLine(in); err != nil || line == "" {
			return err
		}
		switch name, value, _ := strings.Cut(line, ":"); {
		case name == "transfer-encoding" && strings.Contains(value, "chunked"):
			r.body = httputil.NewChunkedReader(in)
		case name == "content-type":
			r.isTable, r.isPage = strings.Contains(value, "gnss/sourcetable"), strings.Contains(value, "text/html")
		}
	}
	return errNotNTRIP
}

// readLine returns a line in lower case, without its ending.
func readLine(in *bufio.Reader) (string, error) {
	line, err := in.ReadSlice('\n')
	if errors.Is(err, bufio.ErrBufferFull) {
		err = errNotNTRIP
	}
	return strings.ToLower(strings.TrimSpace(string(line))), err
}
