package zenodotest

import (
	"fmt"
	"io"
	"net/http"
	"time"
)

// Fault is a way in which Zenodo surprises a client.
type Fault string

// These are what Zenodo always does, so they are on in a new server.
const (
	// ErrorsInSuccess stores the valid part of a draft and lists the rest under 200 or 201. Off, it is a 400.
	ErrorsInSuccess Fault = "errors in success"
	// NoFilesError lists an error on files.enabled when a draft without files is updated.
	NoFilesError Fault = "no files error"
	// BareVocabularyError refuses an unknown vocabulary id without naming the field.
	BareVocabularyError Fault = "bare vocabulary error"
	// ResendDeletes deletes a committed file that is sent again, under 200. Off, it is a 400.
	ResendDeletes Fault = "resend deletes"
	// LegacyShape answers in the legacy shape, without errors, unless InvenioRDM's type is accepted.
	LegacyShape Fault = "legacy shape"
	// SharedNextDraft returns an existing next version with its files. Off, it is emptied.
	SharedNextDraft Fault = "shared next draft"
	// TrailingSlash answers /api/records/ with 404.
	TrailingSlash Fault = "trailing slash"
	// ConceptDropsFile redirects a file's URL under a concept id to the record alone.
	ConceptDropsFile Fault = "concept drops file"
	// RetryAfterOnSuccess sends Retry-After with every reply.
	RetryAfterOnSuccess Fault = "Retry-After on success"
	// RawKeys takes any name for a file. Off, one with a slash or a space is a 400.
	RawKeys Fault = "raw keys"
)

// These are off in a new server.
const (
	// RateLimit answers 429 with a Retry-After of 7 seconds.
	RateLimit Fault = "rate limit"
	// ServerError answers 500 in JSON, with an error_id.
	ServerError Fault = "server error"
	// ProxyForbidden answers 403 in HTML.
	ProxyForbidden Fault = "proxy forbidden"
	// BadGateway answers 502 in HTML.
	BadGateway Fault = "bad gateway"
	// LostReply carries out a request that is not a GET, and then resets the connection.
	LostReply Fault = "lost reply"
	// HiddenCreate makes a draft and answers 504 in HTML.
	HiddenCreate Fault = "hidden create"
	// HiddenPublish publishes and answers 504 in HTML.
	HiddenPublish Fault = "hidden publish"
	// ForbiddenToken answers a missing or bad token with 403 in place of 401.
	ForbiddenToken Fault = "forbidden token"
	// DropField finds the description invalid, whatever it is.
	DropField Fault = "drop field"
	// Advice adds an error with a severity to the reply about a draft.
	Advice Fault = "advice"
	// SingleMessage gives each error a message in place of a list of messages.
	SingleMessage Fault = "single message"
	// ObjectMessages puts objects into an error's messages.
	ObjectMessages Fault = "object messages"
	// BrokenUpload answers a file's bytes with 200 and a text in errors, and removes the file.
	BrokenUpload Fault = "broken upload"
	// ResetUpload resets the connection in the middle of a file's bytes.
	ResetUpload Fault = "reset upload"
	// StallUpload takes a file's bytes and never answers.
	StallUpload Fault = "stall upload"
	// CorruptUpload changes a byte of a file on its way in.
	CorruptUpload Fault = "corrupt upload"
	// OverQuota answers a file's bytes with 413.
	OverQuota Fault = "over quota"
	// ResetDownload resets the connection after half of a file.
	ResetDownload Fault = "reset download"
	// StallDownload falls silent after half of a file.
	StallDownload Fault = "stall download"
	// CorruptDownload changes a byte of a file on its way out.
	CorruptDownload Fault = "corrupt download"
	// IgnoreRange answers a request for a part of a file with all of it.
	IgnoreRange Fault = "ignore range"
	// BareChecksum leaves "md5:" off a checksum.
	BareChecksum Fault = "bare checksum"
	// SearchLag hides a new record from the next three searches.
	SearchLag Fault = "search lag"
	// StaleRevision finds any If-Match out of date, as it is when a request is sent twice.
	StaleRevision Fault = "stale revision"
	// PendingAtPublish takes a file back to pending just before a draft is published.
	PendingAtPublish Fault = "pending at publish"
)

// Always is the count for a fault that stays on.
const Always = -1

// Set makes a fault strike at its next chances, a number of times or [Always]. 0 turns it off.
func (s *Server) Set(f Fault, times int) {
	s.faultsMu.Lock()
	defer s.faultsMu.Unlock()
	s.faults[f] = times
}

// Struck returns how often a fault has struck.
func (s *Server) Struck(f Fault) int {
	s.faultsMu.Lock()
	defer s.faultsMu.Unlock()
	return s.struck[f]
}

func (s *Server) strikes(f Fault) bool {
	s.faultsMu.Lock()
	defer s.faultsMu.Unlock()
	if s.faults[f] == 0 {
		return false
	}
	if s.struck[f]++; s.faults[f] > 0 {
		s.faults[f]--
	}
	return true
}

// turnsAway answers a request that a fault keeps from the application.
func (s *Server) turnsAway(w http.ResponseWriter) bool {
	const pause = 7
	if s.strikes(RetryAfterOnSuccess) {
		w.Header().Set("Retry-After", "60")
	}
	w.Header().Set("X-RateLimit-Limit", "100")
	w.Header().Set("X-RateLimit-Remaining", "99")
	w.Header().Set("X-RateLimit-Reset", fmt.Sprint(time.Now().Unix()+pause))
	switch {
	case s.strikes(RateLimit):
		w.Header().Set("Retry-After", fmt.Sprint(pause))
		w.Header().Set("X-RateLimit-Remaining", "0")
		s.send(w, refuse(http.StatusTooManyRequests, "100 per 1 minute"))
	case s.strikes(ServerError):
		s.send(w, reply{status: http.StatusInternalServerError, body: object{"status": 500, "message": "Internal error.", "error_id": "5f2a9c"}})
	case s.strikes(ProxyForbidden):
		s.send(w, proxy(http.StatusForbidden))
	case s.strikes(BadGateway):
		s.send(w, proxy(http.StatusBadGateway))
	default:
		return false
	}
	return true
}

func proxy(status int) reply {
	return reply{stream: func(w http.ResponseWriter) {
		w.Header().Set("Content-Type", "text/html")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, "<html><body><h1>"+http.StatusText(status)+"</h1></body></html>")
	}}
}

func reset() { panic(http.ErrAbortHandler) }

// stall holds a request until the client gives up or the server closes.
func (s *Server) stall(r *http.Request) {
	select {
	case <-r.Context().Done():
	case <-s.closed:
	}
	reset()
}
