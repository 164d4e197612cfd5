package table

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func show(t *Table) string {
	var columns []string
	for _, c := range t.Columns {
		if c.Units != "" {
			c.Name += "<" + c.Units + ">"
		}
		values := fmt.Sprint(strings.TrimPrefix(fmt.Sprintf("%T", c.Values), "[]"), c.Values)
		switch v := c.Values.(type) {
		case []string:
			values = fmt.Sprintf("%q", v)
		case []time.Time:
			values = strings.NewReplacer(" 00:00:00", "", " +0000 UTC", "").Replace(fmt.Sprint("time", v))
		}
		columns = append(columns, c.Name+" "+values)
	}
	return strings.Join(columns, "; ")
}

// read returns a table or its error, and the notices, as text.
func read(t *testing.T, data string, o Options) (result, notices string) {
	o.Notice = func(message string) { notices += message + "\n" }
	table, err := Read(t.Context(), strings.NewReader(data), o)
	if err != nil {
		return "error: " + err.Error(), notices
	}
	return show(table), notices
}

func TestSavedTablesEqualTheCleanOne(t *testing.T) {
	const clean = "day,id,T [°C],n,site\n2024-03-04,007,-1.5,1200,Köln\n2024-03-15,012,,3,\"a, b\"\n"
	const want = `day time[2024-03-04 2024-03-15]; id ["007" "012"]; T<°C> float64[-1.5 NaN]; n int64[1200 3]; site ["Köln" "a, b"]`
	in := func(e encoding.Encoding) string { return Must(e.NewEncoder().String(clean)) }
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	semicolons := with(`"a, b"`, "a, b", ",", ";", "1.5", "1,5")
	for name, data := range map[string]string{
		"clean":               clean,
		"byte-order mark":     "\ufeff" + clean,
		"UTF-16":              in(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"UTF-16 without mark": in(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"Windows-1252":        in(charmap.Windows1252),
		"CRLF and Ctrl-Z":     with("\n", "\r\n") + "\x1a",
		"CR":                  with("\n", "\r"),
		"semicolons":          semicolons,
		"thousands":           strings.Replace(semicolons, "1200", "1.200", 1),
		"thousands, quoted":   with("1200", `"1,200"`),
		"thousands, spaced":   with("1200", "1\u202f200"),
		"sep line":            "sep=;\n" + semicolons,
		"tabs":                with(`"a, b"`, "a, b", ",", "\t"),
		"aligned":             "day  id  T [°C]  n  site\n2024-03-04  007  -1.5  1200  Köln\n2024-03-15  012    NA     3  \"a, b\"\n",
		"titles":              "Run 7, second try\nOperator:,Ada\nExported,2024-04-01\n\n" + clean,
		"padded titles":       "Run 7;;;;\n;;;;\n" + semicolons,
		"comments":            "# a \"rig, b,\"c\n" + with("Köln\n", "Köln\n# pump off, twice\n"),
		"commented header":    "# made by NumPy\n# " + clean,
		"empty rows":          "\n" + with("\n", "\n,,,,\n\n"),
		"empty columns":       "," + strings.TrimSuffix(with("\n", ",\n,"), ","),
		"trailing delimiters": with("Köln\n", "Köln,\n"),
		"padding":             with(`"a, b"`, `"a, b"`, ",", " , ", "day", "\u00a0day"),
		"footer":              clean + "Total,,,1203,\n\nSource: the lab\n",
		"header again":        with("Köln\n", "Köln\nday,id,T [°C],n,site\n"),
		"parentheses":         with("[°C]", "(°C)"),
		"units row":           with(" [°C]", "", "site\n", "site\nyyyy-mm-dd,,°C,-,\n"),
		"missing":             with("012,", "012,#N/A"),
		"Unicode minus":       with("-1.5", "−15E-1"),
		"Excel's identifiers": with("007", `="007"`),
		"day first":           with("2024-03-04", "04/03/2024", "2024-03-15", "15/03/2024"),
		"month first":         with("2024-03-04", "3/4/24", "2024-03-15", "3/15/24"),
		"dots":                with("2024-03-04", "4.3.2024", "2024-03-15", "15.03.24"),
		"month names":         with("2024-03-04", `"Monday, March 4th, 2024"`, "2024-03-15", "15-Mar-24"),
		"clocks":              with("2024-03-04", "2024/03/04 12:00 AM", "2024-03-15", "2024-03-14T22:30:00-01:30"),
	} {
		if got, _ := read(t, data, Options{}); got != want {
			t.Errorf("%s: got %s", name, got)
		}
	}
}

func TestReadingOfTables(t *testing.T) {
	for _, c := range []struct {
		data         string
		options      Options
		want, notice string
	}{
		{data: "a,b,c\n1,TRUE,18446744073709551615\n-2,false,1\n", want: "a int64[1 -2]; b bool[true false]; c uint64[18446744073709551615 1]"},
		{data: "a,b\n9007199254740993,1_0\n0.5,0x1\n", want: `a ["9007199254740993" "0.5"]; b ["1_0" "0x1"]`, notice: "cannot hold 9007199254740993 in line 2"},
		{data: "a,b\n1,x\n<0.5,y\n3,NA\n", want: `a ["1" "<0.5" "3"]; b ["x" "y" "NA"]`, notice: `"<0.5" in line 3`},
		{data: "a,b\n\"x\r\n\r\n\"\"y\"\"\",5\" pipe\n", want: `a ["x\n\n\"y\""]; b ["5\" pipe"]`},
		{data: "p\n1,5\n2,25\n", want: "p float64[1.5 2.25]"},
		{data: "Run 7\n\np\nPa\n1\n\"\"\n3\n", want: "p<Pa> float64[1 NaN 3]", notice: "passed over line 1"},
		{data: "full name\nAda King\nKing, Ada\nBo Li\n", want: `full name ["Ada King" "King, Ada" "Bo Li"]`},
		{data: "a,b\n1,5\n2,5\n", want: "a int64[1 2]; b int64[5 5]"},
		{data: "a\tb\n1.234\t2\n", want: "a float64[1.234]; b int64[2]"},
		{data: "a;b\n1,234;0,5\n", want: "a float64[1.234]; b float64[0.5]"},
		{data: "a;b\n1,234;x\n", options: Options{Decimal: '.'}, want: `a int64[1234]; b ["x"]`},
		{data: "d,n\n03/04/2024,1\n", options: Options{DateOrder: "mdy"}, want: "d time[2024-03-04]; n int64[1]"},
		{data: "d,e\n03/04/2024,13/04/2024\n", want: "d time[2024-04-03]; e time[2024-04-13]", notice: "order dmy"},
		{data: "d,n\n03/04/2024,1\n", options: Options{Text: []string{"d", "n"}}, want: `d ["03/04/2024"]; n ["1"]`},
		{data: "d,n\n4 Mar 2024,1\n,2\n", want: `d ["2024-03-04T00:00:00.000000" ""]; n int64[1 2]`, notice: "line 3 has no date"},
		{data: "d,v\n2024-02-30,1.2.10\n", want: `d ["2024-02-30"]; v ["1.2.10"]`, notice: "2024-02-30 in line 2"},
		{data: "T (water),mark (1-5),U (R),M (Nm)\n1,2,3,4\n", want: "T (water) int64[1]; mark (1-5) int64[2]; U (R) int64[3]; M<Nm> int64[4]"},
		{data: "p (inlet),x[0],dp/dx (Pa/m),c (J/(kg K)),I [a.u.]\n1,2,3,4,5\n", want: "p (inlet) int64[1]; x[0] int64[2]; dp_dx<Pa/m> int64[3]; c<J/(kg K)> int64[4]; I<a.u.> int64[5]"},
		{data: ",a\n0,x\n1,y\n", want: `column_1 int64[0 1]; a ["x" "y"]`, notice: "column_1"},
		{data: "name,size\nAda,m\nBo,1\nCy,2\n", want: `name ["Ada" "Bo" "Cy"]; size ["m" "1" "2"]`},
		{data: "name,v\nAda,\nBo,1\nCy,\n", want: `name ["Ada" "Bo" "Cy"]; v float64[NaN 1 NaN]`},
		{data: "a,b,c\nx,y\nz,w\n", want: `a ["x" "z"]; b ["y" "w"]; c float64[NaN NaN]`, notice: "line 2 has fewer cells"},
		{data: "# of runs,tag\n1,#a\n", want: `# of runs int64[1]; tag ["#a"]`},
		{data: "tag,n\n#1,1\n\"# 2\",2\n", want: `tag ["#1" "# 2"]; n int64[1 2]`},
		{data: "site,2020,2021\nx,1,2\n", want: `site ["x"]; 2020 int64[1]; 2021 int64[2]`, notice: "--no-header"},
		{data: "Operator,Ada\nDate,2024-03-04\n\nt,p\n1,2\n3,4\n", want: "t int64[1 3]; p int64[2 4]", notice: "passed over line 2"},
		{data: "Pipe flow, run 7\n\nt,p\n1,2\n", want: "t int64[1]; p int64[2]"},
		{data: "a,T （K）\n-,-\n1,2\n", want: "a int64[1]; T<K> int64[2]", notice: "line 2 is taken as units"},
		{data: "Pipe flow, run 7\nt,p\n1,2\n", want: "t int64[1]; p int64[2]"},
		{data: "Lab;Rig 2;2024\nt;p;T\n1;2;3\n", want: "t int64[1]; p int64[2]; T int64[3]"},
		{data: "Run 7\nlevel\n1\n2\n", want: "level int64[1 2]"},
		{data: "Our team\n\nname\nAda\nBo\n", want: `name ["Ada" "Bo"]`},
		{data: "1,2\n3,4\n", options: Options{NoHeader: true}, want: "column_1 int64[1 3]; column_2 int64[2 4]"},
		{data: "x,y\nfirst,second\n1,2\n", options: Options{HeaderRow: 2}, want: "first int64[1]; second int64[2]"},
		{data: "a\n\xcc\xee\xf1\xea\xe2\xe0\n", options: Options{Encoding: "windows-1251"}, want: `a ["Москва"]`},
	} {
		if got, notices := read(t, c.data, c.options); got != c.want || !strings.Contains(notices, c.notice) {
			t.Errorf("%q: got %s\n%s", c.data, got, notices)
		}
	}
}

func TestWhatIsUnclearIsRefused(t *testing.T) {
	for data, want := range map[string][]string{
		"":                                   {"empty"},
		"a,b\n":                              {"no rows"},
		"day,n\n03/04/2024,1\n05/06/2024,2":  {`column "day"`, "03/04/2024", "--date-order dmy or --date-order mdy"},
		"n;b\n1,234;x\n":                     {`column "n"`, "1,234 in line 2", "--decimal"},
		"n;b\n1.234;x\n":                     {`column "n"`, "--decimal"},
		"n\tb\n1,234\tx\n":                   {`column "n"`, "--decimal"},
		"a,a\n1,2":                           {`columns 1 and 2 are both called "a"`},
		"a,b\n1,2\n1,2,3\n4,5\n":             {"line 3 has 3 cells"},
		"a,b\n1,5,2,5\n3,5,4,5\n":            {"line 2 has 4 cells"},
		"a,b\n1,\"x\n2,y\n":                  {"line 2", "quote"},
		"1,2\n3,4\n":                         {"--header-row 1", "--no-header"},
		"x,y\nfirst,second\n1,2\n3,4\n":      {"line 1", "line 2", "--header-row"},
		"a,b\n1,2\n3,4\n\nx,y\n5,6\n":        {"line 5", "--header-row"},
		"p [Pa],q\nbar,m\n1,2\n":             {`"Pa" in line 1 and "bar" in line 2`},
		"a\n\xcc\xee\xf1\xea\xe2\xe0\n":      {"line 2", "--encoding"},
		"a\nKöln\nK\xf6ln\n":                 {"line 3", "--encoding"},
		"\x00\x00\x01\x02\x03\x04\x05\x06\n": {"neither text nor"},
		"PK\x03\x04 cut":                     {"damaged"},
	} {
		t.Run(data, func(t *testing.T) {
			_, err := Read(t.Context(), strings.NewReader(data), Options{})
			WantError(t, err, want...)
		})
	}
}

func FuzzRead(f *testing.F) {
	for _, seed := range []string{"Title\n# a\nd;p [Pa]\n;s\n1.2.2024;\"1,5\"\n\nTotal;1\n", "a b\n1 2\n", "p\n\"\"\n1\n"} {
		f.Add(seed, uint8(0))
	}
	f.Fuzz(func(t *testing.T, data string, mode uint8) {
		table, err := Read(t.Context(), strings.NewReader(data), Options{HeaderRow: int(mode % 3), NoHeader: mode == 3, DateOrder: []string{"", "ymd"}[mode/128]})
		if err != nil {
			return
		}
		for _, c := range table.Columns {
			if c.Name == "" || strings.Contains(c.Name, "/") || c.Values == nil {
				t.Errorf("column %q cannot be a dataset", c.Name)
			}
		}
	})
}
