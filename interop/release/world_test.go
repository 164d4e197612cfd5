package release

import (
	"context"
	"log/slog"
	"os"
	"strings"

	"github.com/FerretDB/FerretDB/ferretdb"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
)

// writeSources gives the user the text files that the manual speaks of.
func (u *user) writeSources() {
	u.write("lab.yaml", read("examples/quickstart/lab.yaml"))
	u.write("pipe-flow.yaml", read("examples/quickstart/pipe-flow.yaml"))
	u.write("CITATION.cff", read("repository/zenodo/testdata/CITATION.cff"))
	u.write("tree.yaml", read("interop/release/testdata/tree.yaml"))
	u.write("probes.csv", "day,p [Pa]\n03/04/2024,1.5\n13/04/2024,2.5\n")
}

// withData adds the data files.
func (u *user) withData() *user {
	u.withCommand().writeSources()
	u.write("casts.nc", read("tbx/testdata/variables.nc"))
	u.write("model.nc", read("tbx/testdata/model.nc"))
	u.write("old.hdf", read("internal/format/hdf4/testdata/objects.hdf"))
	for _, name := range []string{"session.nwb", "store.h5", "cells.h5ad", "results.mat"} {
		u.write(name, read("internal/dialect/known/testdata/"+name))
	}
	u.write("masts.nc", read("internal/format/netcdf/testdata/cdf1.nc"))
	for _, m := range fence.FindAllStringSubmatch(read("docs/standard-names.md"), -1) {
		if m[3] == "names" {
			u.write("names.yaml", m[4])
		}
	}
	u.sh("tbx import tree.yaml run.h5; for f in runs good-runs new-runs; do mkdir $f; cp run.h5 $f; done")
	return u
}

// local makes code call servers of the test's own, on loopback, in place of those that it names.
func (u *user) local(code string) string {
	s := zenodotest.NewServer()
	u.Cleanup(s.Close)
	record := s.Add("", "Rules", map[string][]byte{"lab.yaml": []byte(read("examples/quickstart/lab.yaml"))})
	u.env = append(u.env, "INVENIO_URL="+s.URL, "INVENIO_API_TOKEN="+zenodotest.Token)
	fake := `"` + s.URL + `", zenodo.Token("` + zenodotest.Token + `")`
	code = strings.NewReplacer("10.5281/zenodo.1234567", s.URL+"/records/"+record.ID, "zenodo.Production", fake, "zenodo.Sandbox", fake).Replace(code)
	if strings.Contains(code, "mongodb://db.example.org/") {
		code = strings.ReplaceAll(code, "mongodb://db.example.org/", u.startMongoDB())
	}
	if strings.Contains(code, "https://git.example.org/lab/toolbox") {
		u.privateModules()
		code = strings.ReplaceAll(code, "https://git.example.org/lab/toolbox", "file://"+u.folder)
	}
	if strings.Contains(code, "MOD11A1.hdf") {
		u.write("MOD11A1.hdf", read("internal/dialect/hdfeos/testdata/MOD11A1.hdf"))
	}
	for _, outside := range []string{"zenodo.org", "10.5281/", "10.5072/", "--sandbox", "--server", "example.org/lab", "mongodb+srv"} {
		if strings.Contains(code, outside) {
			u.Fatalf("this would call %s:\n%s", outside, code)
		}
	}
	return code
}

func (u *user) startMongoDB() (uri string) {
	server := Must(ferretdb.New(&ferretdb.Config{
		Listener: ferretdb.ListenerConfig{TCP: "127.0.0.1:0"}, Logger: slog.New(slog.DiscardHandler),
		Handler: "sqlite", SQLiteURL: "file:" + u.TempDir() + string(os.PathSeparator),
	}))
	done := make(chan error)
	go func(ctx context.Context) { done <- server.Run(ctx) }(u.Context())
	u.Cleanup(func() { Check(<-done) })
	return server.MongoDBURI()
}
