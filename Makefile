# Each target sets up what it needs in .venv. You need Python 3.11 or later and a C++ compiler.
PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
NATIVE := setup.py $(shell find src -name '*.pyx' -o -name '*.px[di]' -o -name '*.h')
FUZZ_SECONDS ?= 60
export PATH := $(BIN):$(PATH)

.PHONY: demo test lint bench bench-quick install-check sanitize fuzz clean
.PHONY: docs
.SECONDARY:

demo: .venv/built
	$(BIN)/python examples/demo.py

test: lint
	$(BIN)/pytest -q -n auto

lint: .venv/with-test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/cython-lint src
	$(BIN)/mypy

bench: .venv/with-bench
	$(BIN)/python -m bench --write

bench-quick: .venv/with-bench
	$(BIN)/python -m bench --quick

docs: .venv/with-docs
	$(BIN)/mkdocs build --strict

install-check: .venv/built
	bash tests/install.sh

# These two need clang and its runtime libraries. They work on a checked build of their own.
SANITIZED = PYTHONPATH=$(CURDIR)/build/sanitized/lib PYTHONMALLOC=malloc \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	LD_PRELOAD="$$($(BIN)/python -c 'import atheris; print(atheris.path())')/asan_with_fuzzer.so libstdc++.so.6"

sanitize: build/sanitized/built
	$(SANITIZED) $(BIN)/pytest -q -n auto --capture=sys

fuzz: build/sanitized/built
	for target in posting_list codes blocks lists parquet_pages columns written_words permutation json_lines json_objects html query; do \
		mkdir -p build/fuzz/$$target && \
		$(SANITIZED) $(BIN)/python tests/fuzz/fuzz.py $$target build/fuzz/$$target -max_total_time=$(FUZZ_SECONDS) \
			-timeout=20 -malloc_limit_mb=64 -artifact_prefix=build/fuzz/$$target- || exit 1; \
	done

build/sanitized/built: FLAGS = -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize=function,vptr \
	-fno-sanitize-recover=undefined
build/sanitized/built: .venv/with-test .venv/with-fuzz $(NATIVE) $(shell find src -name '*.py')
	GAPINDEX_CHECKED=1 CC=clang CXX=clang++ LDSHARED="clang -shared" LDCXXSHARED="clang++ -shared" \
		CFLAGS="$(FLAGS)" CXXFLAGS="$(FLAGS)" $(BIN)/python setup.py -q build -b build/sanitized --build-lib build/sanitized/lib
	touch $@

# Other machines, compilers and versions: docs/platforms.md says what each of these needs.
.PHONY: test-aarch64 count-aarch64 build-aarch64 compile-check wheel test-newest test-oldest
PLATFORMS := tests/platforms
EMULATED := build/aarch64/python
# These are the tests of the kernels. The others need more libraries, or limits that an emulator breaks.
EMULATED_TESTS ?= tests/postings tests/sets tests/query tests/text tests/compatibility tests/fuzz \
	tests/indexing/test_repeats.py

test-aarch64: build-aarch64
	$(CXX) -std=c++17 -O1 -Isrc $(PLATFORMS)/intrinsics.cpp -o build/aarch64/real-intrinsics
	aarch64-linux-gnu-g++ -std=c++17 -O2 -Isrc -static $(PLATFORMS)/intrinsics.cpp -o build/aarch64/neon-intrinsics
	build/aarch64/real-intrinsics > build/aarch64/intrinsics.txt
	qemu-aarch64 build/aarch64/neon-intrinsics | diff build/aarch64/intrinsics.txt -
	$(BIN)/python $(PLATFORMS)/index_digests.py > build/aarch64/digests.txt
	$(EMULATED) $(PLATFORMS)/index_digests.py | diff build/aarch64/digests.txt -
	GAPINDEX_SIMD=off $(EMULATED) $(PLATFORMS)/index_digests.py | diff build/aarch64/digests.txt -
	$(EMULATED) -m pytest -q $(EMULATED_TESTS)

count-aarch64: build-aarch64
	$(BIN)/python $(PLATFORMS)/count_instructions.py $(EMULATED)

build-aarch64: .venv/built $(EMULATED)
	$(BIN)/python $(PLATFORMS)/cross_compile.py aarch64
	$(EMULATED) -c 'from gapindex.native.compiled import kernels; assert kernels() == "neon"'

$(EMULATED): pyproject.toml $(PLATFORMS)/emulated_python.sh | .venv/pyvenv.cfg
	bash $(PLATFORMS)/emulated_python.sh $(@D)

compile-check: .venv/with-cross
	$(BIN)/python $(PLATFORMS)/cross_compile.py clang macos-arm64 macos-x86_64

wheel: .venv/pyvenv.cfg
	$(BIN)/pip install -q --group wheel
	bash $(PLATFORMS)/wheel.sh

test-newest test-oldest: test-%: .venv/pyvenv.cfg
	bash $(PLATFORMS)/versions.sh $*

.venv/pyvenv.cfg:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install -q --upgrade "pip>=25.1"

.venv/built: .venv/pyvenv.cfg pyproject.toml $(NATIVE)
	$(BIN)/pip install -q --group build
	$(BIN)/pip install -q --no-build-isolation -e .
	touch $@

.venv/with-%: .venv/built
	$(BIN)/pip install -q --group $*
	touch $@

clean:
	rm -rf .venv build dist src/*.egg-info
	find src -name '*.so' -delete
