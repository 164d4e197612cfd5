package store

// Origin is how an object was stored before it was copied into a format that
// has no way to store it so. With it, a copy back is again what its owner wrote.
// It describes, and never holds, values: those may have changed since.
type Origin struct {
	// Order is the members' names in the order of their creation.
	Order []string `yaml:"order,omitempty,flow"`
	// MaxShape is set for a dataset that could grow.
	MaxShape   []int `yaml:"max_shape,omitempty,flow"`
	Chunks     []int `yaml:"chunks,omitempty,flow"`
	Compressed bool  `yaml:"compressed,omitempty"`
	// Attrs lacks the attributes whose values tell their form.
	Attrs map[string]Form `yaml:"attributes,omitempty"`
}

// Form is the stored type of an attribute.
type Form struct {
	Type string `yaml:"type"` // as Type.Name
	// The rest is for text: its length if that is fixed, whether it is marked as
	// bytes, and whether it is empty by having a null dataspace.
	Size  int  `yaml:"size,omitempty"`
	ASCII bool `yaml:"ascii,omitempty"`
	Null  bool `yaml:"empty,omitempty"`
}

// FormedAttr is an Attr that has a stored type.
type FormedAttr interface {
	Form() (Form, error)
}

// OriginKeeper is a Node of a format that keeps an Origin.
type OriginKeeper interface {
	// Origin is zero if there is none.
	Origin() Origin
	// SetOrigin works once, on a node that has not been flushed.
	SetOrigin(Origin) error
}
