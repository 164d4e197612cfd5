// Package units parses and converts physical units, as pint and as UDUNITS and
// the CF conventions spell them: "m/s", "m s-1", "kg.m-3", "m**2", "m²", "°C".
//
// [Parse] gives a [Unit], and [ParseQuantity] a number with one. [Quantity.In]
// converts a value, and [Unit.Conversion] gives the factor for many.
//
// Angles, pixels and each kind of decibel count as dimensions of their own,
// so rpm converts to rad/s but not to Hz. "days since 2000-01-01" converts to
// no duration. What is ambiguous is refused, with [ErrAmbiguous] if UDUNITS takes it.
package units
