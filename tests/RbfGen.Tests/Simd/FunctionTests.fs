module RbfGen.Tests.FunctionTests

open System
open Expecto
open RbfGen

let private origin = pointsOf [ [ 0.0 ] ]

/// The function as a kernel, so that it runs on the processor's vectors in each precision.
let private asKernel (name: string) (order: float) (sign: float) =
    if name.Length = 1 then
        Kernel.parse $"bessel{name}(order, r)" [ "order", order ]
    else
        Kernel.parse $"{name}(sign * r)" [ "sign", sign ]

[<Tests>]
let tests =
    let rows = reference "functions"

    testList
        "Simd.functions"
        [
            for name, own in
                rows
                |> Array.filter (fun row -> row[0] <> "gamma")
                |> Array.groupBy (fun row -> row[0]) do
                test $"{name} equals mpmath in float, double and double-double" {
                    for row in own do
                        let order, x, expected = number row[1], number row[2], pair row[3]
                        let kernel, target = asKernel name order (float (sign x)), pointsOf [ [ abs x ] ]

                        // Rounding the argument costs a factor of x, and an oscillation is judged by its amplitude.
                        let oscillates =
                            List.contains name [ "sin"; "cos" ]
                            || (List.contains name [ "J"; "Y" ] && x > 0.5 * abs order)

                        let growth = if name = "erfc" then x * x else abs x

                        let size =
                            (abs expected.Hi + (if oscillates then 1.0 / sqrt (1.0 + abs x) else 0.0))
                            * (1.0 + growth)

                        let size =
                            if name = "log" || (name = "I" && order < 0.0) then
                                size + 1.0
                            else
                                size

                        let where = $"{name}({order}, {x})"

                        below
                            (2e-14 * size)
                            where
                            (abs ((kernel.Sum(Op.Identity, target, origin, [| 1.0 |])).[0] - expected.Hi))

                        below
                            (2e-29 * size)
                            (where + " in double-double")
                            (abs
                                ((kernel.SumDoubleDouble(Op.Identity, target, origin, [| exact 1.0 |])).[0]
                                 - expected)
                                    .Hi)

                        if abs x > 0.01 && size > 1e-25 && size < 1e25 then
                            below
                                (1e-5 * size)
                                (where + " in float")
                                (abs (
                                    float (kernel.SumSingle(Op.Identity, target, origin, [| 1f |])).[0]
                                    - expected.Hi
                                ))
                }

            test "exp, log and roots hold over the whole range, in every lane of a tile" {
                let radii = Array.init 601 (fun i -> 10.0 ** (float (i - 300) / 2.0))
                let steps = Array.init 1300 (fun i -> 0.53 * float i)

                let cases: (string * float[] * (float -> float)) list =
                    [
                        "exp(r)", steps, exp
                        "exp(-r)", steps, (fun r -> exp -r)
                        "log(r)", radii[301..], log
                        "log(r)", radii[..299], log
                        "r", Array.append [| 0.0 |] radii, id
                        "1 / r", radii, (fun r -> 1.0 / r)
                    ]

                for formula, arguments, expected in cases do
                    let targets = pointsOf [ for r in arguments -> [ r ] ]
                    let found = (Kernel.parse formula []).Sum(Op.Identity, targets, origin, [| 1.0 |])

                    for r, value in Array.zip arguments found do
                        let rounding = 1e-15 * (if formula.StartsWith "exp" then 1.0 + r else 1.0)

                        Expect.isLessThanOrEqual
                            (abs (value - expected r))
                            (rounding * abs (expected r))
                            $"{formula} at {r}"
            }

            test "exp and log keep their edge cases on narrow vectors" {
                let narrowExp (x: float) =
                    Lanes128<float>.Exp(Lanes128<float>.op_Implicit x).Uniform

                let narrowLog (x: float) =
                    Lanes128<float>.Log(Lanes128<float>.op_Implicit x).Uniform

                Expect.equal
                    (List.map narrowExp [ -infinity; -800.0; 0.0; 710.0; infinity ])
                    [ 0.0; 0.0; 1.0; infinity; infinity ]
                    "exp"

                Expect.equal (narrowLog 1.0) 0.0 "log"
                Expect.all [ narrowExp nan; narrowLog nan; narrowLog -1.0 ] Double.IsNaN "no number"
            }

            test "the scalar special functions equal mpmath" {
                let functions =
                    dict
                        [
                            "gamma", Special.Gamma
                            "erf", Special.Erf
                            "e1", Special.E1
                            "ein", Special.Ein
                            "expm1", Special.Expm1
                            "log1p", Special.Log1p
                        ]

                for row in rows |> Array.filter (fun row -> functions.ContainsKey row[0]) do
                    agree 2e-14 $"{row[0]}({row[2]})" [ (pair row[3]).Hi ] [ functions[row[0]](number row[2]) ]

                rejects [ "order up to 100" ] (fun () -> Special.BesselK(100.3, 1.0))
            }

            test "a double-double prints 31 digits" {
                Expect.equal (string (exact 1.0 / exact 3.0)) "3.333333333333333333333333333333e-1" "a third"
                Expect.equal (string (exact -1024.0)) "-1.024000000000000000000000000000e3" "a whole number"
            }

            property 200 "double-double arithmetic equals decimal arithmetic to its 26 digits" (fun (a: int) (b: int) ->
                let x, y = exact (float a) / exact 7.0, exact (float b + 0.5)
                let expected = (decimal a / 7m + decimal y.Hi) * decimal y.Hi
                let whole = Decimal.Truncate(expected * 1e9m)
                let rest = ((x + y) * y * exact 1e9 - exact (float whole)).Hi
                below 1e-12 "the digits past the ninth place" (abs (rest - float (expected * 1e9m - whole))))
        ]
