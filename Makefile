GO ?= go
GOLANGCI_LINT ?= $(GO) run github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0

# The packages that start goroutines.
CONCURRENT = ./internal/daemon/... ./internal/output/... ./internal/ring/...

.PHONY: build demo readers test race lint cross bench accuracy

build:
	CGO_ENABLED=0 $(GO) build -o bin/navd ./cmd/navd

demo: build
	bin/navd demo $(ARGS)

# The independent readers that some tests need. Without them those tests skip.
readers:
	cd tools/readers && npm install --no-package-lock --ignore-scripts --no-audit --no-fund

test:
	$(GO) test -timeout 30m $(ARGS) ./...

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

bench:
	$(GO) test -p 1 -run '^$$' -bench . -benchmem ./...

accuracy:
	$(GO) test -count=1 -v -run TestRecordings ./internal/accuracy
