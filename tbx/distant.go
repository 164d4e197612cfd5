package tbx

import (
	"context"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/medium"
)

// distant returns the files across a network from which the array has yet to read.
func (a *DataArray) distant() (files []*medium.Distant) {
	for _, source := range a.core.Sources {
		if o, isOpen := source.(*origin); isOpen {
			if far, isDistant := o.file.closer.(*medium.Distant); isDistant {
				files = append(files, far)
			}
		}
	}
	return files
}

// await is [medium.Await] for work on an array. Attributes are read without a
// call's context, so this is how the call keeps its deadline.
func await[T any](ctx context.Context, a *DataArray, files []*medium.Distant, work func() (T, error)) (T, error) {
	result, err := medium.Await(ctx, work, files...)
	if err != nil && !errkind.IsLocated(err) {
		err = a.core.Fail("read", err)
	}
	return result, err
}
