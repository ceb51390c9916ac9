(* The definitions above the dashes as data. The kernel confirms that these mean the same. *)
Definition hole : R := 0. (* marks the variable of a cost or a path *)
Definition anywhere (c : column) : R := 0. (* marks the point x *)
Ltac quote_number e :=
  lazymatch e with
  | IZR ?p / IZR (Zpos ?q) => uconstr:(Qmake p q)
  | IZR ?p => uconstr:(Qmake p xH)
  | Q2R ?q => q
  | real ?q => q
  end.
Ltac quote e :=
  lazymatch e with
  | ?a * ?b => let a := quote a in let b := quote b in uconstr:(Mul a b)
  | ?a + ?b => let a := quote a in let b := quote b in uconstr:(Add a b)
  | ?a - ?b => let a := quote a in let b := quote b in uconstr:(Sub a b)
  | - ?a => let a := quote a in uconstr:(Neg a)
  | hole => uconstr:(Var xH)
  | anywhere ?c => uconstr:(Var (index c))
  | _ => let q := quote_number e in uconstr:(Num q)
  end.
Ltac quote_condition c :=
  lazymatch c with
  | ?c /\ ?d => let c := quote_condition c in let d := quote_condition d in uconstr:(And c d)
  | ?a <= ?b => let a := quote a in let b := quote b in uconstr:(AtMost a b)
  | ?a < ?b => let a := quote a in let b := quote b in uconstr:(Below a b)
  | ?a = ?b => let a := quote a in let b := quote b in uconstr:(Equal a b)
  | True => uconstr:(Yes)
  | False => uconstr:(No)
  end.
Ltac quote_curve e :=
  lazymatch e with
  | if Rle_dec _ ?kink then ?p else ?rest =>
    let kink := quote_number kink in let p := quote p in let rest := quote_curve rest in
    uconstr:(Until kink p rest)
  | _ => let p := quote e in uconstr:(Last p)
  end.
Ltac quote_sum e :=
  let polynomial _ := let e := quote e in uconstr:(Poly e) in
  lazymatch e with
  | ?s + ?t => let s := quote_sum s in let t := quote_sum t in uconstr:(Plus s t)
  | ?s - ?e => let s := quote_sum s in let e := quote e in uconstr:(Minus s e)
  | _ * _ => polynomial tt
  | _ / _ => polynomial tt
  | - _ => polynomial tt
  | ?f ?a =>
    lazymatch type of a with
    | R => let f := eval cbv beta delta [f] in (f hole) in
      let f := quote_curve f in let a := quote a in uconstr:(Cost f a)
    | _ => polynomial tt
    end
  | _ => polynomial tt
  end.
Definition the_condition : condition :=
  ltac:(let c := expose (feasible anywhere) in let c := quote_condition c in exact c).
Definition the_sum : sum := ltac:(let s := expose (objective anywhere) in let s := quote_sum s in exact s).
Definition numbered {T} (none : T) (x : column -> T) i :=
  match column_at i with Some c => x c | None => none end.
(* Unfolding these first keeps the kernel from unfolding the numerals. *)
Strategy expand [real eval holds height value numbered the_condition the_sum].
Lemma feasible_is x : feasible x = holds (numbered 0 x) the_condition.
Proof. exact_no_check (eq_refl (feasible x)). Qed.
Lemma objective_is x : objective x = value (numbered 0 x) the_sum.
Proof. exact_no_check (eq_refl (objective x)). Qed.

(* A route gives each column of a path as a polynomial in s. *)
Definition expr_for (r : R) := expr.
Ltac route path :=
  let c := fresh in intro c; change (expr_for (path hole c)); destruct c;
  lazymatch goal with |- expr_for ?e => let e := expose e in let e := quote e in exact e end.
Definition follows (path : R -> column -> R) route := forall s c, eval (fun _ => s) (route c) = path s c.
Ltac follow := intros ? []; lazymatch goal with |- _ = ?r => exact_no_check (eq_refl r) end.
Section Route.
  Context {path route} (H : follows path route) (s : R) (ahead : 0 <= s).
  Let on_path i : eval (fun _ => s) (numbered zero route i) = numbered 0 (path s) i.
  Proof. unfold numbered. now destruct (column_at i). Qed.
  Lemma feasible_on : holds_along (numbered zero route) the_condition = true -> feasible (path s).
  Proof. rewrite feasible_is. now apply (holds_along_ok s). Qed.
  Lemma objective_on e :
    equal_along (numbered zero route) the_sum e = true -> objective (path s) = eval (fun _ => s) e.
  Proof. rewrite objective_is. now apply equal_along_ok. Qed.
End Route.
Definition feasible_at {x route} (H : follows (fun _ => x) route) : _ -> feasible x :=
  feasible_on H 0 (Rle_refl 0).
Definition objective_at {x route} (H : follows (fun _ => x) route) q : _ -> objective x = real q :=
  objective_on H 0 (Rle_refl 0) (Num q).
Lemma unbounded_on {path route} (H : follows path route) sense start_value rate :
  holds_along (numbered zero route) the_condition = true ->
  equal_along (numbered zero route) the_sum (Add (Num start_value) (Mul (Num rate) (Var 1))) = true ->
  sense * real rate < 0 -> forall bound, exists x, feasible x /\ sense * (objective x - bound) < 0.
Proof.
  intros F V falls bound. set (gap := sense * (real start_value - bound)).
  set (s := (Rabs gap + 1) / - (sense * real rate)).
  assert (ahead : 0 <= s) by (apply Rlt_le, Rdiv_lt_0_compat; generalize (Rabs_pos gap); lra).
  assert (s * - (sense * real rate) = Rabs gap + 1) by (unfold s, Rdiv; rewrite Rmult_assoc, Rinv_l; lra).
  exists (path s). split; [now apply (feasible_on H)|].
  rewrite (objective_on H s ahead _ V). cbn [eval]. generalize (Rle_abs gap). unfold gap in *. lra.
Qed.
Lemma bounded sense given a q : is_bound sense the_condition the_sum (Num q) given a = true ->
  forall x, feasible x -> 0 <= real sense * (objective x - real q).
Proof. intros H x. rewrite feasible_is, objective_is. exact (is_bound_ok _ _ _ _ _ _ _ H). Qed.
Lemma at_least given a q : is_bound 1 the_condition the_sum (Num q) given a = true ->
  forall x, feasible x -> objective x >= real q.
Proof. intros H x K%(bounded _ _ _ _ H). change (real 1) with 1 in K. lra. Qed.
Lemma at_most given a q : is_bound (-1) the_condition the_sum (Num q) given a = true ->
  forall x, feasible x -> objective x <= real q.
Proof. intros H x K%(bounded _ _ _ _ H). change (real (-1)) with (-1) in K. lra. Qed.
Lemma no_point a : is_empty the_condition a = true -> forall x, ~ feasible x.
Proof. intros H x. rewrite feasible_is. exact (is_empty_ok _ _ _ H). Qed.

(* The kernel runs the checker at Qed, so that it runs once. *)
Ltac run := vm_cast_no_check (eq_refl true).
Ltac bound_by lemma :=
  lazymatch goal with |- forall x, _ -> _ _ ?b => let q := quote_number b in refine (lemma q _); run end.
(* Decides a relation between numbers. *)
Ltac compare :=
  lazymatch goal with |- _ >= _ => apply Rle_ge | |- _ > _ => apply Rlt_gt | _ => idtac end;
  lazymatch goal with |- ?c =>
    let c := expose c in let c := quote_condition c in
    refine (holds_along_ok 0 Var (fun _ => 0) (Rle_refl 0) (fun _ => eq_refl) c _); run
  end.
