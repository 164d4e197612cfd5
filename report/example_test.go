package report_test

import (
	"fmt"
	"log"
	"os"

	"github.com/go-rdm/toolbox/report"
)

func Example() {
	findings := []report.Finding{{Rule: "required:units", Severity: report.Error, Path: "/p", Message: "units is missing"}}
	policy := report.Policy{Waivers: []report.Waiver{{Rule: "required:*", File: "old/*", Reason: "Measured before the convention."}}}

	r := report.Report{Files: []report.File{
		policy.Judge("old/run1.h5", findings, nil),
		policy.Judge("new/run2.h5", findings, nil),
	}}
	fmt.Println(r.Valid(), r.Files[0].Status, r.Files[1].Status)
	if err := r.WriteText(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// false passed failed
	// error required:units: 1 finding in 1 file
	//   - new/run2.h5:/p: units is missing
	//
	// failed: new/run2.h5 (1 finding)
	// 2 files: 1 passed, 1 failed, 0 unreadable; 1 finding waived
}
