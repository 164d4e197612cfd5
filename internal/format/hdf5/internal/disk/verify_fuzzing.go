//go:build fuzzing

package disk

// Verify accepts everything, so that a fuzzer reaches the code behind checksums.
func Verify([]byte, uint32) bool { return true }
