package mongodb

import (
	"context"
	"encoding/binary"
	"io"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"go.mongodb.org/mongo-driver/v2/bson"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/mongodb"
	"github.com/go-rdm/toolbox/tbx"
)

// relay returns a URL that leads to the server until some writes have passed.
// In place of the next one it calls cut.
func relay(t *testing.T, writes int32, cut func()) string {
	u, err := url.Parse(uri)
	if err != nil || u.Scheme != "mongodb" || u.Port() == "" || strings.Contains(u.Host, ",") || u.Query().Has("tls") || u.Query().Has("compressors") {
		t.Skip("the relay needs a URL with one host and its port, without TLS or compression")
	}
	listener, server := Must(net.Listen("tcp", "127.0.0.1:0")), u.Host
	t.Cleanup(func() { Check(listener.Close()) })
	var seen atomic.Int32
	pass := func(from, to net.Conn) {
		defer func() { _, _ = from.Close(), to.Close() }()
		go func() { _, _ = io.Copy(from, to) }()
		for message := make([]byte, 4); ; message = message[:4] {
			if _, err := io.ReadFull(from, message); err != nil {
				return
			}
			message = append(message, make([]byte, binary.LittleEndian.Uint32(message)-4)...)
			if _, err := io.ReadFull(from, message[4:]); err != nil {
				return
			}
			const commandAt = 26 // after the header, the flags, and the start of the body
			if command := string(message[commandAt:][:6]); (command == "update" || command == "delete") && seen.Add(1) > writes {
				cut()
				return
			}
			_, _ = to.Write(message)
		}
	}
	go func() {
		for from, err := listener.Accept(); err == nil; from, err = listener.Accept() {
			go pass(from, Must(net.Dial("tcp", server)))
		}
	}()
	options := u.Query()
	options.Set("directConnection", "true")
	u.Host, u.Path, u.RawQuery = listener.Addr().String(), "/"+strings.TrimPrefix(u.Path, "/"), options.Encode()
	return u.String()
}

func TestInterruptedRefresh(t *testing.T) {
	const allWrites = 7 // four to put files, and three to drop others
	for writes := range int32(allWrites + 1) {
		folder, c, g := t.TempDir(), newCollection(t), newGenerator(uint64(writes), true)
		fill := func(name string, datasets int) {
			write(filepath.Join(folder, name), g.document(), several(g, datasets, datasets, func() tbx.Attrs { return g.document() })...)
		}
		x := open(t, c, "")
		fill("shrinks.h5", 5)
		fill("goes.h5", 2)
		wantChanges(t, x, folder, query.Changes{Read: 2})
		fill("shrinks.h5", 2)
		fill("comes and goes.h5", 2)
		Check(os.Remove(filepath.Join(folder, "goes.h5")))

		ctx, cancel := context.WithCancel(t.Context())
		doomed := Must(mongodb.Open(ctx, relay(t, writes, cancel), mongodb.Collection(c.Name())))
		if _, err := doomed.Refresh(ctx, folder); (err == nil) != (writes == allWrites) {
			t.Errorf("a refresh that gets %d writes through gives the error %v", writes, err)
		}
		Check(doomed.Close())
		if len(hits(t, x, nil)) == 0 {
			t.Errorf("after %d writes the index is empty", writes)
		}

		Check(os.Remove(filepath.Join(folder, "comes and goes.h5")))
		Must(x.Refresh(t.Context(), folder))
		for _, filter := range append(several(g, 10, 10, func() object { return g.filter(1) }), nil) {
			if got, want := hits(t, x, filter), hits(t, query.NewFileDB(folder), filter); !slices.Equal(got, want) {
				t.Errorf("after %d writes, %v finds %q, want %q", writes, filter, got, want)
			}
		}
		if n := Must(c.CountDocuments(t.Context(), bson.M{})); n != 3 {
			t.Errorf("after %d writes, %d documents remain of a root and two datasets", writes, n)
		}
	}
}
