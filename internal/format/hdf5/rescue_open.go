package hdf5

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/go-rdm/toolbox/internal/base/errkind"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/disk"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/header"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/heap"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/message"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/remains"
	"github.com/go-rdm/toolbox/internal/format/hdf5/internal/superblock"
	"github.com/go-rdm/toolbox/internal/format/store"
	"github.com/go-rdm/toolbox/internal/medium"
	"github.com/go-rdm/toolbox/internal/medium/pagecache"
)

// open makes r.f, whose root is still to be read. The end that the superblock
// gives plays no part: a writer that died has left it behind.
func (r *rescue) open(src medium.Source, cfg Config) error {
	bytes := disk.NewReader(src, cfg.Config)
	super, err := superblock.Find(bytes)
	if err == nil {
		err = super.CheckDriver(bytes)
		if err != nil {
			return err
		}
	}
	if err != nil || super.Root == 0 || super.Moved {
		if super, err = r.replaceSuperblock(src, cfg, super, err); err != nil {
			return err
		}
	}
	if super.Open() {
		r.loseOfFile(errors.New("whatever its writer had not flushed: the file was never closed"))
	}
	use := func(bytes pagecache.Source) {
		r.f = newFile(disk.NewReader(bytes, cfg.Config), super, src.Place(), cfg)
		r.f.global.Salvage = true
	}
	use(src)
	if _, err := r.f.extension(); err != nil {
		r.loseOfFile(fmt.Errorf("the superblock extension: %w", err))
		super.Extension = disk.Undefined
		use(src)
	}
	if image, err := r.f.readCacheImage(); err != nil {
		r.loseOfFile(err)
		super.Root = disk.Undefined // what lies at the addresses is older than the image was
	} else if image != nil {
		use(imageOverlay{src, image})
	}
	return nil
}

// replaceSuperblock works out a superblock from the first structures of a file. One that
// was found is kept, unless it has no root or is that of a file among the values of this one.
func (r *rescue) replaceSuperblock(src medium.Source, cfg Config, found *superblock.Superblock, cause error) (*superblock.Superblock, error) {
	const enough = 512
	marks, err := remains.Scan(cfg.Context, disk.NewReader(src, cfg.Config), remains.Space{}, enough)
	if err != nil {
		return nil, err
	}
	marks = slices.DeleteFunc(marks, func(m remains.Mark) bool { return m.Kind == remains.Superblock })
	inner := disk.Undefined
	if cause == nil && found.Root != 0 { // only what lies in front of it can speak against it
		inner = uint64(found.Base)
		marks = slices.DeleteFunc(marks, func(m remains.Mark) bool { return m.At > inner })
	}
	best := bestGuess(src, cfg, marks, inner)
	switch {
	case cfg.Context.Err() != nil:
		return nil, cfg.Context.Err()
	case best == nil && inner != disk.Undefined:
		return found, nil
	case best == nil:
		return nil, fmt.Errorf("%w, and no object can be found in it", cmp.Or(cause, errkind.Corruptf("its superblock names no root")))
	case cause == nil || errors.Is(cause, errkind.ErrFormat):
		cause = errkind.Corruptf("it is wiped")
	}
	r.loseOfFile(fmt.Errorf("the superblock: %w", cause))
	return best.f.super, nil
}

// guess is a file read on the assumption of a user block and of sizes.
type guess struct {
	f *File
	// inner is where the superblock of a file among the values would be.
	inner uint64
	// landed counts the pointers that lead to what they should, and sound the objects that decode.
	landed, sound int
}

func bestGuess(src medium.Source, cfg Config, marks []remains.Mark, inner uint64) (best *guess) {
	// With little-endian numbers, too narrow a size often works, and too wide a one seldom.
	widths := []int{8, 4, 2, 16}
	if len(marks) == 0 {
		return nil
	}
	onlyBase := marks[0].At < 512
	for base := uint64(0); base < marks[len(marks)-1].At; base = max(512, 2*base) {
		for i := 0; i < len(widths)*len(widths) && cfg.Context.Err() == nil; i++ {
			super := &superblock.Superblock{
				Sizes: disk.Sizes{Offset: widths[i/len(widths)], Length: widths[i%len(widths)]},
				Base:  int64(base), Root: disk.Undefined, Extension: disk.Undefined, Driver: disk.Undefined,
			}
			g := &guess{f: newFile(disk.NewReader(src, cfg.Config), super, medium.Nowhere{}, cfg), inner: inner}
			// With a wrong base, values would be read from a wrong place. Only a pointer can prove it.
			g.judge(marks)
			if proved := g.landed > 0 || base == 0 && onlyBase && g.sound > 0; proved && (best == nil || g.landed+g.sound > best.landed+best.sound) {
				best = g
			}
		}
		// A file among the values can have more objects than this one, but its superblock comes after them.
		if best != nil && best.f.super.Root != disk.Undefined {
			break
		}
	}
	return best
}

// judge reads the first headers, and finds the root and the extension among them.
func (g *guess) judge(marks []remains.Mark) {
	const enough = 64
	super, base := g.f.super, uint64(g.f.super.Base)
	front, headers := uint64(superblock.Longest(super.Sizes)), 0
	g.f.root = &object{f: g.f, kind: store.Group, header: header.New()}
	afterExtension := false
	for _, m := range marks {
		if m.Kind != remains.Header || m.At < base || headers == enough {
			continue
		}
		addr := m.At - base
		h, gap, err := header.Salvage(g.f.r, addr)
		if headers++; err != nil {
			continue
		}
		if gap == nil && h.Version() == 2 {
			g.landed += len(h.Blocks())
		}
		o, err := g.f.objectOf(addr, h)
		switch {
		case err != nil && isExtension(h) && super.Extension == disk.Undefined:
			super.Extension, afterExtension = addr, addr <= front
			g.sound++
			continue
		case err != nil:
		case o.kind == store.Dataset:
			g.judgeDataset(o)
		case o.kind == store.Group:
			// The root is the first object that a writer makes. Old ones made its B-tree and heap before its header.
			if first := min(addr, g.judgeGroup(o, marks)); super.Root == disk.Undefined && (first <= front || afterExtension) {
				super.Root = addr
			}
		}
		afterExtension = false
	}
}

func isExtension(h *header.Header) bool {
	kinds := []header.Type{header.SharedTable, header.TreeRanks, header.DriverInfo, header.FileSpaceInfo, header.CacheImage}
	return slices.ContainsFunc(h.Messages, func(m header.Message) bool {
		return len(m.Data) > 0 && slices.Contains(kinds, m.Type) // other bytes can look like a header with an empty one
	})
}

// judgeGroup returns the lowest address among the parts of a symbol table.
func (g *guess) judgeGroup(o *object, marks []remains.Mark) uint64 {
	all, err := o.Links()
	if err == nil {
		g.sound++
	}
	for _, link := range all {
		i, found := slices.BinarySearchFunc(marks, link.ID+uint64(g.f.super.Base), func(m remains.Mark, at uint64) int { return cmp.Compare(m.At, at) })
		if link.Kind == store.HardLink && found && marks[i].Kind == remains.Header {
			g.landed++
		}
	}
	tree, names, isTable := o.symbolTableParts()
	if _, _, err := heap.SalvageLocal(g.f.r, names); !isTable || err != nil {
		return disk.Undefined
	}
	g.landed++
	return min(tree, names)
}

func (g *guess) judgeDataset(o *object) {
	d, err := o.dataset()
	switch {
	case err != nil:
	case d.layout.Class == message.Chunked:
		if d.checkChunks() != nil {
			return
		}
		g.sound++
		c := g.f.r.At("chunk index", d.layout.Addr, 4)
		if slices.Contains([]string{"TREE", "BTHD", "FAHD", "EAHD"}, string(c.Take(4))) {
			g.landed++
		}
	case d.layout.Class != message.Contiguous || d.layout.Size < 0 || d.layout.Size == d.space.Count()*d.typ.Size:
		g.sound++
		if d.layout.Class == message.Contiguous && g.inner != disk.Undefined && d.layout.Addr == g.inner-uint64(g.f.super.Base) {
			g.landed++
		}
	}
}
