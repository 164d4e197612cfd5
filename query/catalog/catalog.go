package catalog

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	_ "modernc.org/sqlite" // the driver

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/internal/index"
)

const (
	applicationID = 0x74627863 // "tbxc"
	version       = 1
)

// A lab's files repeat each other, so equal records are kept once. An object
// is the place of a record in a file, and the root's position is 0.
const tables = `
CREATE TABLE files (id INTEGER PRIMARY KEY, key BLOB NOT NULL UNIQUE, path BLOB NOT NULL, given BLOB NOT NULL, stamp TEXT NOT NULL);
CREATE TABLE records (id INTEGER PRIMARY KEY, hash BLOB NOT NULL UNIQUE, data BLOB NOT NULL);
CREATE TABLE tokens (token TEXT, record INTEGER, PRIMARY KEY (token, record)) WITHOUT ROWID;
CREATE TABLE objects (file INTEGER, position INTEGER, record INTEGER NOT NULL, PRIMARY KEY (file, position)) WITHOUT ROWID;
CREATE INDEX objects_by_record ON objects (record);
`

// Open opens a catalog that exists.
func Open(ctx context.Context, name string) (*query.Index, error) { return open(ctx, name, false) }

// OpenOrCreate also makes a new, empty one. It refuses a file that is something else.
func OpenOrCreate(ctx context.Context, name string) (*query.Index, error) {
	return open(ctx, name, true)
}

type store struct {
	db         *sql.DB
	name, path string
}

func (s *store) fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("catalog %s: %w", s.name, err)
}

func open(ctx context.Context, name string, create bool) (*query.Index, error) {
	s := &store{name: name}
	switch info, err := os.Stat(name); {
	case err == nil && info.IsDir():
		return nil, s.fail(errors.New("it is a folder, and a catalog is one file"))
	case err != nil && !create:
		return nil, s.fail(fmt.Errorf("%w; tbx index makes one", errkind.Cause(err)))
	case err != nil:
		if _, err := os.Stat(filepath.Dir(name)); err != nil {
			return nil, s.fail(fmt.Errorf("its folder: %w", errkind.Cause(err)))
		}
	}
	folder, err := scan.CurrentFolder()
	if err != nil && !filepath.IsAbs(name) {
		return nil, s.fail(err)
	}
	path := folder.Abs(name)
	s.path = path
	if path = filepath.ToSlash(path); path[0] != '/' {
		path = "/" + path
	}
	const settings = "_txlock=immediate&_pragma=busy_timeout(60000)&_pragma=synchronous(NORMAL)&_pragma=cache_size(-65536)"
	if s.db, err = sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: settings}).String()); err != nil {
		return nil, s.fail(err)
	}
	if err := s.prepare(ctx, create); err != nil {
		return nil, s.fail(errors.Join(err, s.db.Close()))
	}
	return index.Attach(&query.Index{}, s), nil
}

type rowReader interface {
	QueryRowContext(ctx context.Context, query string, args ...any) *sql.Row
}

// identify reports whether a database is still empty, and fails unless it is that or a catalog.
func identify(ctx context.Context, db rowReader) (empty bool, err error) {
	var id, found, parts int
	err = db.QueryRowContext(ctx, `SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version`).Scan(&id, &found, &parts)
	switch {
	case err != nil:
		return false, err
	case id == 0 && parts == 0:
		return true, nil
	case id != applicationID:
		return false, errors.New("it is another program's database")
	case found != version:
		return false, fmt.Errorf("it has version %d, and this tbx reads version %d; use a newer tbx", found, version)
	}
	return false, nil
}

func (s *store) prepare(ctx context.Context, create bool) error {
	if empty, err := identify(ctx, s.db); !empty {
		return err
	}
	if !create {
		return errors.New("it is empty; tbx index fills it")
	}
	// With a write-ahead log, searches see the last commit while a refresh goes on.
	if _, err := s.db.ExecContext(ctx, `PRAGMA journal_mode = WAL`); err != nil {
		return err
	}
	return s.change(ctx, func(tx *sql.Tx) error {
		if empty, err := identify(ctx, tx); !empty { // another program was first
			return err
		}
		_, err := tx.ExecContext(ctx, fmt.Sprintf("%s PRAGMA application_id = %d; PRAGMA user_version = %d", tables, applicationID, version))
		return err
	})
}

// begin starts a transaction that ends only when we end it. One that followed ctx
// would be rolled back in the background, and could still be open after Close.
func (s *store) begin(ctx context.Context, options *sql.TxOptions) (*sql.Tx, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return s.db.BeginTx(context.WithoutCancel(ctx), options)
}

func (s *store) change(ctx context.Context, work func(*sql.Tx) error) error {
	tx, err := s.begin(ctx, nil)
	if err != nil {
		return err
	}
	if err := work(tx); err != nil {
		_ = tx.Rollback() // a transaction that cannot be rolled back is not committed either
		return err
	}
	return tx.Commit()
}

func (s *store) OwnFiles() (files []fs.FileInfo) {
	name, _ := filepath.EvalSymlinks(s.path) // the log lies beside the file itself
	for _, suffix := range []string{"", "-wal", "-shm"} {
		if info, err := os.Stat(name + suffix); err == nil {
			files = append(files, info)
		}
	}
	return files
}

func (s *store) Close() error { return s.fail(s.db.Close()) }
