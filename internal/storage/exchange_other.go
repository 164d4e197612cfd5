//go:build !linux

package storage

import "os"

func exchange(*os.Root, string, string) bool { return false }
