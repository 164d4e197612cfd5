// Package query finds groups and datasets with MongoDB-style filters.
//
// A [Filter] is conditions on an object's attributes, properties and data. A
// [FileDB] searches files, folders or an open group as they are now. An [Index],
// which packages catalog and mongodb open, searches what it has noted of them
// and gives the same hits. A [Query] is the compiled filter that both use, and
// that layouts use too.
//
//	for hit, err := range query.NewFileDB("runs").Find(ctx, query.Filter{"units": "Pa"}) {
//
// A search yields an error for what it cannot read and goes on, so a loop
// need not end at the first one. Soft and external links are not followed. Data
// is read only if the other conditions leave the answer open.
package query
