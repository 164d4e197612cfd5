package zenodo

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"html"
	"net/http"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/go-rdm/toolbox/internal/medium"
)

// draftNote is what the cache keeps of a deposit.
type draftNote struct {
	// Created tells the draft from one that got its id after the server was wiped.
	ID, Created string
	// Sole means that the search has shown no earlier draft of the deposit.
	Sole bool
}

// current returns the published record with an id, or else its draft, or nil.
func (c *Client) current(ctx context.Context, id string) (*Record, error) {
	draft, err := c.Draft(ctx, id)
	if ignoreNotFound(err) != nil || err == nil && !draft.Published {
		return draft, err
	}
	r, err := c.Record(ctx, id)
	return r, ignoreNotFound(err)
}

// isPublishedAs reports whether a published record has the deposit's files.
func (d *depositing) isPublishedAs(ctx context.Context, r *Record) (bool, error) {
	files, err := d.c.Files(ctx, r)
	return d.matches(files), err
}

// findVersion needs no note, since the server keeps one next draft for a record.
func (d *depositing) findVersion(ctx context.Context) error {
	ref, err := d.c.ownReference(d.NewVersionOf)
	if err != nil {
		return err
	}
	latest, err := d.c.lookUp(ctx, ref)
	if err == nil {
		latest, err = d.c.latest(ctx, latest.ID)
	}
	if err == nil {
		d.inherited, err = d.c.Files(ctx, latest)
	}
	if err != nil {
		return failed(err, "read record %s", medium.Redact(d.NewVersionOf))
	}
	if d.matches(d.inherited) && plain(latest.Metadata.Version) == plain(d.Metadata.Version) {
		return d.keep(latest, nil)
	}
	return d.keep(d.c.NewVersion(ctx, latest.ID))
}

func (d *depositing) findNamed(ctx context.Context) error {
	ref, err := d.c.ownReference(d.Draft)
	if err != nil {
		return err
	}
	if ref.id == "" {
		return errors.New("a draft is named by its id or its URL")
	}
	r, err := d.c.current(ctx, ref.id)
	if err == nil && r == nil {
		err = fmt.Errorf("draft %s: %w on %s", ref.id, ErrNotFound, d.c.site)
	}
	if err == nil {
		r, err = d.choose(ctx, []*Record{r})
	}
	return d.keep(r, err)
}

// findOwn finds the deposit's record, or makes its draft.
//
// Each request to create makes another draft, and the search lags behind. So a
// new draft stays empty until the search shows it. By then the search also shows
// any earlier one, and the new one gives way to that.
func (d *depositing) findOwn(ctx context.Context) error {
	path, save := d.notebook()
	made, sole, err := d.recall(ctx, path)
	if err != nil || sole {
		return d.keep(made, err)
	}
	var twins []*Record
	if made == nil {
		err = d.c.retry(ctx, func(bool) (err error) {
			if twins, _, err = d.twins(ctx, ""); err == nil && twins == nil {
				made, err = d.c.CreateDraft(ctx, d.Metadata)
			}
			return err
		})
	}
	if made != nil {
		if save(made, false); d.keep(made, err) == nil {
			twins, err = d.awaitTwins(ctx, made)
		}
	}
	if err != nil {
		return err
	}
	chosen, err := d.choose(ctx, twins)
	for _, r := range twins {
		ours := made != nil && r.ID == made.ID
		if r != chosen && r.isBlank() && (ours || chosen != nil && r.Metadata.Description == chosen.Metadata.Description) {
			d.c.notef("discarding the empty draft %s, which is a double", r.ID)
			err = errors.Join(err, ignoreNotFound(d.c.Discard(ctx, r.ID)))
		}
	}
	if d.record = chosen; err == nil {
		save(chosen, !d.doubtful)
	}
	return err
}

// notebook returns the place of the deposit's note and a function that writes it.
// A deposit can do without.
func (d *depositing) notebook() (string, func(r *Record, sole bool)) {
	files := filesOf(d.given)
	slices.SortFunc(files, func(a, b File) int { return strings.Compare(a.Name, b.Name) })
	cache, failure := d.c.cacheFolder()
	path := notePath(cache, "draft", fmt.Sprintf("%#v", files))
	return path, func(r *Record, sole bool) {
		err := failure
		if err == nil {
			err = writeNote(path, draftNote{r.ID, r.created, sole})
		}
		if err != nil {
			d.c.notef("the id of draft %s cannot be noted, so only its title will find it again: %v", r.ID, err)
		}
	}
}

// recall returns the record in the note, if it is still there, and whether the search can be spared.
func (d *depositing) recall(ctx context.Context, path string) (r *Record, sole bool, err error) {
	var note draftNote
	if !readNote(path, &note) || !idForm().MatchString(note.ID) {
		return nil, false, nil
	}
	switch r, err = d.c.current(ctx, note.ID); {
	case hasStatus(err, http.StatusForbidden): // it is of another account
		return nil, false, nil
	case r == nil || err != nil || !r.Published && r.created != note.Created:
		return nil, false, err
	case !r.Published && d.isTwin(r):
		return r, note.Sole, nil
	case !r.Published: // the title was mended, unless the draft has since been given other content
		files, err := d.c.Files(ctx, r)
		if err != nil || slices.ContainsFunc(files, d.lacks) {
			return nil, false, err
		}
		return r, note.Sole, nil
	}
	same, err := d.isPublishedAs(ctx, r)
	if !same || err != nil {
		return nil, false, err
	}
	if plain(r.Metadata.Title) != plain(d.Metadata.Title) {
		return nil, false, fmt.Errorf("%w as %s, with the title %q; to deposit the same files again, delete %s", ErrPublished, r.URL, r.Metadata.Title, path)
	}
	return r, true, nil
}

// twins returns the user's records with the deposit's title and creators, as they
// are now, and whether the search has shown the one with the id awaited.
func (d *depositing) twins(ctx context.Context, awaited string) (twins []*Record, shown bool, err error) {
	seen := map[string]bool{}
	for hit, err := range d.c.Search(ctx, Query{Text: "metadata.title:" + phrase(plain(d.Metadata.Title)), Mine: true, AllVersions: true}) {
		if err != nil {
			return nil, false, err
		}
		if hit.ID == awaited || seen[hit.ID] || !d.isTwin(hit) {
			shown = shown || hit.ID == awaited
			continue
		}
		seen[hit.ID] = true
		r, err := d.c.current(ctx, hit.ID)
		if err != nil {
			return nil, false, err
		}
		if r != nil && d.isTwin(r) {
			twins = append(twins, r)
		}
	}
	return twins, shown, nil
}

func (d *depositing) awaitTwins(ctx context.Context, made *Record) ([]*Record, error) {
	if !d.isTwin(made) { // it was noted under another title
		if err := d.keep(d.c.UpdateDraft(ctx, made.ID, d.Metadata)); err != nil {
			return nil, err
		}
	}
	const polls = 8 // two minutes
	for poll := 1; ; poll++ {
		twins, shown, err := d.twins(ctx, made.ID)
		if err != nil || shown || poll == polls {
			d.doubtful = !shown
			return append(twins, made), err
		}
		if poll == 2 {
			d.c.notef("waiting for the search to show draft %s, to be sure that it is the only one", made.ID)
		}
		if err := d.c.wait(ctx, backoff(poll)); err != nil {
			return nil, err
		}
	}
}

// isTwin lets creators be missing, since the server drops those that it finds invalid.
func (d *depositing) isTwin(r *Record) bool {
	return plain(r.Metadata.Title) == plain(d.Metadata.Title) && !slices.ContainsFunc(r.Metadata.Creators, func(theirs Person) bool {
		return !slices.ContainsFunc(d.Metadata.Creators, func(ours Person) bool {
			return plain(ours.Family+ours.Organization) == plain(theirs.Family+theirs.Organization)
		})
	})
}

// plain leaves of a text what survives the server's cleaning.
func plain(s string) string {
	return strings.Join(strings.Fields(strings.Map(func(r rune) rune {
		switch {
		case unicode.Is(unicode.Cf, r):
			return -1
		case r == '‘' || r == '’':
			return '\''
		case r == '“' || r == '”':
			return '"'
		}
		return r
	}, norm.NFC.String(html.UnescapeString(s)))), " ")
}

// isBlank reports whether a record is a first draft with no file and no reserved DOI.
func (r *Record) isBlank() bool {
	return !r.Published && r.version <= 1 && r.fileCount == 0 && r.DOI == r.Metadata.DOI
}

// choose picks the record to go on with: a published one, else the draft with work in it, else the oldest.
func (d *depositing) choose(ctx context.Context, twins []*Record) (*Record, error) {
	var other *Record
	var started []string
	var used *Record
	for _, r := range twins {
		if r.Published {
			if same, err := d.isPublishedAs(ctx, r); err != nil {
				return nil, err
			} else if same {
				return r, nil
			}
			other = r
		} else if !r.isBlank() {
			used, started = r, append(started, r.URL)
		}
	}
	switch {
	case other != nil:
		return nil, fmt.Errorf("%q: %w with other files, as %s; make a new version of that, or choose another title", d.Metadata.Title, ErrPublished, other.URL)
	case len(started) > 1:
		return nil, fmt.Errorf("several drafts have the title %q; name the one to go on with: %s", d.Metadata.Title, strings.Join(started, ", "))
	}
	return cmp.Or(used, slices.MinFunc(twins, func(a, b *Record) int { return strings.Compare(a.created, b.created) })), nil
}
