// Package lru is a cache that is bounded by the bytes of its values rather
// than by their number.
package lru

import (
	"runtime"
	"sync"
	"weak"
)

// Size is how much a cache may hold.
type Size struct {
	Bytes  int64
	Budget *Budget // which it shares with others, or nil if the bytes are its own
}

// AtMost returns a size of no more than bytes, from the same budget.
func (s Size) AtMost(bytes int64) Size { return Size{min(s.Bytes, bytes), s.Budget} }

// Stats counts what a cache has done.
type Stats struct {
	Hits, Misses, Evictions int64
	Bytes, Capacity         int64
}

// Cache drops the least recently used values first. It is safe for
// concurrent use.
type Cache[K comparable, V any] struct {
	mu      sync.Mutex
	entries map[K]*entry[K, V]
	ring    entry[K, V] // ring.next is the most recent
	stats   Stats

	budget *Budget
	loan   int64
	share  *share // nil as long as a loan will do
	used   bool   // since the budget last asked
}

type entry[K comparable, V any] struct {
	prev, next *entry[K, V]
	key        K
	value      V
	size       int64
}

// overhead is charged for each entry, so that tiny values are bounded too.
const overhead = 96

// New returns a cache of some size. With no bytes, it keeps nothing.
func New[K comparable, V any](size Size) *Cache[K, V] {
	c := &Cache[K, V]{stats: Stats{Capacity: size.Bytes}, budget: size.Budget}
	c.ring.prev, c.ring.next = &c.ring, &c.ring
	return c
}

// Fits reports whether the cache can hold size bytes at once.
func (c *Cache[K, V]) Fits(size int) bool { return int64(size) <= c.stats.Capacity-overhead }

// Get returns the value kept for a key.
func (c *Cache[K, V]) Get(key K) (value V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.used = true
	if last := c.ring.next; last != &c.ring && last.key == key {
		c.stats.Hits++
		return last.value, true
	}
	e := c.entries[key]
	if e == nil {
		c.stats.Misses++
		return value, false
	}
	c.stats.Hits++
	e.unlink()
	c.pushFront(e)
	return e.value, true
}

// Put keeps a value that takes size bytes.
func (c *Cache[K, V]) Put(key K, value V, size int) {
	if !c.Fits(size) {
		return
	}
	if c.put(key, value, size); c.budget != nil {
		c.budget.enforce()
	}
}

func (c *Cache[K, V]) put(key K, value V, size int) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.used = true; c.entries == nil {
		c.entries = map[K]*entry[K, V]{}
	}
	if old := c.entries[key]; old != nil {
		c.remove(old)
	}
	e := &entry[K, V]{key: key, value: value, size: int64(size) + overhead}
	c.entries[key] = e
	c.stats.Bytes += e.size
	c.pushFront(e)
	c.trim(c.stats.Capacity)
}

// trim drops the oldest values until at most bytes are left, and tells the budget.
func (c *Cache[K, V]) trim(bytes int64) {
	for c.stats.Bytes > bytes {
		c.remove(c.ring.prev)
		c.stats.Evictions++
	}
	if c.stats.Bytes == 0 {
		c.entries = nil // a map never shrinks
	}
	if c.share == nil && c.budget != nil {
		if c.loan = c.budget.lend(c.loan, c.stats.Bytes); c.loan < c.stats.Bytes {
			c.join()
		}
	}
	if c.share != nil {
		c.share.set(c.stats.Bytes)
	}
}

func (c *Cache[K, V]) join() {
	self := weak.Make(c)
	c.share = &share{budget: c.budget, giveWay: func(bytes int64, spare bool) bool {
		c := self.Value()
		if c != nil {
			c.giveWay(bytes, spare)
		}
		return c != nil
	}}
	runtime.AddCleanup(c, (*share).release, c.share)
}

// giveWay drops about that many bytes. With spare, a cache that has been used since it was last asked drops none.
func (c *Cache[K, V]) giveWay(bytes int64, spare bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.used || !spare {
		c.trim(max(c.stats.Bytes-bytes, 0))
		c.share.goFirst()
	}
	c.used = false
}

// Clear drops every value.
func (c *Cache[K, V]) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stats.Bytes, c.ring.prev, c.ring.next = 0, &c.ring, &c.ring
	c.trim(0)
}

// Stats returns the counts so far.
func (c *Cache[K, V]) Stats() Stats {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.stats
}

func (c *Cache[K, V]) pushFront(e *entry[K, V]) {
	e.prev, e.next = &c.ring, c.ring.next
	e.prev.next, e.next.prev = e, e
}

func (c *Cache[K, V]) remove(e *entry[K, V]) {
	e.unlink()
	delete(c.entries, e.key)
	c.stats.Bytes -= e.size
}

func (e *entry[K, V]) unlink() { e.prev.next, e.next.prev = e.next, e.prev }
