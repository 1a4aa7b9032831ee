# Run "make help" for the targets.

GO ?= go
LIBRARY := . ./hyht ./cachetrie ./shallowctrie ./quadprobe ./internal/raw ./internal/hashing ./internal/striped ./internal/resize
COMMIT := $(shell git describe --always --dirty --abbrev=12 --exclude='*' 2>/dev/null)
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo devel)
LDFLAGS := -X main.version=$(VERSION) -X main.commit=$(COMMIT)
COMPARE := bin/compare$(shell $(GO) env GOEXE)
PLATFORMS := linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64 windows/arm64
# One release of each version of Go that internal/raw/order_amd64.go admits.
ORDINARY_GO := go1.26.8 go1.27.3
STRESS := $(GO) test -count=1 -timeout 1h ./stress
RELEASES := testdata/releases
RECORD = $(RELEASES)/$(VERSION)
PUBLIC = $(shell $(GO) list -f '{{if and .GoFiles (ne .Name "main")}}{{.ImportPath}}{{end}}' ./... | grep -v /internal)

# A laptop may skip a part that it cannot run, and says so. CI may not.
skip = { echo "SKIPPED: $(1)"; test "$(CI)" != true; }

.NOTPARALLEL:
.PHONY: help build test test-quick test-go test-race test-386 test-browser lint api stress check bench-all bench-targets bench-everyday scale sweep record-release dist clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z0-9-]+:.*## / { printf "  make %-14s %s\n", $$1, $$2 }' Makefile

build: ## Build bin/compare
	$(GO) build -ldflags '$(LDFLAGS)' -o $(COMPARE) ./cmd/compare

test: test-go test-race test-386 test-browser ## Run all four kinds of test

test-quick: ## Test the library alone, for the edit loop (about a minute)
	$(GO) test $(LIBRARY)

test-go: ## Test every package, with quick runs of the schedule checker and of the stress test
	$(GO) test ./...

# The harness is slow to build, and comes first so that no core idles at the end.
test-race: ## Test the maps and the harness under the race detector
	@if $(GO) test -race -run NONE ./internal/resize >/dev/null 2>&1; then \
		set -x; $(GO) test -race ./harness ./harness/peers $(LIBRARY); \
	else $(call skip,the race detector needs a C compiler and a 64-bit machine); fi

# qemu-i386 can crash a Go program that gets a signal, so under it nothing is
# preempted, and the one test that starts a process, go vet, is left to test-go.
test-386: ## Test the maps as 32-bit programs
	@if GOARCH=386 $(GO) test -run NONE ./internal/resize >/dev/null 2>&1; then \
		set -x; GOARCH=386 $(GO) test $(LIBRARY); \
	elif command -v qemu-i386 >/dev/null; then \
		set -x; GOARCH=386 $(GO) test -exec 'env GODEBUG=asyncpreemptoff=1 qemu-i386' -skip 'CopiedByValue|/./CopiedByValue' $(LIBRARY); \
	else $(call skip,this machine runs no 32-bit x86 programs and has no qemu-i386); fi

test-browser: ## Open the HTML report and the pictures in Chromium, in several fonts
	cd harness/report/browser && $(GO) test -count=1 -v ./...

lint: ## Run gofmt, go build, go vet and staticcheck
	@unformatted=$$(gofmt -l .) && test -z "$$unformatted" || { echo "not formatted: $$unformatted"; exit 1; }
	$(GO) build ./...
	$(GO) vet ./...
	GOARCH=386 $(GO) vet $(LIBRARY)
	$(GO) vet -tags purego ./internal/raw ./internal/hashing
	$(GO) build -modfile=tools/go.mod -o bin/ honnef.co/go/tools/cmd/staticcheck
	bin/staticcheck ./...
	cd harness/report/browser && $(GO) vet ./... && ../../../bin/staticcheck ./...
	cd harness/check/others && $(GO) vet ./... && ../../../bin/staticcheck ./...

# A description's first line is its package's path. apidiff exits 0 whatever it finds.
# results.Version is meant to rise.
api: ## Fail if the Go API has changed in a way that breaks a program written against a release
	$(GO) build -modfile=tools/go.mod -o bin/ golang.org/x/exp/cmd/apidiff
	@status=0; for released in $(RELEASES)/*/api/*; do \
		changes=$$(bin/apidiff -incompatible "$$released" "$$(head -n 1 "$$released")" 2>&1) && ! printf '%s' "$$changes" | grep -qv '^- Version: value changed' || \
			{ printf 'incompatible with %s:\n%s\n' "$$released" "$$changes"; status=1; }; \
	done; exit $$status

# gccheckmark turns asynchronous preemption off, so it needs a run of its own.
stress: ## Test the maps against the collector at length, in each build that users run (about nine minutes)
	for version in $(ORDINARY_GO); do GOTOOLCHAIN=$$version $(STRESS) -effort 10 || exit; done
	$(STRESS) -exec 'env GODEBUG=gccheckmark=1,clobberfree=1' -effort 3
	$(STRESS) -gcflags='example.com/lockfree/...=-N -l'
	$(STRESS) $(LIBRARY) -tags purego

check: stress ## Run the long stress test and the schedule checker's deep search, with every CAS seen to succeed and to fail, and check other people's maps
	$(GO) test -count=1 -timeout 4h -v -run 'TestMapsPass|TestOther|TestRefusals|TestVerdicts/hang|TestFaultsAreCaught/H1.' ./harness/check -deep

bench-all: build ## Race every map on four pairs of types, and write results/ (under ten minutes)
	@mkdir -p results
	$(COMPARE) run --suite all --save results/all.json
	$(COMPARE) report results/all.json --out results/all.md
	$(COMPARE) report results/all.json --out results/all.html --charts bin/charts
	cp bin/charts/read-mostly.svg bin/charts/headline.svg results/

bench-targets: build ## Race hyht against xsync on every type, and time the calls that no workload makes (about ten minutes)
	$(COMPARE) run --suite targets --format markdown
	$(GO) test -run NONE -bench 'LoadBatch|SlowestStore|Snapshot|SetMemory' -benchtime 1x ./benchmarks

bench-everyday: ## Race hyht against xsync by direct calls: reads, twenty types, walks, whole lives, memory and build cost (about ten minutes)
	$(GO) test -run NONE -bench 'Reads|Types|LoadOrStore|Range|Life|^BenchmarkMemory|OneEntry|Instantiation' -benchtime 1x ./benchmarks

# -trimpath keeps this machine's paths out of the descriptions, and mkdir refuses to replace a record.
record-release: build ## Store the API, the command line and a results file of VERSION, for later versions to honour
	$(GO) build -modfile=tools/go.mod -o bin/ golang.org/x/exp/cmd/apidiff
	mkdir $(RECORD) $(RECORD)/api
	for package in $(PUBLIC); do \
		GOFLAGS=-trimpath bin/apidiff -w $(RECORD)/api/$$(echo $${package#example.com/} | tr / -).export $$package || exit; \
	done
	$(COMPARE) run --maps hyht,xsync4 --threads 2 --rounds 2 --duration 5ms --latency --stall --out $(RECORD)/results.json
	$(GO) test -count=1 ./cmd/compare -run TestReleasedCommandLine -record $(VERSION)

scale: build ## Model every map on up to 256 cores, and draw the ceilings (about two minutes)
	$(COMPARE) scale --workload read-only,read-heavy,overwrite,churn --cores 1,2,8,64,256 --transfer-ns 30 --locked-ns 2.5 --access-ns 1.5 --charts bin/charts
	cp bin/charts/scale.svg docs/img/scale.svg

sweep: ## Count each map's memory at every size up to 4,000,000, and draw it (about eight minutes)
	$(GO) run ./harness/internal/sweep -svg docs/img/sweep.svg

dist: ## Build archives of compare for Linux, macOS and Windows in dist/
	rm -rf dist
	$(GO) run ./cmd/dist -version '$(VERSION)' -ldflags '$(LDFLAGS)' -out dist $(PLATFORMS)

clean: ## Remove bin/ and dist/
	rm -rf bin dist
