package main

import (
	"net"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestServeWarnsUnlessOnLoopback(t *testing.T) {
	for ip, want := range map[string]struct {
		address string
		warns   bool
	}{
		"127.0.0.1": {"127.0.0.1:81", false}, "::1": {"[::1]:81", false},
		"::": {"127.0.0.1:81", true}, "0.0.0.0": {"127.0.0.1:81", true}, "192.0.2.1": {"192.0.2.1:81", true},
	} {
		var stdout, stderr strings.Builder
		Check((&app{stdout: &stdout, stderr: &stderr}).announce(&net.TCPAddr{IP: net.ParseIP(ip), Port: 81}))
		if stdout.String() != "http://"+want.address+"/\n" || strings.Contains(stderr.String(), "warning") != want.warns {
			t.Errorf("%s: %q, %q", ip, &stdout, &stderr)
		}
	}
}

func TestServeNamesAnAddressInUse(t *testing.T) {
	taken := Must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { Check(taken.Close()) }()
	var stdout, stderr strings.Builder
	status := run(t.Context(), []string{"serve", t.TempDir(), "--addr", taken.Addr().String()}, &stdout, &stderr)
	if status != exitTrouble || stdout.Len() > 0 || !strings.Contains(stderr.String(), "choose another address with --addr") {
		t.Errorf("status %d: %q, %q", status, &stdout, &stderr)
	}
}
