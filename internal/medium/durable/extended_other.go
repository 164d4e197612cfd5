//go:build !linux && !darwin

package durable

import "os"

func inheritExtended(_, _ *os.File) []string { return nil }
