package tbx

// Fields returns the names that [DataArray.Field] takes: the fields of compounds, the meanings
// of flags, or the columns of a table. A column that cannot be decoded is left out, and [Notice] tells of it.
func (a *DataArray) Fields() []string { return a.core.Fields() }

// IsArray reports whether the group claims to stand for an array or a table, which [Group.Array] then gives.
func (g *Group) IsArray() bool {
	a, err := g.view()
	return a != nil || err != nil
}
