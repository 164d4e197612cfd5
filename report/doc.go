// Package report holds what conventions and layouts find, and writes it for
// people and for programs.
//
// A [Finding] is one way in which an object breaks a rule. [Policy.Judge] turns
// the findings for a file into its verdict, less those that a [Waiver] excuses.
// [Verify] gives the findings that need no rules: damage, and what points nowhere.
// A [Report] collects the verdicts, and writes them as text, JSON, JUnit XML,
// SARIF or annotations for GitHub Actions.
//
// No waiver excuses a file that could not be read, and a report without files
// is not valid.
package report
