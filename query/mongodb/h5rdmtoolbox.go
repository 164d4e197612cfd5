package mongodb

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	driver "go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/query/internal/index"
	"github.com/go-rdm/toolbox/tbx"
)

// foreignEntries returns, in order, the objects that h5RDMtoolbox has inserted.
// They name no host, so they count as this one's, unless it has indexed their file itself.
func (s *store) foreignEntries(ctx context.Context, r index.Request) (entries []index.Entry, err error) {
	theirs := bson.M{formatField: nil, "file_creation_time": bson.M{"$exists": true}}
	unplaced := 0
	within, roots := index.Within(r.Under), map[string]*index.Record{}
	for d, err := range find[bson.D](ctx, s, theirs, driver.Find()) {
		if err != nil {
			return nil, err
		}
		fields, _ := plain(d).(map[string]any)
		file, given := foreignFile(fields)
		if key := index.SortKey(file); file != "" && r.Under != "" && (key < within.Lo || key > within.Hi) {
			continue
		}
		records := foreignRecords(ctx, file, fields)
		if records == nil {
			unplaced++
		}
		for _, record := range records {
			if record.Path == "/" {
				roots[file] = record
			}
			if r.Object == nil || admits(r.Object, record.Tokens()) {
				entries = append(entries, index.Entry{File: file, Given: given, Record: record})
			}
		}
	}
	if unplaced > 0 && r.Notice != nil {
		r.Notice(fmt.Sprintf("passed over %d of h5RDMtoolbox's documents, whose file or object cannot be found; tbx index reads the files anew", unplaced))
	}
	if entries == nil {
		return nil, nil
	}
	ours, err := s.Stamps(ctx)
	entries = slices.DeleteFunc(entries, func(e index.Entry) bool {
		_, indexed := ours[e.File]
		return indexed
	})
	for i := range entries {
		entries[i].Root = roots[entries[i].File]
	}
	slices.SortStableFunc(entries, func(a, b index.Entry) int {
		return cmp.Or(cmp.Compare(index.SortKey(a.File), index.SortKey(b.File)), slices.Compare(strings.Split(a.Record.Path, "/"), strings.Split(b.Record.Path, "/")))
	})
	return entries, err
}

// admits applies a plan to sorted tokens.
func admits(p *index.Plan, tokens []string) bool {
	if p.All != nil {
		return !slices.ContainsFunc(p.All, func(part *index.Plan) bool { return !admits(part, tokens) })
	}
	return slices.ContainsFunc(p.Any, func(part *index.Plan) bool { return admits(part, tokens) }) ||
		slices.ContainsFunc(p.Ranges, func(r index.Range) bool {
			i, _ := slices.BinarySearch(tokens, r.Lo)
			return i < len(tokens) && tokens[i] <= r.Hi
		})
}

// plain turns BSON into the values of attributes.
func plain(value any) any {
	switch value := value.(type) {
	case bson.D:
		fields := make(map[string]any, len(value))
		for _, e := range value {
			fields[e.Key] = plain(e.Value)
		}
		return fields
	case bson.A:
		items := make([]any, len(value))
		for i := range value {
			items[i] = plain(value[i])
		}
		return items
	case int32:
		return int64(value)
	case bson.Binary:
		return string(value.Data) // Python's bytes, which is how h5py gives text of a fixed length
	case bson.DateTime:
		return value.Time().UTC().Format(time.RFC3339Nano)
	case bson.ObjectID:
		return value.Hex()
	case string, int64, float64, bool:
		return value
	}
	return nil
}

// foreignFile returns no path for a relative name that leads to no file. That
// is what remains where an attribute called filename has replaced the field.
func foreignFile(fields map[string]any) (path, given string) {
	given, _ = fields["filename"].(string)
	if filepath.IsAbs(given) {
		return filepath.Clean(given), given
	}
	if info, err := os.Stat(given); err == nil && !info.IsDir() {
		if folder, err := scan.CurrentFolder(); err == nil {
			path = folder.Abs(given)
		}
	}
	return path, given
}

// foreignRecords takes the fields apart. There is one record, unless they are a
// tree, or an attribute has replaced one that places the object.
func foreignRecords(ctx context.Context, file string, fields map[string]any) (records []*index.Record) {
	switch _, isTree := fields["/"].(map[string]any); {
	case file == "":
		return nil
	case isTree:
		return treeRecords(ctx, file, fields)
	case fields["hdfobj"] != "dataset" && fields["hdfobj"] != "group":
		return nil
	}
	kind, properties := tbx.KindGroup, map[string]any{}
	if fields["hdfobj"] == "dataset" {
		kind, properties = tbx.KindDataset, takeShape(fields)
	}
	name, _ := fields["name"].(string)
	base, _ := fields["basename"].(string)
	paths := []string{name}
	if strings.HasPrefix(name, "/") && strings.HasSuffix(name, "/"+base) {
		delete(fields, "name")
	} else if paths = []string{"/"}; base != "" {
		paths = pathsOf(ctx, file, kind, base, fields["name"])
	}
	for _, fixed := range []string{"_id", "filename", "basename", "file_creation_time", "hdfobj"} {
		delete(fields, fixed)
	}
	for _, path := range paths {
		records = append(records, foreignRecord(path, kind, fields, properties))
	}
	return records
}

func foreignRecord(at string, kind tbx.Kind, attrs, properties map[string]any) *index.Record {
	r := &index.Record{Path: at, Kind: kind, Attrs: attrs, Properties: map[string]any{"$name": at, "$basename": at[strings.LastIndex(at, "/")+1:]}}
	for _, property := range index.PropertyNames {
		if value, known := properties[property]; known {
			r.Properties[property] = value
		} else if r.Properties[property] == nil && (kind == tbx.KindDataset || strings.HasPrefix(property, "$rdf_")) {
			r.Omitted = append(r.Omitted, property)
		}
	}
	return r
}

// takeShape removes the fields that only a dataset has, and returns the properties among them.
func takeShape(fields map[string]any) map[string]any {
	if _, isSlice := fields["slice"].([]any); isSlice {
		delete(fields, "slice")
	}
	ndim, isNumber := fields["ndim"].(int64)
	if isNumber {
		delete(fields, "ndim")
	}
	if isNumber && ndim == 0 {
		delete(fields, "data")
	}
	sizes, isList := fields["shape"].([]any)
	shape := []int{}
	for _, size := range sizes {
		if n, ok := size.(int64); ok {
			shape = append(shape, int(n))
		}
	}
	if !isList || !isNumber || len(shape) != len(sizes) || len(shape) != int(ndim) { // an attribute has replaced one of them
		return nil
	}
	delete(fields, "shape")
	return map[string]any{"$shape": shape, "$ndim": len(shape)}
}

// pathsOf looks in a file for the objects with a base name and an attribute called name.
func pathsOf(ctx context.Context, file string, kind tbx.Kind, base string, name any) (paths []string) {
	f, err := tbx.Open(file, tbx.Context(ctx))
	if err != nil {
		return nil // h5RDMtoolbox also passes over the files that are gone
	}
	defer func() { _ = f.Close() }() // it was only read
	for e := range f.Walk() {
		if e.Kind != kind || e.Object == nil || e.Object.BaseName() != base {
			continue
		}
		value, present, _ := e.Object.LookupAttr("name")
		if text, isText := name.(string); present && (!isText || value == text) {
			paths = append(paths, e.Path())
		}
	}
	return paths
}
