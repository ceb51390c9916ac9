From Coq Require Import List QArith Qreals EnvRing.
Local Open Scope bool_scope.
Local Open Scope R_scope.

(* Fractions. Coq reads hexadecimal digits far faster than a numeral of Z. *)
Definition over (p q : Number.uint) : Q := Z.of_num_uint p # Z.to_pos (Z.of_num_uint q).
Arguments over (p q)%hex_uint_scope.
Definition real (q : Q) : R := match Qden q with xH => IZR (Qnum q) | _ => Q2R q end.
(* The binary gcd takes few steps where the denominators differ by a short factor. *)
Definition add (a b : Q) : Q :=
  let '(_, (u, v)) := Pos.ggcd (Qden a) (Qden b) in Zpos v * Qnum a + Zpos u * Qnum b # v * Qden a.
Definition same (a b : Q) : bool := (Qnum a =? Qnum b)%Z && ((Qnum a =? 0)%Z || (Qden a =? Qden b)%positive).

Lemma real_Q2R q : real q = Q2R q.
Proof. destruct q as [p []]; trivial. unfold Q2R; cbn. now rewrite Rinv_1, Rmult_1_r. Qed.
Lemma add_ok a b : Q2R (add a b) = Q2R a + Q2R b.
Proof.
  rewrite <- Q2R_plus. apply Qeq_eqR. unfold add, Qplus, Qeq.
  generalize (Pos.ggcd_correct_divisors (Qden a) (Qden b)).
  destruct Pos.ggcd as (g & u & v). intros [-> ->]. cbn [Qnum Qden]. rewrite !Pos2Z.inj_mul. ring.
Qed.
Lemma same_ok a b : same a b = true -> Q2R a = Q2R b.
Proof.
  unfold same, Q2R. rewrite andb_true_iff, orb_true_iff, !Z.eqb_eq, Pos.eqb_eq.
  intros [<- [-> | ->]]; now rewrite ?Rmult_0_l.
Qed.
Lemma sign_ok q : match Qnum q with Z0 => real q = 0 | Zpos _ => 0 < real q | Zneg _ => real q < 0 end.
Proof.
  rewrite real_Q2R, <- RMicromega.Q2R_0.
  destruct q as [[] d]; [apply Qeq_eqR | apply Qlt_Rlt | apply Qlt_Rlt]; reflexivity.
Qed.

(* Polynomials, multiplied out by the standard library. *)
Inductive expr := Num (q : Q) | Var (i : positive) | Neg (a : expr)
  | Add (a b : expr) | Sub (a b : expr) | Mul (a b : expr).
Definition zero := Num 0.
Fixpoint eval (w : positive -> R) e : R :=
  match e with
  | Num q => real q | Var i => w i | Neg a => - eval w a
  | Add a b => eval w a + eval w b | Sub a b => eval w a - eval w b | Mul a b => eval w a * eval w b
  end.
Fixpoint pexpr e : PExpr Q :=
  match e with
  | Num q => PEc q | Var i => PEX i | Neg a => PEopp (pexpr a)
  | Add a b => PEadd (pexpr a) (pexpr b) | Sub a b => PEsub (pexpr a) (pexpr b)
  | Mul a b => PEmul (pexpr a) (pexpr b)
  end.
Definition normal e : Pol Q := norm_aux 0%Q 1%Q add Qmult (fun a b => add a (- b)) Qopp same (pexpr e).
Lemma normal_ok w e : eval w e = Pphi Rplus Rmult real w (normal e).
Proof.
  unfold normal. rewrite <- (@norm_aux_spec R 0 1 Rplus Rmult Rminus Ropp eq _ (Eq_ext _ _ _)
    (Rth_ARth (Eqsth R) (Eq_ext _ _ _) RTheory)) with (Cp_phi := N.to_nat) (rpow := pow).
  - induction e; cbn; unfold Env.nth; congruence.
  - split; trivial; intros; rewrite !real_Q2R, ?add_ok, ?Q2R_opp; auto using Q2R_mult, same_ok.
  - exact R_power_theory.
Qed.

(* Substitution by Horner's rule, which needs few products of two long numbers. *)
Fixpoint horner (image : positive -> expr) (p : Pol Q) : expr :=
  match p with
  | Pc q => Num q
  | Pinj j p => horner (fun i => image (i + j)%positive) p
  | PX p n r =>
    Add (Pos.iter (Mul (image xH)) (horner image p) n) (horner (fun i => image (i + 1)%positive) r)
  end.
Definition subst image e := horner image (normal e).
Lemma subst_ok w v image e : (forall i, eval w (image i) = v i) -> eval w (subst image e) = eval v e.
Proof.
  rewrite (normal_ok v). unfold subst. revert v image.
  induction (normal e) as [| |p Hp n r Hr]; intros v image H; cbn; auto.
  - apply IHp. intro. apply H.
  - f_equal; [|apply Hr; intro; apply H]. rewrite <- (Hp v image H).
    induction n as [|n IH] using Pos.peano_ind.
    + cbn. rewrite H. apply Rmult_comm.
    + rewrite Pos.iter_succ, (pow_pos_succ (Eqsth R) _ (fun a b c => eq_sym (Rmult_assoc a b c))).
      cbn. rewrite IH, H. unfold Env.hd, Env.nth. ring.
Qed.
Definition apply_to a e := subst (fun _ => a) e.
Lemma apply_to_ok w a e : eval w (apply_to a e) = eval (fun _ => eval w a) e.
Proof. now apply subst_ok. Qed.
(* Works out a polynomial once, before it is used several times. *)
Definition tidy e := subst Var e.
Lemma tidy_ok w e : eval w (tidy e) = eval w e.
Proof. now apply subst_ok. Qed.

(* The model: conditions, piecewise costs of one variable, and sums of those and polynomials. *)
Inductive condition := Yes | No | AtMost (a b : expr) | Below (a b : expr) | Equal (a b : expr)
  | And (c d : condition).
Fixpoint holds w c : Prop :=
  match c with
  | Yes => True | No => False | And c d => holds w c /\ holds w d
  | AtMost a b => eval w a <= eval w b | Below a b => eval w a < eval w b | Equal a b => eval w a = eval w b
  end.
Inductive curve := Last (p : expr) | Until (kink : Q) (p : expr) (rest : curve).
Fixpoint height f (t : R) : R :=
  match f with
  | Last p => eval (fun _ => t) p
  | Until kink p rest => if Rle_dec t (real kink) then eval (fun _ => t) p else height rest t
  end.
Inductive sum := Poly (e : expr) | Cost (f : curve) (a : expr)
  | Plus (s t : sum) | Minus (s : sum) (e : expr).
Fixpoint value w s : R :=
  match s with
  | Poly e => eval w e | Cost f a => height f (eval w a)
  | Plus s t => value w s + value w t | Minus s e => value w s - eval w e
  end.

(* Signs. `least` has the sign of a lower bound; on a ray, the first variable is not negative. *)
Definition is_zero e := match normal e with Pc (Z0 # _) => true | _ => false end.
Definition least (on_ray : bool) e : Z :=
  match normal e with
  | Pc q => Qnum q
  | PX (Pc (Zpos _ # _)) xH (Pc q) => if on_ray then Qnum q else -1
  | _ => -1
  end.
Lemma is_zero_ok w e : is_zero e = true -> eval w e = 0.
Proof.
  rewrite (normal_ok w). unfold is_zero. destruct (normal e) as [[[] d]| |]; try discriminate.
  intro. exact (sign_ok (0 # d)).
Qed.
Lemma least_ok w on_ray e : (on_ray = true -> 0 <= w xH) ->
  ((0 <=? least on_ray e)%Z = true -> 0 <= eval w e) /\ ((0 <? least on_ray e)%Z = true -> 0 < eval w e).
Proof.
  assert (K : forall q r, real q <= r ->
    ((0 <=? Qnum q)%Z = true -> 0 <= r) /\ ((0 <? Qnum q)%Z = true -> 0 < r)).
  { intro q. generalize (sign_ok q). destruct (Qnum q); split; try discriminate; lra. }
  intro H. rewrite (normal_ok w). unfold least.
  destruct (normal e) as [q| |[[[|p|] d]| |] [] [q| |]]; try (split; discriminate); [apply K, Rle_refl|].
  destruct on_ray; [apply K | split; discriminate].
  generalize (Rmult_le_pos _ _ (Rlt_le _ _ (sign_ok (Zpos p # d))) (H eq_refl)).
  cbn [Pphi pow_pos]. unfold Env.hd, Env.nth. lra.
Qed.

(* What holds all along a path that is linear in s >= 0. A point is a path that stands still. *)
Fixpoint holds_along path c : bool :=
  match c with
  | Yes => true | No => false | And c d => holds_along path c && holds_along path d
  | AtMost a b => (0 <=? least true (subst path (Sub b a)))%Z
  | Below a b => (0 <? least true (subst path (Sub b a)))%Z
  | Equal a b => is_zero (subst path (Sub b a))
  end.
Fixpoint piece f t : option expr :=
  match f with
  | Last p => Some (apply_to t p)
  | Until kink p rest =>
    if (0 <=? least true (Sub (Num kink) t))%Z then Some (apply_to t p)
    else if (0 <? least true (Sub t (Num kink)))%Z then piece rest t else None
  end.
(* The polynomial terms are gathered first, so that Horner's rule sees them all. *)
Fixpoint without_costs s : expr :=
  match s with
  | Poly e => e | Cost _ _ => zero
  | Plus s t => Add (without_costs s) (without_costs t) | Minus s e => Sub (without_costs s) e
  end.
Fixpoint costs_along path s : option expr :=
  match s with
  | Poly _ => Some zero
  | Cost f a => piece f (tidy (subst path a))
  | Plus s t =>
    match costs_along path s, costs_along path t with Some a, Some b => Some (Add a b) | _, _ => None end
  | Minus s _ => costs_along path s
  end.
Definition equal_along path s e :=
  match costs_along path s with
  | Some costs => is_zero (Sub (Add (subst path (without_costs s)) costs) e)
  | None => false
  end.

Section Path.
  Variables (s : R) (path : positive -> expr) (w : positive -> R).
  Hypotheses (ahead : 0 <= s) (on_path : forall i, eval (fun _ => s) (path i) = w i).
  Let signs e := least_ok (fun _ => s) true e (fun _ => ahead).
  Let moved e := subst_ok (fun _ => s) w path e on_path.
  Lemma holds_along_ok c : holds_along path c = true -> holds w c.
  Proof.
    induction c; cbn [holds_along holds]; intro H; try easy;
      [apply signs in H .. | apply (is_zero_ok (fun _ => s)) in H | apply andb_prop in H; tauto];
      rewrite moved in H; cbn in H; lra.
  Qed.
  Lemma piece_ok f t e : piece f t = Some e -> height f (eval (fun _ => s) t) = eval (fun _ => s) e.
  Proof.
    induction f; cbn [piece height]; [intros [= <-]; now rewrite apply_to_ok|].
    destruct (_ <=? _)%Z eqn:H; [|clear H; destruct (_ <? _)%Z eqn:H; [|easy]];
      apply signs in H; cbn [eval] in H; destruct Rle_dec; trivial; try (exfalso; lra).
    intros [= <-]. now rewrite apply_to_ok.
  Qed.
  Lemma costs_along_ok f : forall e,
    costs_along path f = Some e -> value w f = eval w (without_costs f) + eval (fun _ => s) e.
  Proof.
    induction f; cbn [costs_along without_costs value eval]; intro r.
    - intros [= <-]. cbn. lra.
    - intros <-%piece_ok. rewrite tidy_ok, moved. cbn. lra.
    - do 2 (destruct costs_along; [|easy]). intros [= <-]. erewrite IHf1, IHf2 by reflexivity. cbn. lra.
    - intros ->%IHf. lra.
  Qed.
  Lemma equal_along_ok f e : equal_along path f e = true -> value w f = eval (fun _ => s) e.
  Proof.
    unfold equal_along. destruct costs_along eqn:E; [|easy]. rewrite (costs_along_ok _ _ E), <- moved.
    intros H%(is_zero_ok (fun _ => s)). now apply Rminus_diag_uniq.
  Qed.
End Path.

(* Evidence is a sum of terms that cannot be negative: multiples of known facts, and of squares.
   `Around` adds up its squares, whose numbers are short, before it moves them to a centre. *)
Inductive evidence := Nothing | Fact (weight : Q) (k : N) | Square (weight : Q) (e : expr)
  | Both (a b : evidence) | Around (centre : list Q) (a : evidence).
Definition weigh (weight : Q) e := match Qnum weight with Zpos _ => Mul (Num weight) e | _ => zero end.
Fixpoint total facts a : expr :=
  match a with
  | Nothing => zero
  | Fact weight k => weigh weight (nth (N.to_nat k) facts zero)
  | Square weight e => weigh weight (Mul e e)
  | Both a b => Add (total facts a) (total facts b)
  | Around centre a => subst (fun i => Sub (Var i) (Num (nth (pred (Pos.to_nat i)) centre 0%Q))) (total nil a)
  end.
Definition known w := Forall (fun e => 0 <= eval w e).
Lemma total_ok a : forall w facts, known w facts -> 0 <= eval w (total facts a).
Proof.
  assert (W : forall w q e, 0 <= eval w e -> 0 <= eval w (weigh q e)).
  { intros w q e H. unfold weigh. generalize (sign_ok q).
    destruct (Qnum q); intro; try apply Rle_refl. apply Rmult_le_pos; auto with real. }
  induction a; intros w facts H; cbn [total].
  - apply Rle_refl.
  - apply W. generalize (N.to_nat k). induction H; intros []; cbn [nth]; trivial; apply Rle_refl.
  - apply W, Rle_0_sqr.
  - apply Rplus_le_le_0_compat; auto.
  - erewrite subst_ok by (intro; reflexivity). apply IHa. constructor.
Qed.
Definition shows facts a e := (0 <=? least false (Sub e (total facts a)))%Z.
Lemma shows_ok w facts a e : known w facts -> shows facts a e = true -> 0 <= eval w e.
Proof. intros K%(total_ok a) H. apply (least_ok w) in H; [cbn [eval] in H; lra | easy]. Qed.

Fixpoint facts_of c : list expr :=
  match c with
  | Yes | Below _ _ => nil | No => Num (-1) :: nil | And c d => facts_of c ++ facts_of d
  | AtMost a b => Sub b a :: nil | Equal a b => Sub a b :: Sub b a :: nil
  end.
Lemma facts_ok w c : holds w c -> known w (facts_of c).
Proof.
  induction c; cbn; intro; try easy; [| repeat apply Forall_cons .. | apply Forall_app; tauto];
    try apply Forall_nil; cbn; lra.
Qed.

(* A support is a polynomial below a cost (above, if the sense is -1), with evidence for each piece.
   There, fact 0 is that t is past the start of the piece, and fact 1 that it is not past its end. *)
Inductive support := Support (p : expr) (pieces : list evidence).
Definition excess (sense : Q) a b := Mul (Num sense) (Sub a b).
Fixpoint supports sense p pieces past f : bool :=
  let a := List.hd Nothing pieces in
  match f with
  | Last q => shows (past :: nil) a (excess sense q p)
  | Until kink q rest => shows (past :: Sub (Num kink) (Var 1) :: nil) a (excess sense q p)
    && supports sense p (tl pieces) (Sub (Var 1) (Num kink)) rest
  end.
Lemma supports_ok sense p t f : forall pieces past, 0 <= eval (fun _ => t) past ->
  supports sense p pieces past f = true -> 0 <= real sense * (height f t - eval (fun _ => t) p).
Proof.
  induction f; cbn [supports height]; intros pieces past K H.
  - apply (shows_ok (fun _ => t)) in H; now repeat apply Forall_cons.
  - apply andb_prop in H as [H1 H2]. destruct Rle_dec.
    + apply (shows_ok (fun _ => t)) in H1; trivial. repeat apply Forall_cons; trivial. cbn; lra.
    + apply IHf in H2; trivial. cbn; lra.
Qed.
(* The sum with each cost replaced by its support, and the supports that are left. *)
Fixpoint relaxed sense s given : option (expr * list support) :=
  match s, given with
  | Poly e, _ => Some (e, given)
  | Cost f a, Support p pieces :: rest =>
    if supports sense p pieces zero f then Some (apply_to a p, rest) else None
  | Cost _ _, nil => None
  | Plus s t, _ =>
    match relaxed sense s given with
    | Some (a, rest) =>
      match relaxed sense t rest with Some (b, rest) => Some (Add a b, rest) | None => None end
    | None => None
    end
  | Minus s e, _ => match relaxed sense s given with Some (a, rest) => Some (Sub a e, rest) | None => None end
  end.
Lemma relaxed_ok w sense s : forall given e rest,
  relaxed sense s given = Some (e, rest) -> 0 <= real sense * (value w s - eval w e).
Proof.
  induction s; cbn [relaxed value]; intros given r rest.
  - intros [= <- _]. lra.
  - destruct given as [|[]]; [easy|]. destruct supports eqn:E; [|easy]. intros [= <- _].
    rewrite apply_to_ok. revert E. apply supports_ok, Rle_refl.
  - destruct relaxed as [[]|] eqn:E1; [|easy]. destruct (relaxed _ s2) as [[]|] eqn:E2; [|easy].
    intros [= <- _]. apply IHs1 in E1. apply IHs2 in E2. cbn [eval]. lra.
  - destruct relaxed as [[]|] eqn:E; [|easy]. intros [= <- _]. apply IHs in E. cbn [eval]. lra.
Qed.

Definition is_bound sense c s bound given a : bool :=
  match relaxed sense s given with
  | Some (e, _) => shows (facts_of c) a (excess sense e bound)
  | None => false
  end.
Lemma is_bound_ok w sense c s bound given a :
  is_bound sense c s bound given a = true -> holds w c -> 0 <= real sense * (value w s - eval w bound).
Proof.
  unfold is_bound. destruct relaxed as [[]|] eqn:E; [|easy]. apply (relaxed_ok w) in E.
  intros H K%facts_ok. apply (shows_ok w) in H; trivial. cbn [eval excess] in H. lra.
Qed.
Definition is_empty c a := (0 <? least false (Neg (total (facts_of c) a)))%Z.
Lemma is_empty_ok w c a : is_empty c a = true -> ~ holds w c.
Proof. intros H K%facts_ok%(total_ok a). apply (least_ok w) in H; [cbn [eval] in H; lra | easy]. Qed.
