package tbx_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/tbx"
)

func fixtureBytes(name string) []byte { return Must(os.ReadFile(filepath.Join("testdata", name))) }

func imageOf(build func(f *tbx.File)) []byte {
	f := Must(tbx.CreateImage())
	build(f)
	image := Must(f.Image())
	Check(f.Close())
	return image
}

// tryRescue returns the new file and each loss as "path: what", or the error of a rescue that wrote none.
func tryRescue(t *testing.T, data []byte) (saved *tbx.File, losses []string, err error) {
	t.Helper()
	folder := t.TempDir()
	src, dst := filepath.Join(folder, "damaged.h5"), filepath.Join(folder, "saved.h5")
	Check(os.WriteFile(src, data, 0o400))
	err = tbx.Rescue(src, dst, tbx.NoSync())
	if !bytes.Equal(Must(os.ReadFile(src)), data) {
		t.Error("the source has changed")
	}
	if err != nil && !errors.Is(err, tbx.ErrLeftOut) {
		equal(t, len(Must(os.ReadDir(folder))), 1)
		return nil, nil, err
	}
	if joined, ok := err.(interface{ Unwrap() []error }); ok { //nolint:errorlint // the list itself is wanted
		for _, err := range joined.Unwrap() {
			loss, _ := errors.AsType[*tbx.PathError](err)
			losses = append(losses, loss.Path+": "+strings.Split(loss.Err.Error(), ": ")[1])
		}
	}
	return closeLater(t, Must(tbx.OpenImage(Must(os.ReadFile(dst))))), losses, nil
}

func rescued(t *testing.T, data []byte) (saved *tbx.File, losses []string) {
	t.Helper()
	saved, losses, err := tryRescue(t, data)
	if err != nil {
		t.Fatal(err)
	}
	return saved, losses
}

func sameContent(t *testing.T, data []byte, saved *tbx.File) {
	t.Helper()
	for difference, err := range tbx.Diff(closeLater(t, Must(tbx.OpenImage(data))), saved) {
		t.Errorf("%+v %v", difference, err)
	}
}

// wiped returns a copy with zeros over the start of the first structure that has a signature.
func wiped(data []byte, signature string) []byte {
	data = slices.Clone(data)
	clear(data[bytes.Index(data, []byte(signature)):][:12])
	return data
}

// orphan returns the path of what has a name in /lost+found.
func orphan(t *testing.T, f *tbx.File, name string) string {
	t.Helper()
	pattern := regexp.MustCompile(`^/lost\+found/` + regexp.QuoteMeta(name) + `@0x[0-9a-f]+$`)
	all := paths(f)
	i := slices.IndexFunc(all, pattern.MatchString)
	if i < 0 {
		t.Fatalf("%s is not among %v", name, all)
	}
	return all[i]
}

func TestRescueOfASoundFileIsACopy(t *testing.T) {
	for _, name := range []string{"earliest.h5", "latest.h5", "types.h5"} {
		saved, losses := rescued(t, fixtureBytes(name))
		equal(t, losses, []string(nil))
		sameContent(t, fixtureBytes(name), saved)
	}
}

func TestRescueWorksOutTheSuperblock(t *testing.T) {
	own := imageOf(func(f *tbx.File) { Must(f.CreateDataset("a/b", count(5))) })
	for _, c := range []struct {
		data     []byte
		at, size int
	}{{fixtureBytes("earliest.h5"), 512, 96}, {fixtureBytes("latest.h5"), 512, 48}, {fixtureBytes("types.h5"), 0, 96},
		{fixtureBytes("types.h5"), 56, 40}, {fixtureBytes("latest.h5"), 540, 20}, {own, 0, 48}} {
		data := slices.Clone(c.data)
		clear(data[c.at:][:c.size])
		saved, losses := rescued(t, data)
		equal(t, losses, []string{": the superblock"})
		sameContent(t, c.data, saved)
	}
}

func TestRescueIgnoresAStaleEnd(t *testing.T) {
	data := fixtureBytes("types.h5")
	binary.LittleEndian.PutUint64(data[40:], 800)
	saved, losses := rescued(t, data)
	equal(t, losses, []string(nil))
	sameContent(t, fixtureBytes("types.h5"), saved)
}

func TestRescueFillsAChunkThatFailsItsChecksum(t *testing.T) {
	data := imageOf(func(f *tbx.File) {
		Must(f.CreateDataset("v", [][]int16{{1, 2, 3}, {4, 5, 0x7777}, {7, 8, 9}}, tbx.Chunks(2, 2), tbx.Fletcher32(), tbx.FillValue(int16(-1))))
	})
	data[bytes.Index(data, []byte{0x77, 0x77})] = 0
	saved, losses := rescued(t, data)
	equal(t, losses, []string{"/v: values [0:2, 2:3]"})
	equal(t, read[int](saved, "v"), []int{1, 2, -1, 4, 5, -1, 7, 8, 9})
}

func TestRescueSavesWholeElementsUpToTheCut(t *testing.T) {
	data, stored := fixtureBytes("earliest.h5"), []byte{}
	for _, v := range count(60) {
		stored = binary.BigEndian.AppendUint32(stored, uint32(v))
	}
	// The values of /flat move to the end of the file, and are cut within the 24th.
	address := func(at int) []byte { return binary.LittleEndian.AppendUint64([]byte{3, 1}, uint64(at-512)) }
	data = bytes.Replace(data, address(bytes.Index(data, stored)), address(len(data)), 1)
	saved, losses := rescued(t, append(data, stored[:23*4+3]...))
	equal(t, losses, []string{"/flat: values [2:3, 3:10]", "/flat: values [3:6, 0:10]"})
	equal(t, read[int](saved, "flat"), append(count(23), make([]int, 37)...))
}

func TestRescueKeepsNumbersBesideLostTexts(t *testing.T) {
	type row struct {
		N    int
		Text string
	}
	data := imageOf(func(f *tbx.File) {
		Must(f.CreateDataset("rows", []row{{1, "a"}, {2, "b"}}, tbx.Attrs{"note": "gone", "gain": 3}))
		Must(f.CreateDataset("words", []string{"c", "d"}))
	})
	saved, losses := rescued(t, wiped(data, "GCOL"))
	equal(t, losses, []string{"/rows: fields of values [0:2]", `/rows: attribute "note"`, "/words: values [0:2]"})
	equal(t, read[row](saved, "rows"), []row{{1, ""}, {2, ""}})
	equal(t, fmt.Sprint(Must(Must(saved.Dataset("rows")).Attrs())), "map[gain:3]")
}

func TestRescueTrustsNoTextThatZerosReachInto(t *testing.T) {
	data := imageOf(func(f *tbx.File) { Must(f.CreateDataset("words", []string{"first", "second of three", "third"})) })
	clear(data[bytes.Index(data, []byte(" of three")):][:100])
	saved, losses := rescued(t, data)
	equal(t, losses, []string{"/words: values [1:3]"})
	equal(t, read[string](saved, "words"), []string{"first", "", ""})
}

func TestRescueSheltersOrphansUnderTheirNames(t *testing.T) {
	saved, losses := rescued(t, wiped(fixtureBytes("types.h5"), "TREE\x00"))
	equal(t, losses, []string{"/: links to its members"})
	equal(t, read[string](saved, orphan(t, saved, "words")), []string{"größe", ""})
	equal(t, read[tbx.Ref](saved, orphan(t, saved, "refs"))[0].Path, orphan(t, saved, "half"))

	dense := imageOf(func(f *tbx.File) {
		for i := range 30 {
			Must(f.CreateDataset(fmt.Sprint("g/d", i), []int{i}))
		}
	})
	saved, losses = rescued(t, wiped(dense, "BTLF"))
	equal(t, losses, []string{"/g: links to its members"})
	for i := range 30 {
		equal(t, read[int](saved, orphan(t, saved, fmt.Sprint("d", i))), []int{i})
	}
}

func TestRescueDetachesALostScale(t *testing.T) {
	data := fixtureBytes("latest.h5")
	clear(data[bytes.LastIndex(data[:bytes.Index(data, []byte("DIMENSION_SCALE"))], []byte("OHDR")):][:4])
	saved, losses := rescued(t, data)
	equal(t, losses, []string{"/flat: a scale of axis 0", "/time: the object", "/twin: the object"})
	equal(t, len(slices.Concat(Must(Must(saved.Dataset("flat")).Scales())...)), 0)
}

func TestRescueGathersTheChunksOfALostIndex(t *testing.T) {
	rows := [][]int{count(400), count(400)}
	for signature, shape := range map[string][]int{"FAHD": {2, 400}, "EAHD": {2, -1}, "BTHD": {-1, -1}} {
		data := imageOf(func(f *tbx.File) {
			Must(f.CreateDataset("v", rows, tbx.Chunks(1, 2), tbx.MaxShape(shape...), tbx.Fletcher32()))
		})
		saved, losses := rescued(t, wiped(data, signature))
		equal(t, losses, []string{"/v: values [0:2, 0:400]"})
		equal(t, read[int](saved, "v"), make([]int, 800))
		equal(t, read[int](saved, orphan(t, saved, "v.chunks")), slices.Concat(rows...))
	}
}

func TestRescueTakesNoTimeForWhatIsOnlyDeclared(t *testing.T) {
	data := imageOf(func(f *tbx.File) {
		d := Must(f.CreateDataset("v", []int{1, 2}, tbx.Chunks(2), tbx.MaxShape(-1)))
		Check(d.Resize(1 << 50))
	})
	_, losses := rescued(t, wiped(data, "EAHD"))
	equal(t, losses[len(losses)-1], "/v: values [0:1125899906842624]")
}

// Whatever happens to a file, all of its rescue can be read, and a compressed value is right or the fill value.
func TestRescueOfRandomDamage(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 180 {
		data := fixtureBytes([]string{"earliest.h5", "latest.h5"}[round%2])
		switch at := random.IntN(len(data)); round / 2 % 3 {
		case 0:
			data = data[:at]
		case 1:
			clear(data[at:min(at+512, len(data))])
		default:
			clear(data[at/512*512 : min(at/512*512+4096, len(data))])
		}
		saved, losses, err := tryRescue(t, data)
		if err != nil {
			WantError(t, err, "no object can be found")
			continue
		}
		for e := range saved.Walk() {
			Check(e.Err)
			if d, isDataset := e.Object.(*tbx.Dataset); isDataset && len(Must(d.Info()).Filters) > 0 {
				for i, v := range Must(tbx.Read[int](d)) {
					if v != i && (v != 0 || losses == nil) {
						t.Fatalf("round %d: %s has %d at %d, with the losses %v", round, e.Path(), v, i, losses)
					}
				}
			}
		}
	}
}

func TestRescueRefuses(t *testing.T) {
	folder := t.TempDir()
	src, dst, twin := filepath.Join(folder, "a.h5"), filepath.Join(folder, "b.h5"), filepath.Join(folder, "twin.h5")
	Check(os.WriteFile(src, fixtureBytes("types.h5"), 0o600))
	Check(os.Link(src, twin))
	for _, same := range []string{src, twin} {
		WantError(t, tbx.Rescue(src, same, tbx.Overwrite()), "never changes")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	wantKind(t, tbx.Rescue(src, dst, tbx.Context(ctx)), context.Canceled)
	wantKind(t, tbx.Rescue(src+"x", dst), fs.ErrNotExist, "a.h5x")
	wantKind(t, tbx.Rescue("rescue.go", dst), tbx.ErrFormat)
	wantKind(t, tbx.Rescue(folder, dst), tbx.ErrUnsupported)
	WantError(t, tbx.Rescue(src, dst, tbx.Attrs{"a": 1}), "takes no attributes")
	equal(t, len(Must(os.ReadDir(folder))), 2)
	Check(tbx.Rescue(src, dst))
	wantKind(t, tbx.Rescue(src, dst), tbx.ErrExists)
	Check(tbx.Rescue(src, dst, tbx.Overwrite()))
}

func FuzzRescue(f *testing.F) {
	for _, name := range []string{"earliest.h5", "latest.h5", "types.h5", "sources.h5"} {
		f.Add(fixtureBytes(name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		saved, _, err := tryRescue(t, data)
		if err != nil {
			return
		}
		for e := range saved.Walk() {
			Check(e.Err)
		}
	})
}

func TestRescueBindsNoVariableToAWrongDimension(t *testing.T) {
	notes := tbx.Attrs{}
	for i := range 12 { // so many lie in a heap
		notes[fmt.Sprint("note", i)] = i
	}
	f := newNetCDF(t, tbx.Attrs{"_NCProperties": "version=2"})
	lat, lon := Must(f.CreateDataset("lat", []float64{48, 49}, tbx.AsScale())), Must(f.CreateDataset("lon", []float64{8, 9}, tbx.AsScale(), notes))
	Must(f.CreateDataset("v", [][]int{{1, 2}, {3, 4}}, tbx.Scales(lat, lon)))
	data := Must(os.ReadFile(reopen(t, f).Name()))

	saved, losses := rescued(t, wiped(data, "FRHP"))
	equal(t, losses, []string{"/lon: attributes of unknown names", "/lon: the marks of a scale"})
	equal(t, dimsOf(saved, "v"), []string{"lat", "lon"})
	equal(t, []any{attrOf(saved, "lon", "CLASS"), attrOf(saved, "lon", "_Netcdf4Dimid")}, []any{"DIMENSION_SCALE", int32(1)})
}

func TestVerifyNamesAListedScaleThatIsNone(t *testing.T) {
	f := newFile(t)
	x := Must(f.CreateDataset("x", []int{1}, tbx.AsScale()))
	Must(f.CreateDataset("v", []int{2}, tbx.Scales(x)))
	Check(tbx.Verify(t.Context(), f))
	Check(x.DeleteAttr("CLASS"))
	WantError(t, tbx.Verify(t.Context(), f), "/v", "/x is no dimension scale")
}
