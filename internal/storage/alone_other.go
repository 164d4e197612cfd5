//go:build unix && !linux

package storage

import "os"

func whileAlone(*os.File, func()) company { return unknown }
