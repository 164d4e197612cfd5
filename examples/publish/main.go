// Publish deposits a file on a local fake of Zenodo whose network fails, deposits
// it again, and fetches it by its DOI. It needs no token and leaves nothing behind.
package main

import (
	"context"
	"errors"
	"log"
	"os"
	"path/filepath"

	"github.com/go-rdm/toolbox/repository/zenodo"
	"github.com/go-rdm/toolbox/repository/zenodo/zenodotest"
	"github.com/go-rdm/toolbox/tbx"
)

func main() {
	folder, err := os.MkdirTemp("", "tbx-publish")
	if err == nil {
		err = errors.Join(publish(context.Background(), log.New(os.Stdout, "", 0), folder), os.RemoveAll(folder))
	}
	if err != nil {
		log.Fatal(err)
	}
}

func publish(ctx context.Context, out *log.Logger, folder string) error {
	run := filepath.Join(folder, "run.h5")
	if err := measure(run); err != nil {
		return err
	}
	server := zenodotest.NewServer()
	defer server.Close()

	// For Zenodo's sandbox, this is zenodo.New(zenodo.Sandbox). One attempt lets the fault below show.
	client, err := zenodo.New(server.URL, zenodo.Token(zenodotest.Token), zenodo.Cache(folder), zenodo.Retry(1, nil))
	if err != nil {
		return err
	}
	deposit := zenodo.Deposit{Files: []string{run}, Metadata: zenodo.Metadata{
		Title:    "Velocity in a pipe",
		Creators: []zenodo.Person{{Organization: "Flow lab"}},
		Licenses: []string{"cc-by-4.0"},
	}}

	server.Set(zenodotest.BrokenUpload, 1)
	_, err = client.Deposit(ctx, deposit)
	out.Println("First try:", err)

	draft, err := client.Deposit(ctx, deposit)
	if err != nil {
		return err
	}
	out.Println("Second try: draft", draft.ID)

	deposit.Publish = true
	record, err := client.Deposit(ctx, deposit)
	if err != nil {
		return err
	}
	out.Println("Published:", record.DOI, "of", len(server.Records()), "on the server")

	paths, err := client.Fetch(ctx, record.DOI)
	for _, path := range paths {
		out.Println("Fetched:", filepath.Base(path))
	}
	return err
}

func measure(name string) error {
	f, err := tbx.Create(name)
	if err != nil {
		return err
	}
	_, err = f.CreateDataset("vel", []float64{3, 4, 5}, tbx.Attrs{"units": "m/s"})
	return errors.Join(err, f.Close())
}
