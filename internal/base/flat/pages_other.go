//go:build !linux

package flat

// WillFill tells the system that all of a new slice is about to be written. Only Linux has a use for that.
func WillFill(any) {}
