package catalog

import (
	"cmp"
	"context"
	"crypto/sha256"
	"database/sql"
	"encoding/json"
	"errors"

	"github.com/go-rdm/toolbox/query/internal/index"
)

func (s *store) Stamps(ctx context.Context) (map[string]string, error) {
	rows, err := s.db.QueryContext(ctx, `SELECT path, stamp FROM files`)
	if err != nil {
		return nil, s.fail(err)
	}
	stamps := map[string]string{}
	for err == nil && rows.Next() {
		var path, stamp string
		err = rows.Scan(&path, &stamp)
		stamps[path] = stamp
	}
	return stamps, s.fail(errors.Join(err, rows.Err(), rows.Close()))
}

// writer is one transaction. Its first failure turns the rest into nothing.
type writer struct {
	// Watching a context costs the driver a goroutine for each statement. So it
	// gets ctx, which never ends, and cancelled is asked between statements.
	ctx       context.Context
	cancelled func() error
	tx        *sql.Tx
	ids       map[[sha256.Size]byte]int64
	// released are records that may have lost their last object.
	released map[int64]bool
	err      error
}

func (s *store) write(ctx context.Context, work func(*writer)) error {
	return s.fail(s.change(ctx, func(tx *sql.Tx) error {
		w := &writer{ctx: context.WithoutCancel(ctx), cancelled: ctx.Err, tx: tx, ids: map[[sha256.Size]byte]int64{}, released: map[int64]bool{}}
		work(w)
		w.sweep()
		return w.err
	}))
}

func (w *writer) exec(statement string, args ...any) {
	if w.err = cmp.Or(w.err, w.cancelled()); w.err == nil {
		_, w.err = w.tx.ExecContext(w.ctx, statement, args...)
	}
}

// get reports whether a statement gave a row.
func (w *writer) get(into any, statement string, args ...any) bool {
	if w.err = cmp.Or(w.err, w.cancelled()); w.err != nil {
		return false
	}
	err := w.tx.QueryRowContext(w.ctx, statement, args...).Scan(into)
	if !errors.Is(err, sql.ErrNoRows) {
		w.err = err
	}
	return err == nil
}

// list spells a list for json_each, with which one statement takes all of it.
func list[T any](items []T) string {
	data, _ := json.Marshal(append([]T{}, items...)) // numbers and UTF-8 cannot fail
	return string(data)
}

func (s *store) Put(ctx context.Context, files []index.File) error {
	return s.write(ctx, func(w *writer) {
		for _, f := range files {
			w.drop(f.Path)
			var file int64
			w.get(&file, `INSERT INTO files (key, path, given, stamp) VALUES (?, ?, ?, ?) RETURNING id`, []byte(index.SortKey(f.Path)), []byte(f.Path), []byte(f.Given), f.Stamp)
			ids := make([]int64, len(f.Records))
			for i, r := range f.Records {
				ids[i] = w.record(r)
			}
			w.exec(`INSERT INTO objects SELECT ?, key, value FROM json_each(?)`, file, list(ids))
		}
	})
}

func (w *writer) record(r index.Stored) int64 {
	hash := sha256.Sum256(r.Data)
	id, known := w.ids[hash]
	if !known && !w.get(&id, `SELECT id FROM records WHERE hash = ?`, hash[:]) {
		w.get(&id, `INSERT INTO records (hash, data) VALUES (?, ?) RETURNING id`, hash[:], r.Data)
		w.exec(`INSERT INTO tokens SELECT value, ? FROM json_each(?)`, id, list(r.Tokens))
	}
	w.ids[hash] = id
	return id
}

func (s *store) Drop(ctx context.Context, paths []string) error {
	return s.write(ctx, func(w *writer) {
		for _, path := range paths {
			w.drop(path)
		}
	})
}

func (w *writer) drop(path string) {
	var file int64
	var encoded []byte
	var records []int64
	if !w.get(&file, `DELETE FROM files WHERE key = ? RETURNING id`, []byte(index.SortKey(path))) {
		return
	}
	if w.get(&encoded, `SELECT json_group_array(record) FROM objects WHERE file = ?`, file) {
		w.err = json.Unmarshal(encoded, &records)
	}
	for _, id := range records {
		w.released[id] = true
	}
	w.exec(`DELETE FROM objects WHERE file = ?`, file)
}

// sweep removes the records that no file has any more. Their tokens are worked
// out again, which spares the table an index by record.
func (w *writer) sweep() {
	for id := range w.released {
		var data []byte
		if !w.get(&data, `DELETE FROM records WHERE id = ?1 AND NOT EXISTS (SELECT 1 FROM objects WHERE record = ?1) RETURNING data`, id) {
			continue
		}
		if r, err := index.Decode(data); err == nil { // a token that stays only adds a candidate
			w.exec(`DELETE FROM tokens WHERE record = ? AND token IN (SELECT value FROM json_each(?))`, id, list(r.Tokens()))
		}
	}
}
