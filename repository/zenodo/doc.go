// Package zenodo deposits files on Zenodo, its sandbox or another InvenioRDM
// server, and downloads them again.
//
// [Client.Deposit] does the whole of a deposit, and after any failure can be
// called again: it finds its draft and sends only what is missing.
// [Client.Fetch] downloads a record into a cache. The other methods are the
// single steps. All wait out rate limits, and repeat a request that may have
// taken effect only after they have looked whether it did.
//
// The package is tested against the fake in package zenodotest, which follows
// Zenodo's documentation and source. It has not been run against the live service.
package zenodo
