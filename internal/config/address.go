package config

import (
	"net"
	"strconv"
	"strings"
)

// listenAddress reads host:port. With no host it means every interface, and with
// port 0 any free one. Empty text means no listener.
func (v value) listenAddress() string {
	address := v.text()
	if _, _, ok := splitAddress(address); !ok && address != "" {
		v.expected(`HOST:PORT, such as "127.0.0.1:8417", or "" for none`)
	}
	return address
}

func (v value) listenURL() Endpoint {
	network, address, _ := strings.Cut(v.text(), "://")
	if _, _, ok := splitAddress(address); !ok || network != SchemeUDP {
		v.expected(`udp://HOST:PORT, such as "udp://127.0.0.1:5600"`)
	}
	return Endpoint{Network: network, Address: address}
}

// splitAddress looks at the form alone: a name may not resolve until the network is up.
func splitAddress(address string) (host string, port uint64, ok bool) {
	host, digits, err := net.SplitHostPort(address)
	if err != nil || strings.ContainsAny(host, " /@?#") {
		return "", 0, false
	}
	port, err = strconv.ParseUint(digits, 10, 16)
	return host, port, err == nil
}
