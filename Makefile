# all        the backend and the tool, in target/release/
# demo       scans the simulated flatbed into demo.png
# test       the linters, and one of each kind of test
# test-all   also the full matrices, the frontends, the package and the soak
# bench      speed and memory, beside their peers
# fuzz       each parser, for ten minutes
# firmware   both bitstreams, in firmware/build/; `flash BOARD=main-board` (or olimex) writes one
# hardware   checks the KiCad projects, and exports what a factory needs into hardware/build/
# install    into DESTDIR and PREFIX; `uninstall` undoes it. See docs/install.md.
# deb        the Debian package, in target/debian/; `rpm` and `arch` build those, in target/rpm/
#            and target/arch/, from the last commit
#
# demo, test, test-all, bench, fuzz, hardware and the packages first install what they need.

CARGO ?= cargo
TARGET_DIR := $(or $(CARGO_TARGET_DIR),target)
LIBRARY := $(TARGET_DIR)/release/libsane_ccdscan.so
TOOL := $(TARGET_DIR)/release/ccdscan

PREFIX ?= /usr/local
ifneq ($(filter /usr /usr/local,$(PREFIX:/=)),)
# SANE looks only in its own folders, which differ from one distribution to the next.
SANE_DIR ?= $(or $(shell pkg-config --variable=libdir sane-backends),$(error SANE's folder was not found; set SANE_DIR))/sane
SANE_CONF_DIR ?= /etc/sane.d
else
SANE_DIR ?= $(PREFIX)/lib/sane
SANE_CONF_DIR ?= $(PREFIX)/etc/sane.d
endif
INSTALLER = $(foreach name,DESTDIR PREFIX SANE_DIR SANE_CONF_DIR LIBRARY TOOL,$(name)='$($(name))') \
    scripts/install.sh

sources = $(shell find . -name '$(1)' -not -path './target/*' -not -path '*/build/*' -not -path './.git/*')
SHELL_SCRIPTS = .ci/run packaging/PKGBUILD $(call sources,*.sh)
PYTHON = $(call sources,*.py)
PYTHON_TOOLS := $(TARGET_DIR)/python-tools
BENCH_PYTHON := $(TARGET_DIR)/bench-python

.PHONY: all demo test test-gateware test-guest test-all lint lint-python bench fuzz firmware flash hardware clean
.PHONY: built install uninstall deb rpm arch released
.PHONY: packages-build packages-test packages-deb packages-others packages-bench packages-hardware packages-all
ifneq ($(MAKECMDGOALS),test-gateware test-guest)
.NOTPARALLEL:
endif

all:
	$(CARGO) build --release --locked

# Unlike `all`, this leaves cargo alone when there is nothing to do: `sudo make install` may have none.
built: $(LIBRARY)

$(LIBRARY): Cargo.toml Cargo.lock build.rs $(shell find src sane-conf -type f)
	$(MAKE) all
	touch $@

install: built
	$(INSTALLER) install

uninstall:
	$(INSTALLER) uninstall

# dpkg writes beside the source, so it gets a copy. Rust may be rustup's, which dpkg cannot see.
deb: packages-build packages-deb built firmware
	rm -rf $(TARGET_DIR)/debian
	mkdir -p $(TARGET_DIR)/debian/source
	cp -a $(filter-out target,$(wildcard *)) $(TARGET_DIR)/debian/source
	cd $(TARGET_DIR)/debian/source && CARGO_TARGET_DIR='$(abspath $(TARGET_DIR))' \
	    dpkg-buildpackage --build=binary --no-sign --no-check-builddeps
	rm -rf $(TARGET_DIR)/debian/source

rpm arch: packages-build packages-others built
	scripts/package.sh $@ $(TARGET_DIR)

demo: packages-build all
	scripts/demo.sh $(LIBRARY) demo.png

# One build of all the tests keeps every core busy. Many tests wait for a simulated rig, so they get
# more threads than there are cores.
test: packages-test lint firmware
	$(CARGO) test --locked --no-run --lib --bins --test e2e --test gateware --test guest
	$(CARGO) test --locked -- --test-threads $$(($$(nproc) * 3 / 2))
	$(MAKE) --jobs 2 --output-sync test-gateware test-guest

test-gateware test-guest: test-%:
	$(CARGO) test --locked --test $*

test-all: packages-all test deb rpm arch released hardware
	$(CARGO) test --locked -- --ignored
	$(CARGO) test --locked --test frontends
	$(CARGO) test --locked --test gateware -- --ignored
	scripts/test-aarch64.sh

lint: $(if $(PYTHON),lint-python)
	$(CARGO) fmt --all --check
	$(CARGO) clippy --locked --workspace --all-targets -- -D warnings
	$(MAKE) -C firmware lint
	shellcheck $(SHELL_SCRIPTS)

lint-python: $(PYTHON_TOOLS)/bin/ruff
	$(PYTHON_TOOLS)/bin/ruff check --no-cache $(PYTHON)
	$(PYTHON_TOOLS)/bin/ruff format --no-cache --check $(PYTHON)
	$(if $(filter-out ./tests/%,$(PYTHON)),$(PYTHON_TOOLS)/bin/mypy --cache-dir $(PYTHON_TOOLS)/cache \
	    --ignore-missing-imports $(filter-out ./tests/%,$(PYTHON)))

$(PYTHON_TOOLS)/bin/ruff: scripts/python-tools.txt
	python3 -m venv $(PYTHON_TOOLS)
	$(PYTHON_TOOLS)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

# The last release, for the tests and the benchmark to compare with.
released: packages-build
	scripts/build-released.sh $(TARGET_DIR)

bench: packages-bench released $(BENCH_PYTHON)/installed
	PATH="$(abspath $(BENCH_PYTHON))/bin:$$PATH" $(CARGO) bench --locked --bench speed -- $(BENCH)

$(BENCH_PYTHON)/installed: benches/requirements.txt
	python3 -m venv $(BENCH_PYTHON)
	$(BENCH_PYTHON)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	touch $@

fuzz: packages-test
	scripts/fuzz.sh

firmware:
	$(MAKE) -C firmware --jobs 2

flash:
	$(MAKE) -C firmware flash

hardware: packages-hardware
	$(MAKE) -C hardware

clean:
	$(CARGO) clean
	$(MAKE) -C firmware clean
	$(MAKE) -C hardware clean
	rm -f demo.png

packages-build:
	@scripts/install-packages.sh scripts/packages-build.txt

packages-test:
	@scripts/install-packages.sh scripts/packages-build.txt scripts/packages.txt

packages-deb:
	@scripts/install-packages.sh scripts/packages-deb.txt

packages-others:
	@scripts/install-packages.sh scripts/packages-others.txt

packages-bench:
	@scripts/install-packages.sh scripts/packages-build.txt scripts/packages-bench.txt

packages-hardware:
	@scripts/install-packages.sh scripts/packages-hardware.txt

packages-all:
	@scripts/install-packages.sh scripts/packages*.txt
