package main

func Example() {
	main()
	// Output:
	// First try: upload "run.h5" to draft 1002: the server answers 200 OK, but with errors: File upload transfer failed. (gave up after 1 attempt)
	// Second try: draft 1002
	// Published: 10.5072/zenodo.1002 of 1 on the server
	// Fetched: run.h5
	// Fetched: run.h5.jsonld
}
