// Package tbx reads and writes research data as groups, datasets, attributes and
// labelled arrays. It reads HDF5, Exdir, HDF4 and classic netCDF, and writes the first two.
//
// A [File] is its root [Group]. Groups hold groups and datasets, and each of
// these carries attributes and, through [RDF], what they mean. A [Dataset]
// whose axes have dimension scales is read as a [DataArray]: a view that is
// narrowed by label with Sel or by position with Isel, and that reads nothing
// until [Values] asks for it.
//
//	f, err := tbx.Create("run.h5", tbx.Attrs{"data_type": "experimental"})
//	t, err := f.CreateDataset("time", times, tbx.Attrs{"units": "s"}, tbx.AsScale())
//	vel, err := f.CreateDataset("flow/vel", signal, tbx.Attrs{"units": "m/s"}, tbx.Scales(t))
//	a, err := vel.Sel(tbx.Nearest("time", 2))
//	xs, err := tbx.Values[float64](a)
//	err = f.Close()
//
// # Changes
//
// [Edit] changes a file in place, whichever program wrote it. A call that fails
// changes nothing. Changes are durable once [File.Flush] or [File.Close] has
// returned without an error, so check that error. A [Plugin], such as a
// convention, can refuse a change.
//
// # Errors
//
// [errors.As] finds a [*PathError] in every error. It names the file and the object,
// unless there is none, as for an array in memory. A call that goes on after a failure,
// such as [Dump] or [Verify], joins one for each. Only the error of an [io.Writer] that
// a call was given may be passed on without.
//
// [errors.Is] finds the kind: an Err variable of this package, the error of a context
// that is done, or that of the system, a server or a plugin. A mistake in the call, such
// as a bad option, units that do not match or a nil object, need have no kind.
// A nil receiver, context or writer panics.
//
// # Goroutines
//
// All types are safe for use by several goroutines. Reads run in parallel; a
// change waits for them. The option [Context] ends all work on a file.
//
// # Limits
//
// A file has one writer at a time. One read takes at most [MaxValueBytes] of
// memory, and links stay within the file's folder unless [AllowOutside] is given.
// A feature of a format that this package lacks gives [ErrUnsupported].
package tbx
