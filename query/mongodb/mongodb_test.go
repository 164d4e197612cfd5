package mongodb_test

import (
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	. "github.com/go-rdm/toolbox/internal/testenv"
	"github.com/go-rdm/toolbox/query/mongodb"
)

func closedPort() string {
	listener := Must(net.Listen("tcp", "127.0.0.1:0"))
	Check(listener.Close())
	return listener.Addr().String()
}

func TestErrorsHidePasswords(t *testing.T) {
	server := closedPort()
	for uri, want := range map[string]string{
		"mongodb://ada:hunter2@HOST/lab?serverSelectionTimeoutMS=50":                      "cannot connect",
		"mongodb://ada:hun%40ter2@HOST/?serverSelectionTimeoutMS=50":                      `/tbx, collection "objects"`,
		"mongodb://HOST/?serverSelectionTimeoutMS=50&proxyPassword=hunter2":               "cannot connect",
		"mongodb://ada:hunter2@HOST/?connectTimeoutMS=soon":                               "connectTimeoutMS",
		"mongodb://ada:hunter2@HOST/?authMechanism=none":                                  "mechanism",
		"mongodb://ada:hun@ter2@HOST":                                                     "percent-encoded",
		"mongodb://ada:hun/ter2@HOST":                                                     "percent-encoded",
		"mongodb://ada:hun?ter2@HOST":                                                     "percent-encoded",
		"mongodb://ada:hun:ter2@HOST":                                                     "percent-encoded",
		"mongodb+srv://ada:hun%ter2@HOST":                                                 "percent-encoded",
		"mongodb://HOST/?tlsCertificateKeyFilePassword=hun@ter2":                          "percent-encoded",
		"mongodb://HOST/?tlsCertificateKeyFilePassword=hun%ter2":                          "%25",
		"mongodb://HOST/lab&tlsCertificateKeyFilePassword=hunter2":                        "options follow a ?",
		"mongodb://HOST/?tlsCertificateKeyFile=no.pem&tlsCertificateKeyFilePassword=ter2": "certificate",
		"mongodb://ada:hunter2":                                                           "must have the form",
		"mongodb://ada:hunter2@":                                                          "must have the form",
		"ada:hunter2@HOST":                                                                "must start with",
	} {
		_, err := mongodb.Open(t.Context(), strings.Replace(uri, "HOST", server, 1))
		if WantError(t, err, want); strings.Contains(fmt.Sprint(err), "hun") || strings.Contains(fmt.Sprint(err), "ter2") {
			t.Errorf("%s gives %v", uri, err)
		}
	}
	_, err := mongodb.Open(t.Context(), "mongodb://"+server, mongodb.Host("\xff"))
	WantError(t, err, "UTF-8")
}

func TestUnreachableServerFailsSoon(t *testing.T) {
	Slow(t)
	server, start := closedPort(), time.Now()
	_, err := mongodb.Open(t.Context(), "mongodb://"+server+"/lab")
	if WantError(t, err, server+"/lab", "cannot connect"); time.Since(start) > 20*time.Second {
		t.Errorf("it took %v", time.Since(start))
	}
}
