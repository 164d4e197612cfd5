module github.com/go-rdm/toolbox/interop

go 1.26.0

require github.com/go-rdm/toolbox v0.0.0

require (
	github.com/klauspost/compress v1.20.5 // indirect
	github.com/pierrec/lz4/v4 v4.1.34 // indirect
	golang.org/x/sync v0.25.0 // indirect
	golang.org/x/sys v0.50.0 // indirect
	golang.org/x/text v0.44.0 // indirect
)

replace github.com/go-rdm/toolbox => ../
