//go:build !amd64

package cf

func hasLane(b *stretch, pattern uint32, wide bool) bool { return hasLanePortably(b, pattern, wide) }
