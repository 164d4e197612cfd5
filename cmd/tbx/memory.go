package main

// ballast spaces out the collections of a small heap, which would otherwise come
// every few megabytes and take a third of a scan's time. It is never touched,
// so it takes no memory itself.
var ballast []byte //nolint:unused // holding it is its use

func spaceCollections() { ballast = make([]byte, 6<<20) }
