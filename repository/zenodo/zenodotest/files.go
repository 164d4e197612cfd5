package zenodotest

import (
	"bytes"
	"crypto/md5"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
)

const maxFiles = 100

// file is pending until it is committed. Its data is replaced, never changed.
type file struct {
	data      []byte
	committed bool
}

func unlocked(handle func(call) reply) func(call) reply {
	return func(c call) reply {
		if c.record.published != nil {
			return refuse(http.StatusForbidden, "Bucket is locked for modifications.")
		}
		return handle(c)
	}
}

func withFile(handle func(c call, key string, f *file) reply) func(call) reply {
	return func(c call) reply {
		if f := c.record.files[c.PathValue("key")]; f != nil {
			return handle(c, c.PathValue("key"), f)
		}
		return refuse(http.StatusNotFound, "The record has no such file.")
	}
}

func (s *Server) entry(r *record, key string) object {
	self, f := s.URL+"/api/records/"+r.id, r.files[key]
	if r.published == nil {
		self += "/draft"
	}
	self += "/files/" + url.PathEscape(key)
	e := object{"key": key, "status": "pending", "transfer": object{"type": "L"}, "links": object{"self": self, "content": self + "/content", "commit": self + "/commit"}}
	if f.committed {
		e["status"], e["size"], e["checksum"] = "completed", len(f.data), fmt.Sprintf("md5:%x", md5.Sum(f.data))
		if s.strikes(BareChecksum) {
			e["checksum"] = fmt.Sprintf("%x", md5.Sum(f.data))
		}
	}
	return e
}

func (s *Server) list(c call, status int) reply {
	entries := []any{}
	for _, key := range slices.Sorted(maps.Keys(c.record.files)) {
		entries = append(entries, s.entry(c.record, key))
	}
	return reply{status: status, body: object{"enabled": true, "entries": entries}}
}

func (s *Server) showFile(c call, key string, _ *file) reply {
	return reply{status: http.StatusOK, body: s.entry(c.record, key)}
}

func (s *Server) declare(c call) reply {
	var sent []struct{ Key string }
	if json.Unmarshal(c.body, &sent) != nil {
		return refuse(http.StatusBadRequest, "Unable to decode JSON data in request body.")
	}
	if len(c.record.files)+len(sent) > maxFiles {
		return refuse(http.StatusBadRequest, "Uploading selected files will result in exceeding the max amount per record.")
	}
	for _, f := range sent {
		if c.record.files[f.Key] != nil {
			return refuse(http.StatusBadRequest, "File with key "+f.Key+" already exists.")
		}
		if f.Key == "" || strings.ContainsAny(f.Key, "/ ") && !s.strikes(RawKeys) {
			return s.invalid(problem{"key", "Not a valid key."})
		}
	}
	for _, f := range sent {
		c.record.files[f.Key] = &file{}
	}
	return s.list(c, http.StatusCreated)
}

// disturbUpload runs before the server is locked, since it can take long.
func (s *Server) disturbUpload(r *http.Request) {
	if s.strikes(ResetUpload) {
		_, _ = io.CopyN(io.Discard, r.Body, r.ContentLength/2) // it ends badly either way
		reset()
	}
	if s.strikes(StallUpload) {
		_, _ = io.Copy(io.Discard, r.Body)
		s.stall(r)
	}
}

func (s *Server) store(c call, key string, f *file) reply {
	switch {
	case c.ContentLength < 0:
		return refuse(http.StatusLengthRequired, "Content-Length is required.")
	case s.strikes(OverQuota):
		return refuse(http.StatusRequestEntityTooLarge, "The bucket's quota is exceeded.")
	case f.committed && !s.strikes(ResendDeletes):
		return refuse(http.StatusBadRequest, "File with key "+key+" is already committed.")
	case f.committed || s.strikes(BrokenUpload):
		r := s.showFile(c, key, f)
		r.body["errors"] = "File upload transfer failed."
		delete(c.record.files, key)
		return r
	}
	if f.data = c.body; s.strikes(CorruptUpload) {
		f.data = corrupt(f.data)
	}
	return s.showFile(c, key, f)
}

func corrupt(data []byte) []byte {
	if data = slices.Clone(data); len(data) > 0 {
		data[len(data)/2] ^= 1
	}
	return data
}

func (s *Server) commit(c call, key string, f *file) reply {
	if f.data == nil {
		return refuse(http.StatusInternalServerError, "Internal error.")
	}
	if len(f.data) == 0 {
		return refuse(http.StatusBadRequest, "Empty files are not accepted.")
	}
	f.committed = true
	return s.showFile(c, key, f)
}

func (s *Server) deleteFile(c call, key string, _ *file) reply {
	delete(c.record.files, key)
	return reply{status: http.StatusNoContent}
}

func (s *Server) importFiles(c call) reply {
	before := s.latest(c.record.concept)
	if before == nil {
		return notFound()
	}
	if len(c.record.files) > 0 {
		return s.invalid(problem{"files.enabled", "Please remove all files first."})
	}
	c.record.files = maps.Clone(before.files)
	return s.list(c, http.StatusCreated)
}

func (s *Server) download(c call, _ string, f *file) reply {
	if !f.committed {
		return refuse(http.StatusNotFound, "The file has no content.")
	}
	data := f.data
	if s.strikes(CorruptDownload) {
		data = corrupt(data)
	}
	if c.Header.Get("Range") != "" && s.strikes(IgnoreRange) {
		c.Header.Del("Range")
	}
	return reply{stream: func(w http.ResponseWriter) {
		w.Header().Set("Content-Type", "application/octet-stream")
		if stalls := s.strikes(StallDownload); stalls || s.strikes(ResetDownload) {
			w.Header().Set("Content-Length", fmt.Sprint(len(data)))
			_, _ = w.Write(data[:len(data)/2]) // it ends badly either way
			if _ = http.NewResponseController(w).Flush(); stalls {
				s.stall(c.Request)
			}
			reset()
		}
		http.ServeContent(w, c.Request, "", time.Time{}, bytes.NewReader(data))
	}}
}
