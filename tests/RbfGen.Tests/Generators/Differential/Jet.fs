/// Dual numbers of higher order: the Taylor coefficients of a function about one point. Nothing here uses RbfGen.
module RbfGen.Tests.Jet

open System
open MathNet.Numerics

type Jet = float[]

let constant (length: int) (value: float) : Jet =
    Array.init length (fun k -> if k = 0 then value else 0.0)

let variable (length: int) (value: float) : Jet =
    Array.init length (function
        | 0 -> value
        | 1 -> 1.0
        | _ -> 0.0)

let derivatives (x: Jet) =
    x |> Array.mapi (fun k c -> c * SpecialFunctions.Factorial k)

let add (a: Jet) (b: Jet) : Jet = Array.map2 (+) a b
let scale (factor: float) (x: Jet) : Jet = Array.map ((*) factor) x
let subtract a b = add a (scale -1.0 b)
let shift (by: float) (x: Jet) = add (constant x.Length by) x

let multiply (a: Jet) (b: Jet) : Jet =
    Array.init a.Length (fun k -> Seq.sum (seq { for i in 0..k -> a[i] * b[k - i] }))

let divide (a: Jet) (b: Jet) : Jet =
    let quotient = Array.zeroCreate a.Length

    for k in 0 .. a.Length - 1 do
        quotient[k] <- (a[k] - Seq.sum (seq { for i in 1..k -> b[i] * quotient[k - i] })) / b[0]

    quotient

/// f(x), from f on doubles and f' on jets, by the chain rule f(x)' = f'(x) x'.
let private lift (value: float -> float) (slope: Jet -> Jet) (x: Jet) : Jet =
    if Array.forall ((=) 0.0) x[1..] then
        constant x.Length (value x[0])
    else
        let inner = x[1..] |> Array.mapi (fun k c -> float (k + 1) * c)
        let outer = multiply (slope x[.. x.Length - 2]) inner
        Array.append [| value x[0] |] (outer |> Array.mapi (fun k c -> c / float (k + 1)))

let rec power (exponent: float) (x: Jet) : Jet =
    if exponent = 0.0 then
        constant x.Length 1.0
    else
        lift (fun v -> Math.Pow(v, exponent)) (power (exponent - 1.0) >> scale exponent) x

let private square x = multiply x x
let private oneMinusSquare x = shift 1.0 (scale -1.0 (square x))

/// A Bessel function's slope is a combination of its two neighbours (DLMF 10.6.1 and 10.29.1).
let rec bessel (kind: char) (order: float) (x: Jet) : Jet =
    let value, below, above =
        match kind with
        | 'J' -> (fun (v: float) -> SpecialFunctions.BesselJ(order, v)), 0.5, -0.5
        | 'Y' -> (fun v -> SpecialFunctions.BesselY(order, v)), 0.5, -0.5
        | 'I' -> (fun v -> SpecialFunctions.BesselI(order, v)), 0.5, 0.5
        | _ -> (fun v -> SpecialFunctions.BesselK(order, v)), -0.5, -0.5

    // MathNet's values are reliable in this range.
    let guarded v =
        if v > 1e-3 && v < 500.0 then value v else nan

    let slope y =
        add (scale below (bessel kind (order - 1.0) y)) (scale above (bessel kind (order + 1.0) y))

    lift guarded slope x

/// MathNet's continued fraction does not converge just above 1, so the power series serves up to 2.
let private e1 (x: float) =
    if x > 0.0 && x < 2.0 then
        let term k =
            -pown -x k / (float k * SpecialFunctions.Factorial k)

        List.sumBy term [ 1..30 ] - Constants.EulerMascheroni - log x
    elif x > 0.0 && x < 700.0 then
        SpecialFunctions.ExponentialIntegral(x, 1)
    else
        nan

/// The function of one argument that has this name in C#.
let rec call (name: string) (x: Jet) : Jet =
    let gaussian y =
        scale (2.0 / sqrt Math.PI) (call "Exp" (scale -1.0 (square y)))

    match name with
    | "Sqrt" -> lift sqrt (power -0.5 >> scale 0.5) x
    | "Cbrt" -> lift Math.Cbrt (call "Cbrt" >> power -2.0 >> scale (1.0 / 3.0)) x
    | "Exp" -> lift exp (call "Exp") x
    | "Expm1" ->
        lift
            (fun v ->
                if abs v < 1.0 then
                    2.0 * sinh (v / 2.0) * exp (v / 2.0)
                else
                    exp v - 1.0)
            (call "Exp")
            x
    | "Log" -> lift log (power -1.0) x
    | "Log2" -> lift Math.Log2 (power -1.0 >> scale (1.0 / log 2.0)) x
    | "Log10" -> lift log10 (power -1.0 >> scale (1.0 / log 10.0)) x
    | "Log1p" -> lift (fun v -> 2.0 * Math.Atanh(v / (2.0 + v))) (shift 1.0 >> power -1.0) x
    | "Sin" -> lift sin (call "Cos") x
    | "Cos" -> lift cos (call "Sin" >> scale -1.0) x
    | "Tan" -> lift tan (call "Cos" >> power -2.0) x
    | "Asin" -> lift asin (oneMinusSquare >> power -0.5) x
    | "Acos" -> lift acos (oneMinusSquare >> power -0.5 >> scale -1.0) x
    | "Atan" -> lift atan (square >> shift 1.0 >> power -1.0) x
    | "Sinh" -> lift sinh (call "Cosh") x
    | "Cosh" -> lift cosh (call "Sinh") x
    | "Tanh" -> lift tanh (call "Cosh" >> power -2.0) x
    | "Sech" -> power -1.0 (call "Cosh" x)
    | "Asinh" -> lift Math.Asinh (square >> shift 1.0 >> power -0.5) x
    | "Acosh" -> lift Math.Acosh (square >> shift -1.0 >> power -0.5) x
    | "Atanh" -> lift Math.Atanh (oneMinusSquare >> power -1.0) x
    | "Erf" -> lift SpecialFunctions.Erf gaussian x
    | "Erfc" -> lift SpecialFunctions.Erfc (gaussian >> scale -1.0) x
    | "E1" -> lift e1 (fun y -> divide (call "Exp" (scale -1.0 y)) (scale -1.0 y)) x
    | "Ein" -> shift Constants.EulerMascheroni (add (call "E1" x) (call "Log" x))
    | "Abs" -> if x[0] < 0.0 then scale -1.0 x else x
    | "Floor" -> constant x.Length (floor x[0])
    | "Ceiling" -> constant x.Length (ceil x[0])
    | "Truncate" -> constant x.Length (truncate x[0])
    | "Round" -> constant x.Length (Math.Round x[0])
    | "Gamma" ->
        constant
            x.Length
            (if abs x[0] < 100.0 then
                 SpecialFunctions.Gamma x[0]
             else
                 nan)
    | _ -> invalidArg (nameof name) name
