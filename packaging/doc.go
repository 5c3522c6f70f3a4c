// Package packaging has no code. It holds what goes into the .deb files, and the tests of
// the ways to install navd. The slow ones need the tag "packaged": see `make test-package`.
package packaging
