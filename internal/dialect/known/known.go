// Package known lists the dialects. A new one is a folder beside this, and a line here.
package known

import (
	"github.com/go-rdm/toolbox/internal/dialect"
	"github.com/go-rdm/toolbox/internal/dialect/anndata"
	"github.com/go-rdm/toolbox/internal/dialect/calibrated"
	"github.com/go-rdm/toolbox/internal/dialect/cf"
	"github.com/go-rdm/toolbox/internal/dialect/hdfeos"
	"github.com/go-rdm/toolbox/internal/dialect/matlab"
	"github.com/go-rdm/toolbox/internal/dialect/nexus"
	"github.com/go-rdm/toolbox/internal/dialect/nwb"
	"github.com/go-rdm/toolbox/internal/dialect/odim"
	"github.com/go-rdm/toolbox/internal/dialect/pandas"
	"github.com/go-rdm/toolbox/internal/dialect/rdmtoolbox"
)

// Dialects are asked in this order. A calibration of h5RDMtoolbox applies to what CF has unpacked.
var Dialects = dialect.NewSet(
	hdfeos.Dialect{},
	calibrated.Dialect{},
	odim.Dialect{},
	cf.Dialect{},
	nexus.Dialect{},
	nwb.Dialect{},
	matlab.Dialect{},
	pandas.Dialect{},
	anndata.Dialect{},
	rdmtoolbox.Dialect{},
)
