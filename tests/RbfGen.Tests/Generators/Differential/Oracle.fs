/// What a random body means: its derivatives by dual numbers, and how far rounding can move them.
module RbfGen.Tests.Oracle

open System
open RbfGen.Tests.Grammar

[<Literal>]
let Order = 4

/// `round` is applied to the result of every step. Conditions are always decided without it.
let rec private jet (round: Jet.Jet -> Jet.Jet) (values: Map<string, float>) (r: Jet.Jet) (body: Body) : Jet.Jet =
    let inner = jet round values r
    let exactly x = jet id values r x
    let constant = Jet.constant r.Length

    let rec holds test =
        match test with
        | Both(a, b) -> holds a && holds b
        | Either(a, b) -> holds a || holds b
        | Not a -> not (holds a)
        | Compare(relation, a, b) ->
            let x, y = (exactly a)[0], (exactly b)[0]

            match relation with
            | "<" -> x < y
            | "<=" -> x <= y
            | ">" -> x > y
            | ">=" -> x >= y
            | "==" -> x = y
            | _ -> x <> y

    match body with
    | Number value -> round (constant value)
    | Name "r" -> round r
    | Name name -> constant values[name]
    | Negative x -> Jet.scale -1.0 (inner x)
    | Arithmetic('+', a, b) -> round (Jet.add (inner a) (inner b))
    | Arithmetic('-', a, b) -> round (Jet.subtract (inner a) (inner b))
    | Arithmetic('*', a, b) -> round (Jet.multiply (inner a) (inner b))
    | Arithmetic('/', a, b) -> round (Jet.divide (inner a) (inner b))
    | Arithmetic(_, a, b) ->
        // The remainder keeps the rounding of the number that is divided.
        let x = exactly a
        Jet.add (constant (x[0] % (exactly b)[0])) (Jet.subtract (round x) x)
    | Quotient divisor -> constant (float (int values["N"] / divisor))
    | Power(a, b) ->
        let x, y = inner a, exactly b

        if Array.forall ((=) 0.0) y[1..] then
            round (Jet.power y[0] x)
        else
            let power = Jet.call "Exp" (round (Jet.multiply (inner b) (Jet.call "Log" x)))
            round (Array.append [| Math.Pow(x[0], (inner b)[0]) |] power[1..])
    | Call(("Floor" | "Ceiling" | "Truncate" | "Round") as name, x) -> Jet.call name (exactly x)
    | Call("Ein", x) ->
        Jet.shift MathNet.Numerics.Constants.EulerMascheroni (inner (Arithmetic('+', Call("E1", x), Call("Log", x))))
    | Call(name, x) -> round (Jet.call name (inner x))
    | Bessel(kind, order, x) -> round (Jet.bessel kind order (inner x))
    | Extreme(name, a, b) ->
        let x, y = (exactly a)[0], (exactly b)[0]

        if Double.IsNaN(x - y) then constant nan
        elif (x < y) = (name = "Min") then inner a
        else inner b
    | Choice(test, a, b) -> inner (if holds test then a else b)
    | Gaussian(epsilon, x) -> inner (Call("Exp", Negative(Power(Arithmetic('*', epsilon, x), Number 2.0))))

let value values (r: float) body = (jet id values [| r |] body)[0]

/// Whether some step of a body passes a test.
let rec private anyStep (test: Body -> bool) body =
    test body || List.exists (anyStep test) (parts body)

let private varies = anyStep ((=) (Name "r"))

/// Whether a body, or a branch of it, is no smooth function near r: a step is not finite there or just beyond, or has
/// underflowed; or a power has a base that is not positive and an exponent that varies or is a fraction, or a huge exponent.
let isImproper values (r: float) body =
    body
    |> anyStep (fun step ->
        let x = value values r step

        not (Double.IsFinite x)
        || Double.IsSubnormal x
        || Double.IsNaN(value values (r + 1e-9 * max 1e-9 (abs r)) step)
        || match step with
           | Power(a, b) ->
               let exponent = value values r b
               let isZero at = value values at a = 0.0

               (value values r a <= 0.0 && varies b)
               || (isZero 0.37 && isZero 1.91 && not (Double.IsInteger exponent))
               || abs exponent > 500.0
           | _ -> false)

/// Whether the dual numbers themselves underflow or overflow, in the powers of a function's argument up to the order.
let isBeyondDuals values (r: float) body =
    let isExtreme x =
        let size = abs (value values r x)
        size > 1e35 || (size > 0.0 && size < 1e-35)

    body
    |> anyStep (function
        | Power(x, _)
        | Arithmetic('/', _, x)
        | Bessel(_, _, x)
        | Call(_, x) -> isExtreme x
        | _ -> false)

/// Whether the result hangs on something that real numbers lack: the sign of a zero or a pole, or the last bit of a huge angle.
let isAccidental values (r: float) body =
    body
    |> anyStep (function
        | Power(x, exponent) -> value values r x = 0.0 && value values r exponent < 0.0
        | Arithmetic('/', _, x) -> value values r x = 0.0 && not (varies x && r = 0.0)
        | Call("Gamma", x) -> value values r x <= 0.0 && Double.IsInteger(value values r x)
        | Bessel(_, _, x)
        | Call(("Sin" | "Cos" | "Tan"), x) -> abs (value values r x) > 1e14
        | _ -> false)

/// How much the value moves within a few doubles of r, on either side of any jump there.
let drift values (r: float) body =
    let at steps =
        value values (r * (1.0 + steps * 1e-15)) body

    [ at 8.0 - at 2.0; at -8.0 - at -2.0 ]
    |> List.map abs
    |> List.filter Double.IsFinite
    |> List.fold max 0.0

/// Whether Abs, Min or Max has its kink within rounding of r, where the derivatives of either side are right.
let rec isAtKink values (r: float) body =
    let meets a b =
        let gap at = value values at a - value values at b
        let before, after = gap (r * (1.0 - 1e-13)), gap (r * (1.0 + 1e-13))
        before * after <= 0.0

    match body with
    | Extreme(_, a, b) when meets a b -> true
    | Call("Abs", x) when meets x (Number 0.0) -> true
    | _ -> List.exists (isAtKink values r) (parts body)

/// The derivatives at r, and for each the largest change that errors of a few units in the last place made.
let derivatives (values: Map<string, float>) (r: float) (body: Body) : float[] * float[] =
    let at round =
        Jet.derivatives (jet round values (Jet.variable (Order + 1) r) body)

    let exact = at id
    let random = Random 1

    let jitter (x: Jet.Jet) =
        x |> Array.map (fun c -> c * (1.0 + 1e-15 * (2.0 * random.NextDouble() - 1.0)))

    let change (other: float[]) =
        Array.map2 (fun a b -> if Double.IsFinite b then abs (a - b) else infinity) exact other

    exact, List.init 4 (fun _ -> change (at jitter)) |> List.reduce (Array.map2 max)

/// The last double before each break between 1e-7 and 1e7, and the two after it.
let radiiAtBreaks (values: Map<string, float>) (body: Body) : float list =
    [
        for a, b in breaks body do
            let isBelow r = value values r a < value values r b
            let mutable low, high = 1e-7, 1e7

            if isBelow low <> isBelow high then
                while Math.BitIncrement low < high do
                    let middle = 0.5 * (low + high)

                    if isBelow middle = isBelow low then
                        low <- middle
                    else
                        high <- middle

                yield!
                    [
                        Math.BitDecrement low
                        low
                        high
                        Math.BitIncrement high
                        0.9 * low
                        1.1 * low
                    ]
    ]
    |> List.distinct
