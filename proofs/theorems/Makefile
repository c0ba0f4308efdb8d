# `make` builds the program that tests/theorems holds the Rust code against: the reductions and
# heuristics of which the theorems speak, extracted. `make audit` in the folder above checks them.

PROGRAM := ../build/cdnopt-theorems
FOLDER := ../build/theorems-extracted
OBJECTS := $(patsubst %.v,theorems/%.vo,$(wildcard *.v))

.PHONY: all
.DELETE_ON_ERROR:

all:
	$(MAKE) -C .. $(OBJECTS)
	$(MAKE) $(PROGRAM)

$(PROGRAM): $(OBJECTS:%=../%) $(wildcard driver/*)
	rm -rf $(FOLDER) && cp -R driver $(FOLDER)
	cd $(FOLDER) && coqc -q -noglob -Q ../.. Cdnopt Extract.v && rm *.mli
	cd $(FOLDER) && ocamlfind ocamlopt -package zarith -linkpkg -w -a $$(ocamlfind ocamldep -sort *.ml) -o ../$(@F)
