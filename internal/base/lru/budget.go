package lru

import (
	"container/list"
	"sync"
	"sync/atomic"
)

// Budget bounds what several caches hold together. When it is spent, values go
// from the caches that have not been used lately.
//
// A hit never touches the budget, and a new value only adds to a counter. Its lock
// is taken when a cache joins the queue or leaves it, and to choose a cache to take
// from. It keeps no cache alive.
//
// Joining costs microseconds and locks of the runtime's, which a scan of small files
// would feel. So a sixteenth of the bytes are lent to small caches that stay unknown,
// and are never asked to give way. If those are dropped without Clear, that part
// runs out, and later ones join at once.
type Budget struct {
	bound, lendable int64
	spent, lent     atomic.Int64

	mu    sync.Mutex // taken after a cache's lock, never before
	queue list.List  // of *share, the next to give way in front
}

// NewBudget returns a budget of that many bytes.
func NewBudget(bytes int64) *Budget { return &Budget{bound: bytes - bytes/16, lendable: bytes / 16} }

// Spent returns the bytes that the caches in the queue hold.
func (b *Budget) Spent() int64 { return b.spent.Load() }

// lend changes a loan to the bytes wanted, or else ends it. It returns what is lent now.
func (b *Budget) lend(had, want int64) int64 {
	if want > b.lendable/16 {
		want = 0
	}
	if want != had && b.lent.Add(want-had) > b.lendable && want > had {
		b.lent.Add(-want)
		return 0
	}
	return want
}

// share is a cache's part of a budget. The cache's lock guards it.
type share struct {
	budget *Budget
	bytes  atomic.Int64  // also read once the cache has been collected
	place  *list.Element // in the queue, while there are bytes
	// giveWay is that of the cache. It reports false if the cache is gone.
	giveWay func(bytes int64, spare bool) bool
}

// set records what the cache holds now.
func (s *share) set(bytes int64) {
	b, before := s.budget, s.bytes.Swap(bytes)
	if bytes == before {
		return
	}
	if before == 0 || bytes == 0 {
		b.mu.Lock()
		defer b.mu.Unlock()
		if bytes == 0 {
			b.queue.Remove(s.place)
		} else {
			s.place = b.queue.PushBack(s)
		}
	}
	b.spent.Add(bytes - before)
}

func (s *share) release() { s.set(0) }

// goFirst makes it the next to be asked, if it has something left.
func (s *share) goFirst() {
	s.budget.mu.Lock()
	defer s.budget.mu.Unlock()
	s.budget.queue.MoveToFront(s.place)
}

// enforce needs the lock of no cache. It frees a little more than it must, so
// that the next few values need not.
func (b *Budget) enforce() {
	if b.Spent() <= b.bound {
		return
	}
	goal := b.bound - b.bound/64
	for asked := 0; b.Spent() > goal; asked++ {
		// After one round, even caches that are in use all the time give way.
		if s, all := b.next(); s != nil && !s.giveWay(b.Spent()-goal, asked < all) {
			s.release()
		}
	}
}

// next goes round the caches that hold something, and counts them.
func (b *Budget) next() (s *share, all int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	first := b.queue.Front()
	if first == nil {
		return nil, 0
	}
	b.queue.MoveToBack(first)
	return first.Value.(*share), b.queue.Len()
}
