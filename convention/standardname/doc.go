// Package standardname reads tables of standard names, as h5RDMtoolbox and the
// CF conventions publish them, and checks names and units against them.
//
// A [Table] knows its entries, their aliases, and the names that can be built
// from them, such as x_velocity or derivative_of_pressure_wrt_time. [Load] reads
// one, and [Table.Check] judges a name with its units.
//
// A table can have 16 MiB, or 4 MiB of YAML. Nothing is ever fetched from the
// network.
package standardname
