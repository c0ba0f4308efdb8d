(** What the theorems speak of, as OCaml. Numbers become zarith's, by the mapping that comes with Coq. *)
From Coq Require Import ExtrOcamlBasic ExtrOcamlNatBigInt ExtrOcamlZBigInt.
From Cdnopt.theorems Require SatToMaus DomaticToRainbow DomaticToCrSsSp Greedy Coloring BundleDelivery.

Extraction Blacklist List String Int Bool.
Set Warnings "-extraction-opaque-accessed".

Separate Extraction
  SatToMaus.reduce DomaticToRainbow.reduce DomaticToCrSsSp.reduce
  Boxes.is_plain Greedy.is_metric Greedy.greedy Coloring.closes_triangles Coloring.rainbow_coloring
  BundleDelivery.first_phase BundleDelivery.leaves.
