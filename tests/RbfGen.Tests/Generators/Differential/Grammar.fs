/// Random formulas of all that docs/kernels.md allows, in r and the parameters E, F and N. N is a whole number.
module RbfGen.Tests.Grammar

open System

type Body =
    | Number of float
    | Name of string
    | Negative of Body
    /// One of + - * / %.
    | Arithmetic of char * Body * Body
    /// N divided by a constant, as whole numbers.
    | Quotient of int
    | Power of Body * Body
    | Call of string * Body
    | Bessel of kind: char * order: float * Body
    /// Min or Max.
    | Extreme of string * Body * Body
    | Choice of Condition * Body * Body
    /// The built-in Gaussian of this epsilon, at this distance.
    | Gaussian of Body * Body

and Condition =
    | Compare of string * Body * Body
    | Both of Condition * Condition
    | Either of Condition * Condition
    | Not of Condition

let private r = Name "r"
let private times a b = Arithmetic('*', a, b)
let private plus a b = Arithmetic('+', a, b)
let private minus a b = Arithmetic('-', a, b)
let private over a b = Arithmetic('/', a, b)

let pick (random: Random) (items: 'T list) = items[random.Next items.Length]
let private oneOf (random: Random) (draws: (unit -> 'T) list) = pick random draws ()

let private smooth =
    "Sqrt Cbrt Exp Exp Exp Expm1 Log Log2 Log10 Log1p Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Sech Asinh Acosh Atanh Erf Erfc E1 Ein"
        .Split
        ' '
    |> List.ofArray

let private number (random: Random) =
    Number(pick random [ 1.0; 1.0; 2.0; 3.0; 0.5; 0.1; 0.3; 1.5; 10.0 ])

let private parameter (random: Random) =
    Name(pick random [ "E"; "E"; "F"; "N" ])

/// A value that is free of r.
let rec private uniform (random: Random) (depth: int) : Body =
    let inner () = uniform random (depth - 1)

    if depth <= 0 then
        oneOf random [ (fun () -> number random); (fun () -> parameter random) ]
    else
        oneOf
            random
            [
                inner
                inner
                (fun () -> Negative(inner ()))
                (fun () -> Arithmetic(pick random [ '+'; '-'; '*'; '/' ], parameter random, inner ()))
                (fun () -> Arithmetic('%', parameter random, number random))
                (fun () ->
                    Call(
                        pick random [ "Floor"; "Ceiling"; "Truncate"; "Round" ],
                        over (parameter random) (number random)
                    ))
                (fun () -> Call(pick random [ "Abs"; "Sqrt"; "Cbrt"; "Exp"; "Gamma" ], parameter random))
                (fun () -> Extreme(pick random [ "Min"; "Max" ], parameter random, inner ()))
                (fun () -> Quotient(pick random [ 2; 3; 49 ]))
            ]

/// b r^n, in one of the ways that people write it.
let private monomial (random: Random) =
    let b = uniform random 1

    oneOf
        random
        [
            (fun () -> r)
            (fun () -> times b r)
            (fun () -> times b r)
            (fun () -> over r (number random))
            (fun () -> over r (Name "E"))
            (fun () -> times (times b r) r)
            (fun () -> Power(times b r, Number 2.0))
            (fun () -> times b (Call("Sqrt", r)))
            (fun () -> over b r)
        ]

/// a + b r^n, whose change of sign names a radius.
let private binomial (random: Random) =
    pick random [ plus; minus ] (uniform random 1) (monomial random)

let rec private condition (random: Random) (depth: int) : Condition =
    let relation = pick random [ "<"; "<"; "<="; "<="; ">"; ">="; "=="; "!=" ]
    let inner () = condition random (depth - 1)

    match random.Next(if depth > 0 then 10 else 7) with
    | 0 -> Compare(relation, parameter random, uniform random 1)
    | 1 -> Compare(relation, Name "N", Number(float (random.Next 4)))
    | 2 -> Compare(relation, uniform random 1, monomial random)
    | 3 -> Compare(relation, binomial random, Number 0.0)
    | 7 -> Both(inner (), inner ())
    | 8 -> Either(inner (), inner ())
    | 9 -> Not(inner ())
    | _ -> Compare(relation, monomial random, uniform random 1)

let rec draw (random: Random) (depth: int) : Body =
    let inner () = draw random (depth - 1)
    let smaller () = draw random (random.Next depth)

    let exponent () =
        match pick random [ 2.0; 3.0; 4.0; -1.0; 0.5; 1.5; 2.5; -0.5; 0.3; nan; nan ] with
        | free when Double.IsNaN free -> parameter random
        | constant when constant < 0.0 -> Negative(Number -constant)
        | constant -> Number constant

    if depth <= 0 then
        oneOf
            random
            [
                (fun () -> r)
                (fun () -> uniform random 1)
                (fun () -> monomial random)
                (fun () -> binomial random)
                (fun () -> Call("Abs", binomial random))
                (fun () -> Extreme(pick random [ "Min"; "Max" ], Number 0.0, binomial random))
                (fun () -> Extreme(pick random [ "Min"; "Max" ], monomial random, uniform random 1))
            ]
    else
        match random.Next 16 with
        | 0 -> Negative(inner ())
        | 1 -> Power(uniform random 1, inner ())
        | 2 -> Bessel(pick random [ 'J'; 'Y'; 'I'; 'K' ], pick random [ 0.0; 1.0; 0.5; 2.5 ], inner ())
        | 3 -> Gaussian(uniform random 1, Call("Abs", monomial random))
        | 4
        | 5 -> Power(inner (), exponent ())
        | 6
        | 7 -> Choice(condition random 1, inner (), smaller ())
        | n when n < 12 -> Call(pick random smooth, inner ())
        | _ -> Arithmetic(pick random [ '+'; '-'; '*'; '/' ], inner (), smaller ())

/// Values of either sign, zero, large and small.
let parameters (random: Random) =
    let real () =
        pick random [ 1.0; -1.0 ]
        * pick random [ 0.0; 1.0; 2.0; 3.0; 0.5; 0.1; 0.3; 2.5; 0.7; 10.0; 1e3; 1e-3; 1e6; 1e-6 ]
        + 0.0

    Map
        [
            "E", real ()
            "F", real ()
            "N", float (pick random [ -3; -1; 0; 1; 2; 3; 49 ])
        ]

/// The operands of a body, those of its condition included.
let rec parts (body: Body) : Body list =
    match body with
    | Number _
    | Name _
    | Quotient _ -> []
    | Negative x
    | Call(_, x)
    | Bessel(_, _, x) -> [ x ]
    | Arithmetic(_, a, b)
    | Power(a, b)
    | Extreme(_, a, b)
    | Gaussian(a, b) -> [ a; b ]
    | Choice(test, a, b) -> a :: b :: List.collect (fun (x, y) -> [ x; y ]) (comparisons test)

and comparisons (test: Condition) : (Body * Body) list =
    match test with
    | Compare(_, a, b) -> [ a, b ]
    | Both(a, b)
    | Either(a, b) -> comparisons a @ comparisons b
    | Not a -> comparisons a

/// The pairs of values at whose meeting a body changes form.
let rec breaks (body: Body) : (Body * Body) list =
    let own =
        match body with
        | Choice(test, _, _) -> comparisons test
        | Extreme(_, a, b) -> [ a, b ]
        | Call("Abs", x) -> [ x, Number 0.0 ]
        | _ -> []

    own @ List.collect breaks (parts body)
