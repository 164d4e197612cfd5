// Package mongodb tests the query engine and the MongoDB index against a real
// server: FerretDB on loopback, or the one that TBX_TEST_MONGODB_URI names.
package mongodb

import (
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"testing"

	"github.com/FerretDB/FerretDB/ferretdb"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/x/mongo/driver/connstring"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/mongodb"
	"github.com/go-rdm/toolbox/tbx"
)

var (
	uri      = os.Getenv("TBX_TEST_MONGODB_URI")
	database *mongo.Database
)

func TestMain(m *testing.M) {
	if uri == "" {
		defer startFerretDB()()
	}
	client := Must(mongo.Connect(options.Client().ApplyURI(uri)))
	defer func() { Check(client.Disconnect(context.Background())) }()
	if database = client.Database("tbx"); Must(connstring.Parse(uri)).Database != "" {
		database = client.Database(Must(connstring.Parse(uri)).Database)
	}
	m.Run()
}

// startFerretDB sets uri. The embedded server has its telemetry locked off.
func startFerretDB() (stop func()) {
	folder := Must(os.MkdirTemp("", "tbx-ferretdb"))
	server := Must(ferretdb.New(&ferretdb.Config{
		Listener:  ferretdb.ListenerConfig{TCP: "127.0.0.1:0"},
		Logger:    slog.New(slog.DiscardHandler),
		Handler:   "sqlite",
		SQLiteURL: "file:" + filepath.ToSlash(folder) + "/?_pragma=synchronous(off)",
	}))
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error)
	go func() { done <- server.Run(ctx) }()
	uri = server.MongoDBURI()
	return func() {
		cancel()
		Check(<-done)
		Check(os.RemoveAll(folder))
	}
}

// newCollection has a name of its own, and lasts as long as the test.
func newCollection(t *testing.T) *mongo.Collection {
	c := database.Collection("test_" + rand.Text())
	t.Cleanup(func() { Check(c.Drop(context.Background())) })
	return c
}

func open(t *testing.T, c *mongo.Collection, host string) *query.Index {
	x := Must(mongodb.Open(t.Context(), uri, mongodb.Collection(c.Name()), mongodb.Host(host)))
	t.Cleanup(func() { Check(x.Close()) })
	return x
}

// write makes a file with attributes on its root, and a dataset for each further set.
func write(name string, root tbx.Attrs, datasets ...tbx.Attrs) {
	Check(os.MkdirAll(filepath.Dir(name), 0o700))
	f := Must(tbx.Create(name, tbx.NoSync(), tbx.Overwrite(), root))
	for i, attrs := range datasets {
		Must(f.CreateDataset(fmt.Sprintf("%sd%02d", []string{"", "g/"}[i/3%2], i), make([]float64, 1+i%3), attrs))
	}
	Check(f.Close())
}

// hits spells each as HOST:FILE:OBJECT, with only the base name of the file.
func hits(t *testing.T, db query.DB, filter query.Filter) (all []string) {
	t.Helper()
	for hit, err := range db.Find(t.Context(), filter, query.NoAttrs()) {
		if err != nil {
			t.Fatalf("%v: %v", filter, err)
		}
		all = append(all, hit.Host+":"+filepath.Base(hit.File)+":"+hit.Path)
	}
	return all
}

func wantHits(t *testing.T, db query.DB, filter, want string) {
	t.Helper()
	if got := fmt.Sprint(hits(t, db, Must(query.ParseFilter(filter)))); got != "["+want+"]" {
		t.Errorf("%s finds %s, want [%s]", filter, got, want)
	}
}
