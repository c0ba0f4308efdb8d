# `make` checks the proofs, and `make audit` checks them again with coqchk. Every .v file in a
# folder here is built, and every `Theorem` in them must rest on no assumption.

SOURCES := $(sort $(wildcard */*.v))
OBJECTS := $(SOURCES:.v=.vo)
COQFLAGS := -Q . Cdnopt

.PHONY: all audit clean
.DELETE_ON_ERROR:

all: $(OBJECTS)

%.vo: %.v
	coqc -q -noglob $(COQFLAGS) $<

build/dependencies: $(SOURCES)
	@mkdir -p build
	@coqdep $(COQFLAGS) $(SOURCES) > $@

audit: $(OBJECTS)
	./audit.sh $(SOURCES)

clean:
	rm -rf build .*.cache */*.vo */*.vok */*.vos */.*.aux

ifneq ($(MAKECMDGOALS),clean)
include build/dependencies
endif
