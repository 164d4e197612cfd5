package zenodo

import (
	"context"
	"fmt"
	"slices"
)

// Deposit is a record as it should be.
type Deposit struct {
	Metadata Metadata
	// Files are paths. Each stands in the record under its last part.
	Files []string
	// Mapper makes the NAME.jsonld that goes beside each file, unless Files has
	// one of that name. The default is [JSONLD].
	Mapper Mapper
	// Draft names the draft to fill, in place of the one that would be found or made.
	Draft string
	// NewVersionOf names a published record, of which this is the next version.
	NewVersionOf string
	// Prune deletes files that the draft has and the deposit has not. Without it
	// they are an [ErrOtherFiles].
	Prune bool
	// Publish publishes the draft once it is complete. That cannot be undone.
	Publish bool
}

// Deposit brings a draft to the state that d describes, and checks the size and
// the MD5 of every file in it.
//
// It can be called again after any failure, and after success. It then
// continues with the same draft, sends only what is missing, and if the record
// is published returns that. It knows the draft by a note in the cache under the
// files' checksums, or else by its title and creators among the records of the
// token's owner. With an error it also returns the draft, if it got that far.
func (c *Client) Deposit(ctx context.Context, d Deposit) (r *Record, err error) {
	if err := c.needToken(); err != nil {
		return nil, err
	}
	err = d.withPlan(ctx, func(p plan) error {
		run := &depositing{c: c, Deposit: d, plan: p}
		defer func() { r = run.record }()
		return run.run(ctx)
	})
	return r, err
}

// depositing is one call of [Client.Deposit].
type depositing struct {
	c *Client
	Deposit
	plan
	record *Record
	// inherited are the files of the version before, which are safe there.
	inherited []File
	// doubtful means that the search has not caught up, and may hide an earlier record of the deposit.
	doubtful bool
}

func (d *depositing) run(ctx context.Context) (err error) {
	var total int64
	for _, l := range d.all() {
		total += l.Size
	}
	if total > usualQuota {
		d.c.notef("the files have more than the 50 GB that a record takes unless its quota was raised")
	}
	switch {
	case d.NewVersionOf != "":
		err = d.findVersion(ctx)
	case d.Draft != "":
		err = d.findNamed(ctx)
	default:
		err = d.findOwn(ctx)
	}
	if err != nil {
		return err
	}
	wasPublished := d.record.Published
	if wasPublished {
		d.c.notef("these files are already published as %s, whose metadata is left as it is", d.record.URL)
	} else if err := d.complete(ctx); err != nil {
		return err
	}
	if !d.Publish {
		if !wasPublished && d.Metadata.Communities != nil {
			d.c.notef("the communities are asked only when the draft is published from here")
		}
		return nil
	}
	if !wasPublished {
		if d.doubtful {
			return fmt.Errorf("draft %s is complete but not published, since the search lags and may hide an earlier record of it; try later, or name the draft", d.record.ID)
		}
		if err := d.keep(d.c.Publish(ctx, d.record.ID)); err != nil {
			return err
		}
	}
	// A new version is in the communities of the one before.
	return d.c.joinCommunities(ctx, d.record, d.Metadata.Communities, wasPublished || d.NewVersionOf != "")
}

func (d *depositing) keep(r *Record, err error) error {
	if r != nil {
		d.record = r
	}
	return err
}

// complete sends what the draft lacks.
func (d *depositing) complete(ctx context.Context) error {
	id, wanted := d.record.ID, filesOf(d.all())
	have, err := d.c.Files(ctx, d.record)
	if err == nil && have == nil && slices.ContainsFunc(filesOf(d.given), func(f File) bool { return slices.Contains(d.inherited, f) }) {
		if err = d.c.importFiles(ctx, d.record); err == nil {
			have, err = d.c.Files(ctx, d.record)
		}
	}
	if err != nil {
		return err
	}
	others, err := d.others(have)
	if err == nil {
		err = d.keep(d.c.UpdateDraft(ctx, id, d.Metadata))
	}
	if err == nil && d.Metadata.ReserveDOI && d.record.DOI == "" {
		err = d.keep(d.c.ReserveDOI(ctx, id))
	}
	for i := 0; i < len(others) && err == nil; i++ {
		d.c.notef("deleting %s from the draft", others[i].Name)
		err = d.c.DeleteFile(ctx, id, others[i].Name)
	}
	for _, l := range d.all() {
		if err == nil && !slices.Contains(have, l.File) {
			err = d.c.upload(ctx, id, l)
		}
	}
	if err == nil {
		have, err = d.c.Files(ctx, d.record)
	}
	if err == nil && (len(have) != len(wanted) || slices.ContainsFunc(have, func(f File) bool { return !slices.Contains(wanted, f) })) {
		err = fmt.Errorf("the files of draft %s changed while it was being filled", id)
	}
	return err
}

// others returns the draft's files that must go. Without Prune that must lose nothing.
func (d *depositing) others(have []File) ([]File, error) {
	wanted := namesOf(filesOf(d.all()))
	others := slices.DeleteFunc(slices.Clone(have), func(f File) bool { return slices.Contains(wanted, f.Name) })
	precious := slices.DeleteFunc(slices.Clone(others), func(f File) bool { return f.MD5 == "" || slices.Contains(d.inherited, f) })
	if len(precious) > 0 && !d.Prune {
		return nil, fmt.Errorf("%s: %w: %s", d.record.URL, ErrOtherFiles, quoted(precious))
	}
	return others, nil
}
