//go:build unix && !linux

package durable

import "os"

func whileAlone(*os.File, func()) company { return unknown }
