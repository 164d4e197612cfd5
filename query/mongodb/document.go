package mongodb

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"github.com/go-rdm/toolbox/query/internal/index"
)

const (
	// formatField marks a document as ours, and holds its version.
	formatField = "tbx_format"
	format      = 1
)

// document is one object. That at position 0 also stands for the file: it has
// the stamp, and no record if the file is in no known format.
type document struct {
	ID       string   `bson:"_id"`
	Format   int      `bson:"tbx_format"`
	Host     string   `bson:"host"`
	Key      string   `bson:"key"`
	Position int      `bson:"position"`
	File     []byte   `bson:"file"`
	Given    []byte   `bson:"given"`
	Stamp    string   `bson:"stamp,omitempty"`
	Record   []byte   `bson:"record,omitempty"`
	Tokens   []string `bson:"tokens"`
}

var inOrder = bson.D{{Key: "host", Value: 1}, {Key: "key", Value: 1}, {Key: "position", Value: 1}}

var indexes = []mongo.IndexModel{
	{Keys: bson.D{{Key: "tokens", Value: 1}}},
	{Keys: append(bson.D{{Key: formatField, Value: 1}}, inOrder...)},
	{Keys: bson.D{{Key: "position", Value: 1}, {Key: "host", Value: 1}, {Key: "key", Value: 1}}},
}

// id starts with a hash, so that as a shard key it spreads the files evenly and
// keeps the objects of each together.
func (s *store) id(path string, position int) string {
	hash := sha256.Sum256([]byte(s.host + "\x00" + path))
	return fmt.Sprintf("%x:%08x", hash[:16], position)
}

// from selects a file's documents from a position on.
func (s *store) from(path string, position int) bson.M {
	return bson.M{"_id": bson.M{"$gte": s.id(path, position), "$lte": s.id(path, 1<<31-1)}}
}

// hexKey keeps the order of any bytes. BSON's text must be UTF-8, and its binary data sorts by length.
func hexKey(sortKey string) string { return hex.EncodeToString([]byte(sortKey)) }

// document has no stamp yet.
func (s *store) document(f index.File, position int) document {
	d := document{
		ID: s.id(f.Path, position), Format: format, Host: s.host, Key: hexKey(index.SortKey(f.Path)),
		Position: position, File: []byte(f.Path), Given: []byte(f.Given), Tokens: []string{},
	}
	if position < len(f.Records) {
		d.Record, d.Tokens = f.Records[position].Data, append(d.Tokens, f.Records[position].Tokens...)
	}
	return d
}
