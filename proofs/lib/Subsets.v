(** The subsets of a list, each written as a [filter] of it, and tables with an entry for each. *)
From Cdnopt Require Export lib.Lists.

Fixpoint subsets (all : list nat) : list (list nat) :=
  match all with
  | [] => [[]]
  | x :: rest => let others := subsets rest in others ++ map (cons x) others
  end.

Lemma In_subsets P all : In (filter P all) (subsets all).
Proof.
  induction all as [|x rest IH]; cbn [filter subsets]; [now left|].
  apply in_or_app. destruct (P x); auto using in_map.
Qed.

Inductive trie (A : Type) := Entry (value : A) | Fork (lacking having : trie A).
Arguments Entry {A}. Arguments Fork {A}.

Fixpoint tabulate {A} (all : list nat) (f : list nat -> A) : trie A :=
  match all with
  | [] => Entry (f [])
  | x :: rest => Fork (tabulate rest f) (tabulate rest (fun set => f (x :: set)))
  end.

Fixpoint look_up {A} (t : trie A) (all set : list nat) : A :=
  match t with
  | Entry value => value
  | Fork lacking having =>
    if member (hd 0 all) set then look_up having (tl all) set else look_up lacking (tl all) set
  end.

Lemma look_up_tabulate {A} all P (f : list nat -> A) :
  look_up (tabulate all f) all (filter P all) = f (filter P all).
Proof.
  transitivity (f (filter (fun x => member x (filter P all)) all)).
  - generalize (filter P all). intros set. revert f.
    induction all as [|x rest IH]; intros f; [easy|]. cbn [tabulate look_up hd tl filter].
    destruct (member x set); now rewrite IH.
  - f_equal. apply filter_ext_in. intros x Hx. apply eq_true_iff_eq.
    rewrite member_spec, filter_In. tauto.
Qed.

Definition without (x : nat) (set : list nat) : list nat := filter (fun y => negb (y =? x)) set.

Lemma In_without x set y : In y (without x set) <-> In y set /\ y <> x.
Proof. unfold without. now rewrite filter_In, negb_true_iff, Nat.eqb_neq. Qed.

Lemma without_filter x P all : without x (filter P all) = filter (fun y => P y && negb (y =? x)) all.
Proof.
  unfold without. induction all as [|y rest IH]; [easy|]. cbn [filter].
  destruct (P y); cbn [filter andb]; now rewrite IH.
Qed.

Lemma has_greatest (key : nat -> nat) set :
  set = [] \/ exists x, In x set /\ forall y, In y set -> key y <= key x.
Proof.
  induction set as [|z set [->|(x & Hx & H)]]; [now left | right..].
  - exists z. split; [now left | now intros y [<-|[]]].
  - destruct (le_lt_dec (key z) (key x)); [exists x | exists z];
      (split; [cbn; auto | intros y [<-|?%H]; lia]).
Qed.
