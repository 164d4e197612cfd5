// Package lru is a cache that is bounded by the bytes of its values rather
// than by their number.
package lru

import "sync"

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
}

type entry[K comparable, V any] struct {
	prev, next *entry[K, V]
	key        K
	value      V
	size       int64
}

// overhead is charged for each entry, so that tiny values are bounded too.
const overhead = 96

// New returns a cache of capacity bytes. With none, it keeps nothing.
func New[K comparable, V any](capacity int64) *Cache[K, V] {
	c := &Cache[K, V]{stats: Stats{Capacity: capacity}}
	c.ring.prev, c.ring.next = &c.ring, &c.ring
	return c
}

// Fits reports whether the cache can hold size bytes at once.
func (c *Cache[K, V]) Fits(size int) bool { return int64(size) <= c.stats.Capacity-overhead }

// Get returns the value kept for a key.
func (c *Cache[K, V]) Get(key K) (value V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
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
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.entries == nil {
		c.entries = map[K]*entry[K, V]{}
	}
	if old := c.entries[key]; old != nil {
		c.remove(old)
	}
	e := &entry[K, V]{key: key, value: value, size: int64(size) + overhead}
	c.entries[key] = e
	c.stats.Bytes += e.size
	c.pushFront(e)
	for c.stats.Bytes > c.stats.Capacity {
		c.remove(c.ring.prev)
		c.stats.Evictions++
	}
}

// Clear drops every value.
func (c *Cache[K, V]) Clear() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries, c.stats.Bytes = nil, 0
	c.ring.prev, c.ring.next = &c.ring, &c.ring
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
