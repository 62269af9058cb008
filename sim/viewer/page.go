// Package viewer shows a recording, finished or still growing, as a web page
// that needs no network: served on loopback, or saved as one HTML file.
package viewer

import (
	"bufio"
	"compress/gzip"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"
	"sync"
)

//go:embed page
var pageFiles embed.FS

// scripts are joined, in this order, into one module. Each file's first
// comment says what it defines.
var scripts = []string{
	"text.js", "palette.js", "obligation.js", "run.js", "source.js", "player.js", "camera.js", "floor.js",
	"fleet.js", "stage.js", "timeline.js", "certificate.js", "inspector.js", "replans.js", "app.js",
}

// Magic is how every saved page begins.
const Magic = "<!doctype html><!-- muster -->"

// page returns the HTML before and after the place of the recording. Its
// content security policy admits no script or style but its own, and lets it
// reach no server but the one that it came from.
var page = sync.OnceValues(func() (before, after string) {
	style, script := pageFile("style.css"), ""
	for _, name := range scripts {
		script += pageFile(name)
	}
	policy := fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; img-src data:; connect-src 'self'; "+
		"base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'", hash(script), hash(style))
	html := strings.NewReplacer("{{policy}}", policy, "{{style}}", style, "{{script}}", script).Replace(pageFile("index.html"))
	before, after, _ = strings.Cut(html, "{{recording}}")
	return before, after
})

// pageFile returns an embedded file with the line ends that a browser hashes.
func pageFile(name string) string {
	data, err := fs.ReadFile(pageFiles, "page/"+name)
	if err != nil {
		panic(err) // the list of scripts is wrong
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}

// WriteHTML writes one self-contained page that plays the recording so far.
// The recording goes in as base64, so nothing in it can be read as markup.
func (f *Feed) WriteHTML(w io.Writer) error {
	data, _ := f.state()
	if len(data) == 0 {
		return errors.New("nothing has been recorded")
	}
	before, after := page()
	out := bufio.NewWriter(w) // keeps the first error for Flush
	_, _ = out.WriteString(before)
	encoded := base64.NewEncoder(base64.StdEncoding, out)
	packed := gzip.NewWriter(encoded)
	_, _ = packed.Write(data)
	_ = packed.Close()
	_ = encoded.Close()
	_, _ = out.WriteString(after)
	return out.Flush()
}
