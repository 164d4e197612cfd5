package catalog

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/go-rdm/toolbox/query/internal/index"
)

// statement is SQL with its arguments. Users' text is never part of the SQL.
type statement struct {
	sql  string
	args []any
}

func joined(parts []statement, operator string) (s statement) {
	var texts []string
	for _, p := range parts {
		texts, s.args = append(texts, "SELECT record FROM ("+p.sql+")"), append(s.args, p.args...)
	}
	s.sql = strings.Join(texts, " "+operator+" ")
	return s
}

// many is the number of tokens from which a condition is not worth reading
// beside one that has fewer.
const many = 20_000

// records returns a statement for the records that a plan can hold for, and
// how many rows that takes, up to many.
func (s *store) records(ctx context.Context, p *index.Plan) (_ statement, rows int, err error) {
	if p.Ranges != nil {
		var st statement
		for _, r := range p.Ranges {
			st.args = append(st.args, r.Lo, r.Hi)
		}
		st.sql = "SELECT record FROM (VALUES (?, ?)" + strings.Repeat(", (?, ?)", len(p.Ranges)-1) + ") CROSS JOIN tokens ON token BETWEEN column1 AND column2"
		err = s.db.QueryRowContext(ctx, fmt.Sprintf("SELECT count(*) FROM (%s LIMIT %d)", st.sql, many), st.args...).Scan(&rows)
		return st, rows, err
	}
	var all, few []statement
	least, total := many, 0
	for _, part := range slices.Concat(p.All, p.Any) {
		st, n, err := s.records(ctx, part)
		if err != nil {
			return st, 0, err
		}
		if all, least, total = append(all, st), min(least, n), total+n; n < many {
			few = append(few, st)
		}
	}
	switch {
	case p.Any != nil:
		return joined(all, "UNION ALL"), min(total, many), nil
	case few != nil:
		return joined(few, "INTERSECT"), least, nil
	}
	return joined(all, "INTERSECT"), many, nil
}

func (s *store) search(ctx context.Context, r index.Request) (statement, error) {
	st := statement{sql: "SELECT o.file, o.record FROM objects o JOIN files f ON f.id = o.file WHERE 1"}
	add := func(format string, part statement) {
		st.sql, st.args = st.sql+" AND "+fmt.Sprintf(format, part.sql), append(st.args, part.args...)
	}
	byRecord := "o.record IN (%s)"
	if r.Root != nil {
		roots, rows, err := s.records(ctx, r.Root)
		if err != nil {
			return st, err
		}
		if add("o.file IN (SELECT file FROM objects INDEXED BY objects_by_record WHERE record IN (%s) AND position = 0)", roots); rows < many/20 {
			byRecord = "+" + byRecord // so that SQLite goes by file
		}
	}
	if r.Object != nil {
		records, _, err := s.records(ctx, r.Object)
		if err != nil {
			return st, err
		}
		add(byRecord, records)
	}
	if within := index.Within(r.Under); r.Under != "" {
		byName := "%s"
		if r.Root != nil || r.Object != nil {
			byName = "+%s"
		}
		add(byName, statement{"f.key BETWEEN ? AND ?", []any{[]byte(within.Lo), []byte(within.Hi)}})
	}
	st.sql += " ORDER BY f.key, o.position"
	return st, nil
}

func (s *store) Candidates(ctx context.Context, r index.Request) iter.Seq2[index.Entry, error] {
	return func(yield func(index.Entry, error) bool) {
		if err := s.candidates(ctx, r, func(e index.Entry) bool { return yield(e, nil) }); err != nil {
			yield(index.Entry{}, s.fail(err))
		}
	}
}

// candidates reads one state of the catalog, whatever is committed meanwhile.
func (s *store) candidates(ctx context.Context, request index.Request, yield func(index.Entry) bool) error {
	st, err := s.search(ctx, request)
	if err != nil {
		return err
	}
	tx, err := s.begin(ctx, &sql.TxOptions{ReadOnly: true})
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }() // it has changed nothing
	r := reader{ctx: context.WithoutCancel(ctx), records: map[int64]*index.Record{}}
	if r.file, err = tx.PrepareContext(ctx, `SELECT path, given, (SELECT record FROM objects WHERE file = ?1 AND position = 0) FROM files WHERE id = ?1`); err != nil {
		return err
	}
	if r.data, err = tx.PrepareContext(ctx, `SELECT data FROM records WHERE id = ?`); err != nil {
		return err
	}
	rows, err := tx.QueryContext(ctx, st.sql, st.args...)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }() // Err tells of any failure
	var e index.Entry
	for last := int64(-1); rows.Next(); {
		var file, record int64
		if err = rows.Scan(&file, &record); err == nil && file != last {
			e, err = r.entry(file, request.NeedsRoot)
		}
		if last = file; err == nil {
			e.Record, err = r.record(record)
		}
		if err != nil || !yield(e) {
			return err
		}
	}
	return errors.Join(rows.Err(), ctx.Err())
}

type reader struct {
	ctx        context.Context
	file, data *sql.Stmt
	records    map[int64]*index.Record
	bytes      int
}

func (r *reader) entry(file int64, withRoot bool) (e index.Entry, err error) {
	var root int64
	if err = r.file.QueryRowContext(r.ctx, file).Scan(&e.File, &e.Given, &root); err == nil && withRoot {
		e.Root, err = r.record(root)
	}
	return e, err
}

func (r *reader) record(id int64) (record *index.Record, err error) {
	if record = r.records[id]; record != nil {
		return record, nil
	}
	var data []byte
	if err := r.data.QueryRowContext(r.ctx, id).Scan(&data); err != nil {
		return nil, err
	}
	const mostBytes = 4 << 20
	if r.bytes += len(data); r.bytes > mostBytes {
		clear(r.records)
		r.bytes = len(data)
	}
	r.records[id], err = index.Decode(data)
	return r.records[id], err
}
