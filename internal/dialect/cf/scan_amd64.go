package cf

// hasLane is hasLanePortably in SSE2, which every amd64 has.
//
//go:noescape
func hasLane(b *stretch, pattern uint32, wide bool) bool
