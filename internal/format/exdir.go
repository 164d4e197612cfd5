package format

import (
	"github.com/go-rdm/toolbox/internal/format/exdir"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium/durable"
)

var exdirFormat = Format{
	Name: exdir.Format, Suffixes: []string{".exdir"}, Nested: true, Refreshes: true,
	Tree: &Tree{
		Recognise: exdir.IsTree,
		Open: func(path string, byName bool, cfg Config) (store.File, error) {
			own := exdirConfig(cfg)
			own.ByName = byName
			return opened(exdir.Open(path, own))
		},
		Edit: func(path string, cfg Config) (store.File, *durable.Tree, error) {
			return exdir.Edit(path, exdirConfig(cfg))
		},
		Create: func(path string, overwrite bool, cfg Config) (store.File, *durable.Tree, error) {
			return exdir.Create(path, overwrite, exdirConfig(cfg))
		},
		Copy: func(to, from store.File) error { return to.(*exdir.File).CopyFrom(from.(*exdir.File)) },
	},
}

func exdirConfig(cfg Config) exdir.Config {
	return exdir.Config{MaxValueBytes: cfg.MaxValueBytes, Context: cfg.Context, Log: cfg.Log}
}
