package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/scan"
	"github.com/go-rdm/toolbox/report"
	"github.com/go-rdm/toolbox/repository/zenodo"
	"github.com/go-rdm/toolbox/tbx"
)

type publishFlags struct {
	deposit                   zenodo.Deposit
	server                    serverFlags
	checks                    checkFlags
	metadata                  string
	dryRun, reserve, noJSONLD bool
}

func (a *app) publishCommand() *cobra.Command {
	p := publishFlags{checks: checkFlags{format: "text"}}
	cmd := &cobra.Command{
		Use:   "publish FILE... --metadata FILE",
		Short: "Deposit files on Zenodo",
		Long: `Deposit files on Zenodo, each HDF5 file with its JSON-LD, and print the draft's link.

It stays a draft without --confirm. After any failure, the same command goes on with
the same draft. The token is in ZENODO_API_TOKEN or ZENODO_SANDBOX_API_TOKEN.`,
		Example: "  tbx publish run.h5 --metadata CITATION.cff --convention lab.yaml --sandbox",
		Args:    arguments(1, -1),
		RunE: func(cmd *cobra.Command, files []string) error {
			p.deposit.Files = files
			return a.resumable(func() error { return a.publish(cmd.Context(), p) })
		},
	}
	flags := cmd.Flags()
	p.server.register(flags)
	p.checks.registerRules(flags)
	flags.StringVar(&p.metadata, "metadata", "", "the .zenodo.json or CITATION.cff in `FILE`")
	flags.BoolVar(&p.deposit.Publish, "confirm", false, "publish the draft, which cannot be undone")
	flags.BoolVar(&p.dryRun, "dry-run", false, "show what would be sent, and send nothing")
	flags.BoolVar(&p.reserve, "reserve-doi", false, "give the draft its DOI now")
	flags.BoolVar(&p.noJSONLD, "no-jsonld", false, "send the files without their JSON-LD")
	flags.BoolVar(&p.deposit.Prune, "prune", false, "delete the draft's other files")
	flags.StringVar(&p.deposit.Draft, "draft", "", "fill the draft with this `ID` or URL")
	flags.StringVar(&p.deposit.NewVersionOf, "new-version", "", "make the next version of the record with this `DOI`, id or URL")
	return cmd
}

func (a *app) publish(ctx context.Context, p publishFlags) error {
	if p.metadata == "" {
		return errors.New("--metadata must name a .zenodo.json or a CITATION.cff")
	}
	c, err := a.client(p.server)
	if err != nil {
		return err
	}
	m, notices, err := zenodo.LoadMetadata(p.metadata)
	if err != nil {
		return err
	}
	for _, notice := range notices {
		a.say(p.metadata + ": " + notice)
	}
	if err := a.checkDeposit(ctx, p); err != nil {
		return err
	}
	d := p.deposit
	m.ReserveDOI = m.ReserveDOI || p.reserve
	if d.Metadata, d.Mapper = m, zenodo.JSONLD(a.openOptions()...); p.noJSONLD {
		d.Mapper = func(context.Context, io.Writer, string) error { return nil }
	}
	if p.dryRun {
		return a.showDeposit(ctx, c, d)
	}
	r, err := c.Deposit(ctx, d)
	switch {
	case errors.Is(err, zenodo.ErrNoToken) && !isZenodo(c):
		return fmt.Errorf("%w; set INVENIO_API_TOKEN", err)
	case errors.Is(err, zenodo.ErrOtherFiles):
		return fmt.Errorf("%w; name them too, delete them with --prune, or choose another title", err)
	case err != nil && r != nil && !r.Published:
		return errors.Join(err, fmt.Errorf("the same command goes on with the draft %s", r.URL))
	case r == nil:
		return err
	case !r.Published:
		a.say("this is a draft; the same command with --confirm publishes it, which cannot be undone")
	}
	_, failure := fmt.Fprintln(a.stdout, strings.TrimSpace(r.URL+"\n"+text.Line(r.DOI)))
	return errors.Join(err, failure)
}

// checkDeposit holds the HDF5 files against the conventions and layouts, if there are any.
func (a *app) checkDeposit(ctx context.Context, p publishFlags) error {
	checkers, err := p.checks.load(a.resolver(ctx, p.server))
	if err != nil || p.checks.conventions.files == nil && p.checks.layouts == nil {
		return err
	}
	policy, err := p.checks.policy()
	if err != nil {
		return err
	}
	var r report.Report
	for _, name := range p.deposit.Files {
		var findings []report.Finding
		opened := false
		err := a.withFile(name, func(f *tbx.File) (failures error) {
			opened = true
			findings, failures = checkAll(ctx, checkers, f, io.Discard)
			return failures
		})
		// A file that is named like HDF5 must not escape the check by being damaged.
		if opened || !errors.Is(err, tbx.ErrFormat) || scan.NamedLikeData(name) {
			r.Files = append(r.Files, policy.Judge(name, findings, err))
		} else {
			scan.Scan{Notice: a.notice}.PassOver(name, err)
		}
	}
	if r.Files == nil {
		return errors.New("there is no HDF5 file to check")
	}
	if err := r.WriteText(a.stderr); err != nil || r.Valid() {
		return err
	}
	return errors.New("the check failed, so nothing is sent")
}

func (a *app) showDeposit(ctx context.Context, c *zenodo.Client, d zenodo.Deposit) error {
	files, err := d.Plan(ctx)
	if err != nil {
		return err
	}
	shown := map[string]any{"server": c.Server(), "record": d.Metadata, "publish": d.Publish, "reserve_doi": d.Metadata.ReserveDOI}
	var list []any
	for _, f := range files {
		list = append(list, map[string]any{"name": f.Name, "size": f.Size, "md5": f.MD5})
	}
	if shown["files"] = list; d.Metadata.Communities != nil {
		shown["communities"] = d.Metadata.Communities
	}
	for key, value := range map[string]string{"draft": d.Draft, "new_version_of": d.NewVersionOf} {
		if value != "" {
			shown[key] = medium.Redact(value)
		}
	}
	out := json.NewEncoder(a.stdout)
	out.SetIndent("", "  ")
	return out.Encode(shown)
}
