// Appender appends numbered rows to /rows and prints their count after each
// flush: appender FILE STYLE FLUSHES. With 0 flushes it runs for half a minute.
package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func main() {
	name, style, flushes := os.Args[1], Must(strconv.Atoi(os.Args[2])), Must(strconv.Atoi(os.Args[3]))
	var options []tbx.Option
	if style%2 == 0 {
		options = append(options, tbx.NoSync())
	}
	f, err := tbx.Edit(name, options...)
	if errors.Is(err, fs.ErrNotExist) {
		f, err = tbx.Create(name, options...)
	}
	Check(err)
	storage := [][]tbx.Option{{}, {tbx.Chunks(1, 4)}, {tbx.Shuffle(), tbx.Deflate(1)}, {tbx.Chunks(16, 2), tbx.LZF()}, {tbx.Chunks(50, 4), tbx.Deflate(1)}}[style%5]
	rows := Must(f.RequireDataset("rows", tbx.Blank[int64](0, 4), append(storage, tbx.Unlimited(0))...))
	n, deadline := Must(rows.Info()).Shape[0], time.Now().Add(30*time.Second)
	for i := 1; (flushes == 0 || i <= flushes) && time.Now().Before(deadline); i++ {
		for range 1 + i%7 {
			Check(rows.Append([]int{n + 1, 2 * (n + 1), -n - 1, 7}))
			n++
		}
		if i%5 == 0 {
			Check(f.SetAttr("progress", fmt.Sprint(n, " rows")))
		}
		Check(f.Flush())
		fmt.Println(n)
	}
	Check(f.Close())
}
