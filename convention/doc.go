// Package convention enforces the attributes that a lab has agreed on. It
// reads h5RDMtoolbox's convention files, and never runs code from them.
//
// A [Convention] is a value: a list of rules, each for one attribute of the
// file, of groups or of datasets. It is read with [Load] or built with [New].
// Given to a file with [tbx.Use], it refuses every change that would break it.
// [Convention.Check] applies the same rules to a finished file.
//
// A validator that exists only in Python is an error until [UseValidator]
// supplies it or [SkipValidator] waives it. A convention file can have 4 MiB.
// Nothing is fetched from the network unless a [Resolver] does it.
package convention
