//go:build !fuzzing

package disk

// Verify reports whether data has the checksum that was stored for it.
func Verify(data []byte, stored uint32) bool { return Checksum(data) == stored }
