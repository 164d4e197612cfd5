package index

// Handle holds the store of a query.Index, which embeds it. Since it exports
// nothing, this module's stores can make an Index while Store stays out of the API.
type Handle struct{ store Store }

func (h *Handle) attach(s Store) { h.store = s }

// Attach gives a store to what embeds a Handle, and returns that.
func Attach[H interface{ attach(Store) }](holder H, s Store) H {
	holder.attach(s)
	return holder
}

// StoreOf returns the store that was attached.
func StoreOf(h Handle) Store { return h.store }
