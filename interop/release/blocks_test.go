package release

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

// endServe stands in for the user who waits for the address and then ends tbx serve.
const endServe = `tbx() {
  if [ "$1" != serve ]; then command tbx "$@"; return; fi
  coproc { exec tbx "$@" --addr 127.0.0.1:0; }
  local server=$COPROC_PID
  read -r address <&"${COPROC[0]}"
  kill "$server"; wait "$server"
}
`

// loaders has the command that takes each kind of YAML. check exits with 1 if it has loaded rules that the file breaks.
var loaders = map[string]string{
	"convention":  "tbx check run.h5 --convention block.yaml",
	"layout":      "tbx check run.h5 --layout block.yaml || [ $? = 1 ]",
	"waivers":     "tbx check run.h5 --waivers block.yaml",
	"names":       "tbx check run.h5 --convention lab.yaml --standard-names block.yaml",
	"mappings":    "tbx export run.h5 --mappings block.yaml",
	"description": "tbx import block.yaml new.h5",
}

// inClone are the pages whose reader is in a fresh clone. The others' reader has the command and some data.
var inClone = []string{"README.md", "docs/install.md"}

func TestTheBlocksOfEachPageRunInOrder(t *testing.T) {
	for _, p := range manual() {
		blocks := slices.DeleteFunc(p.blocks, func(b block) bool { return b.excuse != "" || b.language == "go" || b.language == "text" })
		if len(blocks) == 0 {
			continue
		}
		t.Run(p.name, func(t *testing.T) {
			u := newUser(t)
			if slices.Contains(inClone, p.name) {
				u.clone()
			} else {
				u.withData()
			}
			for _, b := range blocks {
				switch {
				case b.language == "sh":
					u.sh(endServe + u.local(b.code))
				case b.language == "yaml" && loaders[b.kind] != "":
					u.write("block.yaml", b.code)
					u.sh(loaders[b.kind])
				case b.language != "json" || !json.Valid([]byte(b.code)):
					t.Errorf("%s is not run, and does not say why", b.at)
				}
			}
		})
	}
}

// column returns a column of the tables of Python calls. The kind of a cell is its table's heading.
func column(n int) (cells []block) {
	heading := ""
	for i, line := range strings.Split(read("docs/python.md"), "\n") {
		if title, ok := strings.CutPrefix(line, "## "); ok {
			heading = title
		}
		if row := strings.Split(line, "|"); strings.HasPrefix(line, "| `") && spans(row[n+1]) != nil {
			cells = append(cells, block{at: fmt.Sprint("docs/python.md:", i+1), kind: heading, code: strings.Join(spans(row[n+1]), "\n")})
		}
	}
	return cells
}

func TestTheCommandsForPythonCalls(t *testing.T) {
	u := newUser(t).withData()
	for _, cell := range column(2) {
		if cell.kind == "xarray" {
			cell.code = "tbx sel run.h5 flow/vel " + cell.code
		}
		u.sh("cp runs/run.h5 .; " + cell.code)
	}
}

func TestThePythonCallsAreReal(t *testing.T) {
	u := newUser(t).withData()
	var cells [][2]string
	for _, cell := range column(0) {
		cells = append(cells, [2]string{cell.kind, cell.code})
	}
	u.write("cells.json", string(Must(json.Marshal(cells))))
	u.wants(Python(t)+" "+Root("interop/python/check_manual.py"), fmt.Sprint(len(cells), " ran"))
}
