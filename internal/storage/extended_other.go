//go:build !linux && !darwin

package storage

import "os"

func inheritExtended(_, _ *os.File) []string { return nil }
