package lru

import (
	"runtime"
	"sync"
	"testing"
)

const unit = 1000 // the bytes that fill puts into each entry

func fill(c *Cache[int, int], entries int) *Cache[int, int] {
	for i := range entries {
		c.Put(i, i, unit-overhead)
	}
	return c
}

func TestTheOldestValueGoesFirst(t *testing.T) {
	c := fill(New[int, int](Size{Bytes: 3 * unit}), 3)
	c.Get(0)
	c.Put(3, 3, unit-overhead)
	for key, want := range []bool{true, false, true, true} {
		if _, found := c.Get(key); found != want {
			t.Errorf("key %d: found is %v", key, found)
		}
	}
}

func TestIdleCachesGiveWayToOneInUse(t *testing.T) {
	b := NewBudget(100 * unit)
	size := Size{50 * unit, b}
	idle, busy, own := fill(New[int, int](size), 50), fill(New[int, int](size), 10), fill(New[int, int](Size{Bytes: 500 * unit}), 500)
	var others []*Cache[int, int]
	for range 100 {
		busy.Get(0)
		others = append(others, fill(New[int, int](size), 2))
	}
	if idle.Stats().Bytes != 0 || idle.Stats().Evictions != 50 || busy.Stats().Evictions != 0 || own.Stats().Evictions != 0 || b.Spent() > 100*unit {
		t.Errorf("idle %+v, busy %+v, own %+v, spent %d", idle.Stats(), busy.Stats(), own.Stats(), b.Spent())
	}
	runtime.KeepAlive(others)
}

func TestTheBudgetAddsUpAmongGoroutines(t *testing.T) {
	b := NewBudget(100 * unit)
	caches := make([]*Cache[int, int], 20)
	for i := range caches {
		caches[i] = New[int, int](Size{30 * unit, b})
	}
	var all sync.WaitGroup
	for g := range 8 {
		all.Go(func() {
			for i := range 200 {
				if c := fill(caches[(i*7+g)%len(caches)], i%40); i%9 == 0 {
					c.Clear()
				}
			}
		})
	}
	all.Wait()
	var held int64
	for _, c := range caches {
		held += c.Stats().Bytes
	}
	if held != b.Spent() || held > 100*unit {
		t.Errorf("the caches hold %d, and %d are spent", held, b.Spent())
	}
	for _, c := range caches {
		c.Clear()
	}
	if b.Spent() != 0 || b.queue.Len() != 0 {
		t.Errorf("empty caches have %d bytes and %d places", b.Spent(), b.queue.Len())
	}
}

func TestSmallCachesStayWithinTheBoundToo(t *testing.T) {
	b := NewBudget(1000 * unit)
	caches := make([]*Cache[int, int], 2000)
	for i := range caches {
		if caches[i] = fill(New[int, int](Size{50 * unit, b}), 2); i == 10 && b.queue.Len() != 0 {
			t.Error("a few small caches have joined the queue")
		}
	}
	fill(caches[0], 50) // which outgrows its loan
	var held int64
	for _, c := range caches {
		held += c.Stats().Bytes
	}
	if held != b.Spent()+b.lent.Load() || held > 1000*unit {
		t.Errorf("the caches hold %d, with %d spent and %d lent", held, b.Spent(), b.lent.Load())
	}
	for _, c := range caches {
		c.Clear()
	}
	if b.lent.Load() != 0 {
		t.Errorf("%d bytes are still lent", b.lent.Load())
	}
}

func TestADroppedCacheFreesItsShare(t *testing.T) {
	b := NewBudget(100 * unit)
	fill(New[int, int](Size{50 * unit, b}), 50)
	for i := 0; i < 1000 && b.Spent() != 0; i++ {
		runtime.GC()
		runtime.Gosched()
	}
	if b.Spent() != 0 {
		t.Errorf("%d bytes are still spent", b.Spent())
	}
}

// BenchmarkBriefCaches is what a scan does: many files at once, each read a little and closed.
func BenchmarkBriefCaches(b *testing.B) {
	for name, budget := range map[string]*Budget{"own": nil, "shared": NewBudget(100 << 20)} {
		b.Run(name, func(b *testing.B) {
			b.RunParallel(func(pb *testing.PB) {
				for pb.Next() {
					fill(New[int, int](Size{1 << 20, budget}), 4).Clear()
				}
			})
		})
	}
}
