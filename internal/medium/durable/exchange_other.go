//go:build !linux

package durable

import "os"

func exchange(*os.Root, string, string) bool { return false }
