package medium

import (
	"context"
	"fmt"
)

type confinement struct{}

// Confine narrows the files that a file opened under the context may lead to.
// refuse is asked about each one that its [Place] allows, by its real path.
func Confine(ctx context.Context, refuse func(path string) error) context.Context {
	return context.WithValue(ctx, confinement{}, refuse)
}

// Locate is [Place.Locate] within what [Confine] has set.
func Locate(ctx context.Context, from Place, name string) (Place, error) {
	place, err := from.Locate(name)
	if err != nil {
		return nil, err
	}
	if refuse, confined := ctx.Value(confinement{}).(func(string) error); confined {
		if err := refuse(place.String()); err != nil {
			return nil, fmt.Errorf("file %q %w", name, err)
		}
	}
	return place, nil
}
