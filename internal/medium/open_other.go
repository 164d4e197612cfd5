//go:build !unix

package medium

const nonBlocking = 0
