.PHONY: demo test lint bench install

VENV := .venv
PYTHON_SOURCES := examples bench models/tests

demo:
	@sh scripts/packages.sh build
	cargo run --locked -- audit --problem kpuflp --count 20

test:
	@sh scripts/packages.sh test
	cargo test --workspace --locked

lint: $(VENV)/ready
	@sh scripts/packages.sh build
	cargo fmt --all --check
	cargo clippy --workspace --all-targets --locked -- -D warnings
	cp Cargo.lock .fuzz/
	cd .fuzz && cargo fmt --check && cargo clippy --no-default-features --target-dir ../target -- -D warnings
	RUSTDOCFLAGS='-D warnings' cargo doc --workspace --no-deps --locked
	$(VENV)/bin/ruff format --check $(PYTHON_SOURCES)
	$(VENV)/bin/ruff check $(PYTHON_SOURCES)
	$(VENV)/bin/mypy $(PYTHON_SOURCES)

# For example: make bench ARGS='peer --only kpuflp'
bench: $(VENV)/ready
	@sh scripts/packages.sh build
	cargo build --release --locked
	$(VENV)/bin/python -m bench $(ARGS)

install:
	@sh scripts/packages.sh build
	cargo install --locked --path .

$(VENV)/ready: bench/requirements.txt
	@sh scripts/packages.sh python
	python3 -m venv $(VENV)
	$(VENV)/bin/pip install --quiet --requirement bench/requirements.txt
	touch $@
