package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/cmd/tbx/internal/browse"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/tbx"
)

func (a *app) serveCommand() *cobra.Command {
	var address string
	flags := checkFlags{format: "text"}
	cmd := &cobra.Command{
		Use:   "serve PATH...",
		Short: "Browse, search and plot files in a web browser",
		Long: `Browse, search and plot files in a web browser.

It prints the page's address and runs until Ctrl-C. It changes no file, and
serves nothing outside the PATHs.`,
		Example: "  tbx serve runs/ --convention lab.yaml --layout pipe-flow.yaml",
		Args:    arguments(1, -1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			err := a.interruptible(func() error { return a.serve(cmd.Context(), flags, address, paths) })
			if err == nil {
				a.signal.Store(0) // a signal is its ordinary end
			}
			return err
		},
	}
	flags.registerRules(cmd.Flags())
	cmd.Flags().StringVar(&address, "addr", "127.0.0.1:8080", "listen on `HOST:PORT`; port 0 takes any that is free")
	return cmd
}

func (a *app) serve(ctx context.Context, flags checkFlags, address string, paths []string) error {
	if a.allowOutside {
		return errors.New("serve shows nothing outside its PATHs, and takes no --allow-outside")
	}
	host, _, err := net.SplitHostPort(address)
	if err != nil {
		return fmt.Errorf("--addr takes HOST:PORT, such as 127.0.0.1:8080, not %q", address)
	}
	policy, checkers, err := a.loadRules(ctx, flags)
	if err != nil {
		return err
	}
	server, err := browse.New(browse.Config{
		Paths: paths, Host: host, Options: a.openOptions(), Policy: policy, Notice: a.notice,
		Check: func(ctx context.Context, f *tbx.File) ([]report.Finding, error) {
			return checkAll(ctx, checkers, f, io.Discard)
		},
	})
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --addr", err)
	}
	if err := a.announce(listener.Addr().(*net.TCPAddr)); err != nil {
		return errors.Join(err, listener.Close())
	}
	return server.Serve(ctx, listener)
}

// announce prints where the page is, and warns if other machines can reach it.
func (a *app) announce(address *net.TCPAddr) error {
	if !address.IP.IsLoopback() {
		a.say(fmt.Sprintf("warning: %s is not a loopback address; anyone who can reach it can read the files, without a password", address))
	}
	if address.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: address.Port}
	}
	_, err := fmt.Fprintf(a.stdout, "http://%s/\n", address)
	return err
}
