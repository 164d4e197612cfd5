// Command tbx lists, selects from, searches, checks, exports, browses, edits and publishes HDF5 files.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/base/text"
	"github.com/go-rdm/toolbox/jsonld"
	"github.com/go-rdm/toolbox/tbx"
)

// The exit statuses other than 0.
const (
	exitFound   = 1 // check or diff found something
	exitTrouble = 2 // not all that was asked could be done
)

// exitStatus ends a command that has already said why.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprint("exit status ", int(s)) }

func main() {
	spaceCollections()
	status := run(context.Background(), os.Args[1:], os.Stdout, os.Stderr)
	if status > exitSignal {
		endBy(syscall.Signal(status - exitSignal))
	}
	os.Exit(status)
}

// app is what all commands share.
type app struct {
	ctx                 context.Context
	cancel              context.CancelFunc
	signal              atomic.Int32 // the one that cancelled ctx
	stdout, stderr      io.Writer
	allowOutside, trace bool

	saying sync.Mutex
	said   map[string]bool
}

func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	a := &app{stdout: stdout, stderr: stderr}
	a.ctx, a.cancel = context.WithCancel(withProgress(ctx, stderr))
	defer a.cancel()
	root := a.rootCommand()
	if len(args) > 0 && strings.HasPrefix(args[0], cobra.ShellCompRequestCmd) {
		addCompletions(root)
	}
	root.SetArgs(args)
	err := root.ExecuteContext(a.ctx)
	status, said := errors.AsType[exitStatus](err)
	if err != nil && !said {
		if _, _, unknown := root.Find(args); unknown != nil {
			var names []string
			for _, c := range root.Commands() {
				names = append(names, c.Name())
			}
			err = fmt.Errorf("%w%s", err, text.Suggest(args[0], names))
		}
		a.complain(err)
		status = exitTrouble
	}
	if s := a.signal.Load(); s != 0 {
		return exitSignal + int(s)
	}
	return int(status)
}

func (a *app) rootCommand() *cobra.Command {
	info, _ := debug.ReadBuildInfo()
	root := &cobra.Command{
		Use:   "tbx",
		Short: "A toolbox for research data in HDF5, netCDF, Exdir and HDF4",
		Long: `A toolbox for research data in HDF5, netCDF, Exdir and HDF4.

Exit status: 0 done, 1 check or diff found something, 2 could not do all that was asked.`,
		Example: `  tbx dump run.h5
  tbx find '{units: Pa}' runs/
  tbx check runs/ --convention lab.yaml`,
		Version:            describeVersion(version, info),
		SilenceUsage:       true,
		SilenceErrors:      true,
		DisableSuggestions: true, // they span lines; run makes its own
	}
	root.Flags().Bool("version", false, "print the version") // cobra's own would take -v for good
	root.PersistentFlags().BoolVar(&a.allowOutside, "allow-outside", false, "follow links and data sources that lead out of a file's folder")
	root.PersistentFlags().BoolVar(&a.trace, "trace", false, "log every structure that is read to standard error")
	group := func(title string, commands ...*cobra.Command) {
		root.AddGroup(&cobra.Group{ID: title, Title: title})
		for _, c := range commands {
			c.GroupID = title
		}
		root.AddCommand(commands...)
	}
	group("Read:", a.dumpCommand(), a.selCommand(), a.diffCommand(), a.serveCommand())
	group("Search and check:", a.findCommand(), a.indexCommand(), a.checkCommand(), a.layoutCommand())
	group("Write:", a.importCommand(), a.attrCommand(), a.annotateCommand(), a.copyCommand(), a.rescueCommand())
	group("Share:", a.exportCommand(), a.publishCommand(), a.fetchCommand())
	root.AddCommand(a.completionCommand())
	root.InitDefaultHelpCmd()
	if help, _, err := root.Find([]string{"help"}); err == nil {
		help.Example = "  tbx help attr set"
	}
	root.SetFlagErrorFunc(suggestFlag)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	return root
}

func suggestFlag(cmd *cobra.Command, err error) error {
	unknown, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || unknown.GetSpecifiedShortnames() != "" {
		return err
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return fmt.Errorf("%w%s", err, text.Suggest("--"+unknown.GetSpecifiedName(), names))
}

// complain writes a line for each of the joined errors.
func (a *app) complain(err error) {
	if joined, ok := err.(interface{ Unwrap() []error }); ok {
		for _, err := range joined.Unwrap() {
			a.complain(err)
		}
		return
	}
	hint := ""
	if errors.Is(err, tbx.ErrOutside) && !errors.Is(err, errkind.ErrOutsideTree) {
		hint = "; --allow-outside follows it"
	} else if errors.Is(err, jsonld.ErrRemoteContext) {
		hint = "; --remote-contexts allows them"
	}
	_, _ = fmt.Fprintf(a.stderr, "tbx: %s%s\n", text.Line(err.Error()), hint) // there is nowhere else to report to
}

func (a *app) notice(message string) { a.complain(fmt.Errorf("passed over: %s", message)) }

// sayOnce leaves out a notice that has been given before. Many goroutines may call it.
func (a *app) sayOnce(message string) {
	a.saying.Lock()
	defer a.saying.Unlock()
	if !a.said[message] {
		if a.said == nil {
			a.said = map[string]bool{}
		}
		a.said[message] = true
		a.say(message)
	}
}

func (a *app) openOptions() (options []tbx.Option) {
	if a.allowOutside {
		options = append(options, tbx.AllowOutside())
	}
	level := slog.LevelWarn
	if a.trace {
		level = slog.LevelDebug
	}
	dropTime := func(_ []string, attr slog.Attr) slog.Attr {
		if attr.Key == slog.TimeKey {
			return slog.Attr{}
		}
		return attr
	}
	options = append(options, tbx.Notice(a.sayOnce))
	return append(options, tbx.Context(a.ctx), tbx.Trace(slog.New(slog.NewTextHandler(a.stderr, &slog.HandlerOptions{Level: level, ReplaceAttr: dropTime}))))
}

// withFile runs work on a file that is open for reading.
func (a *app) withFile(name string, work func(*tbx.File) error) error {
	f, err := tbx.Open(name, a.openOptions()...)
	if err != nil {
		return err
	}
	return errors.Join(work(f), f.Close())
}

// arguments accepts from least to most arguments; any number more if most is negative.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || most >= 0 && len(args) > most {
			return usageError(cmd)
		}
		return nil
	}
}

func usageError(cmd *cobra.Command) error {
	return fmt.Errorf("usage: %s; --help has examples", cmd.UseLine())
}
