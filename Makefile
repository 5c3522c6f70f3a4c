GO ?= go
GOLANGCI_LINT ?= $(GO) run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
NFPM ?= $(GO) run github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0

PREFIX ?= /usr/local
SYSCONFDIR ?= /etc

# The count of commits makes a later build an upgrade in dpkg's eyes. A tree without git's
# history counts as changed, so that its logs are not taken for those of another build.
RELEASE = 0.1.0
VERSION ?= $(RELEASE)+$(or $(shell git rev-list --count HEAD 2>/dev/null),0).$(or $(shell git describe --always --dirty=.dirty --exclude='*' 2>/dev/null),dirty)
BUILD = CGO_ENABLED=0 $(GO) build -ldflags '-X navd/internal/version.release=$(VERSION)'

# The packages that start goroutines.
CONCURRENT = ./internal/daemon/... ./internal/output/... ./internal/ring/... ./internal/service/... \
	./internal/fieldlog/... ./internal/web

.PHONY: build demo readers test fuzz race lint cross bench accuracy install package test-package

build:
	$(BUILD) -o bin/navd ./cmd/navd

# So that `sudo make install` after `make build` needs no Go.
bin/navd: go.mod $(shell find cmd internal -type f)
	$(BUILD) -o $@ ./cmd/navd

demo: build
	bin/navd demo $(ARGS)

# The independent readers that some tests need. Without them those tests skip.
readers:
	cd tools/readers && npm install --no-package-lock --ignore-scripts --no-audit --no-fund

test:
	$(GO) test -timeout 30m $(ARGS) ./...

# Go fuzzes one test at a time. An input that fails is left in the package's testdata/fuzz.
FUZZTIME ?= 10s
FUZZ ?= .
fuzz:
	@grep -rHo --include='*_test.go' '^func Fuzz[A-Za-z0-9]*' cmd internal | sed 's|/[^/]*:func | |' | grep -E '$(FUZZ)' | sort | { \
		status=0; while read -r dir name; do \
			echo "$$dir $$name"; \
			$(GO) test -run '^$$' -fuzz "^$$name\$$" -fuzztime $(FUZZTIME) -fuzzminimizetime 20x $(ARGS) ./$$dir || status=1; \
		done; exit $$status; }

# The race detector needs a C compiler, which nothing else does.
race:
	$(GO) test -race $(CONCURRENT)

lint:
	$(GOLANGCI_LINT) run ./...

cross:
	for arch in amd64 arm64 arm; do \
		export CGO_ENABLED=0 GOOS=linux GOARCH=$$arch; \
		$(GO) vet ./... && $(GO) build -o /dev/null ./cmd/navd || exit 1; \
	done
	CGO_ENABLED=0 GOOS=darwin GOARCH=arm64 $(GO) build -o /dev/null ./cmd/navd
	CGO_ENABLED=0 GOOS=windows GOARCH=amd64 $(GO) build -o /dev/null ./cmd/navd

# The figures of docs/performance.md. A pipe loses the exit status, so awk looks for it.
BENCH = $(GO) test -p 1 -run '^$$' -bench
bench:
	@{ $(BENCH) 'Sample$$' -benchtime 100000x ./internal/engine && \
		$(BENCH) 'Ranges$$' ./internal/aid && \
		$(BENCH) SocketToSocket -benchtime 50000x ./internal/daemon && \
		$(BENCH) 'Daemon$$|Replay$$' -benchtime 1x ./cmd/navd && \
		$(BENCH) ReplayDrive -benchtime 3x ./internal/replay && echo done; } | \
		awk '/^done$$/ { done = 1; next } /^(goos|goarch|pkg|PASS|ok)/ || /^cpu/ && cpu++ { next } \
			/^Benchmark/ && NF > 2 { sub(/^Benchmark/, ""); sub(/-[0-9]+$$/, "", $$1); $$1 = sprintf("%-20s", $$1); $$2 = "" } \
			{ print; fflush() } END { exit !done }'

accuracy:
	$(GO) test -count=1 -v -run 'TestRecordings|TestRTK' ./internal/accuracy -all

install: bin/navd
	install -D -m 755 bin/navd '$(DESTDIR)$(PREFIX)/bin/navd'
	install -D -m 644 systemd/navd.service '$(DESTDIR)$(PREFIX)/lib/systemd/system/navd.service'
	sed -i '/^ExecStart=/{s|=/usr/bin/|=$(PREFIX)/bin/|;s| /etc/| $(SYSCONFDIR)/|}' '$(DESTDIR)$(PREFIX)/lib/systemd/system/navd.service'
	install -D -m 644 systemd/navd.sysusers '$(DESTDIR)$(PREFIX)/lib/sysusers.d/navd.conf'
	install -D -m 644 systemd/70-navd.rules '$(DESTDIR)$(PREFIX)/lib/udev/rules.d/70-navd.rules'
	install -D -m 644 packaging/completion/navd.bash '$(DESTDIR)$(PREFIX)/share/bash-completion/completions/navd'
	install -D -m 644 packaging/completion/navd.zsh '$(DESTDIR)$(PREFIX)/share/zsh/site-functions/_navd'
	install -D -m 644 packaging/completion/navd.fish '$(DESTDIR)$(PREFIX)/share/fish/vendor_completions.d/navd.fish'
	install -D -m 644 -t '$(DESTDIR)$(PREFIX)/share/doc/navd' LICENSE docs/*.*
	install -D -m 644 -t '$(DESTDIR)$(PREFIX)/share/doc/navd/examples' configs/*.toml
	f='$(DESTDIR)$(SYSCONFDIR)/navd/navd.toml'; [ -e "$$f" ] || [ -L "$$f" ] || install -D -m 644 packaging/navd.toml "$$f"

# armhf is built for ARMv6, which Raspberry Pi OS means by that name.
package:
	rm -f dist/navd_*.deb
	for arch in amd64 arm64 armhf; do \
		GOOS=linux GOARCH=$${arch%hf} GOARM=6 $(BUILD) -trimpath -o dist/$$arch/navd ./cmd/navd && \
		ARCH=$$arch VERSION='$(VERSION)' $(NFPM) package -f packaging/nfpm.yaml -p deb -t dist/ || exit 1; \
	done

test-package: package
	$(GO) test -count=1 -timeout 30m -tags packaged $(ARGS) ./packaging

.PHONY: campaign endurance

# SEED=N replays one run of the campaign.
campaign:
	$(GO) test -count=1 -timeout 60m -v -run TestCampaign ./internal/campaign -runs 1000 $(if $(SEED),-seed $(SEED))

endurance:
	$(GO) test -count=1 -timeout 60m -v -run TestEndurance ./internal/campaign -hours 24
