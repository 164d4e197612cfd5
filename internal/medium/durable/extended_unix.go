//go:build linux || darwin

package durable

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/sys/unix"
)

// ofContent lists the extended attributes that vouch for a file's bytes, and so are wrong for other bytes.
var ofContent = []string{"security.capability", "security.ima", "security.evm", "com.apple.decmpfs"}

// sized makes a call that tells, when it is given no room, how much it needs.
func sized(call func([]byte) (int, error)) ([]byte, error) {
	n, err := call(nil)
	if err != nil || n == 0 {
		return nil, err
	}
	data := make([]byte, n)
	if n, err = call(data); err != nil {
		return nil, err
	}
	return data[:n], nil
}

func extendedValue(f *os.File, name string) ([]byte, error) {
	return sized(func(p []byte) (int, error) { return unix.Fgetxattr(int(f.Fd()), name, p) })
}

func inheritExtended(f, old *os.File) (lost []string) {
	list, err := sized(func(p []byte) (int, error) { return unix.Flistxattr(int(old.Fd()), p) })
	if errors.Is(err, errors.ErrUnsupported) {
		return nil
	} else if err != nil {
		return []string{notKept("extended attributes", err)}
	}
	// An access list that came from the folder would let in people whom the old file did not.
	for _, name := range []string{"system.posix_acl_access", "system.posix_acl_default"} {
		_ = unix.Fremovexattr(int(f.Fd()), name) // mostly there is none
	}
	for name := range strings.SplitSeq(string(list), "\x00") {
		if name == "" || slices.Contains(ofContent, name) {
			continue
		}
		value, err := extendedValue(old, name)
		if has, hasErr := extendedValue(f, name); err == nil && (hasErr != nil || !bytes.Equal(has, value)) {
			err = unix.Fsetxattr(int(f.Fd()), name, value, 0)
		}
		if err != nil {
			lost = append(lost, notKept(fmt.Sprintf("extended attribute %q", name), err))
		}
	}
	return lost
}
