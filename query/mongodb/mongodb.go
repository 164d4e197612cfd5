package mongodb

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"time"
	"unicode/utf8"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	driver "go.mongodb.org/mongo-driver/v2/mongo/options"

	"github.com/go-rdm/toolbox/query"
	"github.com/go-rdm/toolbox/query/internal/index"
)

// patience is how long a server may take to be found, unless the URL says otherwise.
const patience = 5 * time.Second

type settings struct{ collection, host string }

// Option adjusts [Open].
type Option interface{ apply(*settings) }

type option func(*settings)

func (o option) apply(s *settings) { o(s) }

// Collection names the collection. The default, also for "", is "objects".
func Collection(name string) Option { return option(func(s *settings) { s.collection = name }) }

// Host names the machine whose files these are. The default, also for "", is its
// own name. Machines that see the same storage under the same paths give the same one.
func Host(name string) Option { return option(func(s *settings) { s.host = name }) }

func settle(options []Option) (s settings, err error) {
	for _, o := range options {
		if o != nil {
			o.apply(&s)
		}
	}
	if s.collection == "" {
		s.collection = "objects"
	}
	if s.host == "" {
		if s.host, err = os.Hostname(); err != nil {
			return s, fmt.Errorf("this machine's name is unknown, so give a host name: %w", err)
		}
	}
	if !utf8.ValidString(s.host+" "+s.collection) || strings.Contains(s.host+s.collection, "\x00") {
		return s, errors.New("the names of the host and of the collection must be UTF-8 without NUL")
	}
	return s, nil
}

type store struct {
	objects *mongo.Collection
	host    string
	name    string // for messages
}

func (s *store) fail(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", s.name, err)
}

// Open connects to a mongodb:// or mongodb+srv:// URL, whose path names the
// database; the default is "tbx". Only a refresh writes, so that searching
// needs no more than the right to read. No error shows a password.
func Open(ctx context.Context, uri string, options ...Option) (*query.Index, error) {
	at, err := parseAddress(uri)
	if err != nil {
		return nil, fmt.Errorf("MongoDB URL: %w", err)
	}
	chosen, err := settle(options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", at, err)
	}
	client, err := mongo.Connect(driver.Client().SetAppName("tbx").SetServerSelectionTimeout(patience).SetConnectTimeout(patience).ApplyURI(uri))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", at, err)
	}
	s := &store{
		objects: client.Database(at.database).Collection(chosen.collection),
		host:    chosen.host,
		name:    fmt.Sprintf("%s, collection %q", at, chosen.collection),
	}
	if err = client.Ping(ctx, nil); err != nil {
		err = fmt.Errorf("cannot connect: %w", err)
	} else {
		err = s.checkFormat(ctx)
	}
	if err != nil {
		return nil, errors.Join(s.fail(err), s.Close())
	}
	return index.Attach(&query.Index{}, s), nil
}

func (s *store) checkFormat(ctx context.Context) error {
	newer, err := s.objects.FindOne(ctx, bson.M{formatField: bson.M{"$gt": format}}).Raw()
	if errors.Is(err, mongo.ErrNoDocuments) {
		return nil
	} else if err != nil {
		return err
	}
	found, _ := newer.Lookup(formatField).AsInt64OK()
	return fmt.Errorf("it has documents of version %d, and this tbx reads version %d; use a newer tbx", found, format)
}

func (s *store) Close() error {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return s.fail(s.objects.Database().Client().Disconnect(ctx))
}
