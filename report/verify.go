package report

import (
	"context"
	"errors"

	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/tbx"
)

// Verify gives what [tbx.Verify] finds as findings, of these rules:
//
//	deep:damaged         stored values, or their index, cannot be decoded
//	deep:virtual-source  a source of a virtual dataset is missing
//	deep:raw-file        a plain file with values is missing or too short
//	deep:link            a soft or an external link leads nowhere
//	deep:scale           a dimension scale of a dataset is gone
//	deep:reference       the target of a reference is gone
//	deep:scale-user      a scale lists a dataset that is gone
//	deep:nameless        in a JLD2 file, references lead to objects without a path
//
// The last two are Warnings, and the others are Errors. The error is about what could
// not be judged, such as values behind an unknown filter, and is for [Policy.Judge].
func Verify(ctx context.Context, o tbx.Object) (findings []Finding, failures error) {
	err := tbx.Verify(ctx, o)
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return nil, err
	}
	var others []error
	for _, err := range joined.Unwrap() {
		located, isLocated := errors.AsType[*tbx.PathError](err)
		fault, isFault := errors.AsType[*store.Fault](err)
		if !isLocated || !isFault {
			others = append(others, err)
			continue
		}
		finding := Finding{Rule: "deep:" + string(fault.Kind), Severity: Error, Path: located.Path, Message: located.Err.Error()}
		if fault.Kind == store.StaleScaleUser || fault.Kind == store.NamelessTarget {
			finding.Severity = Warning
		}
		findings = append(findings, finding)
	}
	return findings, errors.Join(others...)
}
