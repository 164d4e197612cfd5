package browse

import (
	"net/http"
	"testing"

	. "github.com/go-rdm/toolbox/internal/testenv"
)

func TestGroupsThatAreArraysShowTheirValues(t *testing.T) {
	s := serve(t, Root("internal/dialect/known/testdata/cells.h5ad"))
	equal(t, get[description](s, "object", "file=cells.h5ad", "path=X").HasValues, true)
	equal(t, get[description](s, "object", "file=cells.h5ad", "path=layers").HasValues, false)
	s.want(http.StatusOK, "<svg", "plot", "file=cells.h5ad", "path=X")
	equal(t, cells(get[view](s, "view", "file=cells.h5ad", "path=obs")), `obs,tissue,age c1,root,3.0 c2,leaf,NaN c3,"",5.0`)
	s.want(http.StatusOK, "c3,g4,7.0", "csv", "file=cells.h5ad", "path=X")
}
