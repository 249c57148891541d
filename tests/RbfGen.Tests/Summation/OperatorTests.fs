module RbfGen.Tests.OperatorTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Tests.Declarations

/// The Gaussian is a product over the axes, and each factor's derivative is a Hermite polynomial.
let private gaussian (orders: int list) (target: Point) (centre: Point) =
    let rec hermite n x =
        if n <= 0 then
            (if n = 0 then 1.0 else 0.0)
        else
            -2.0 * x * hermite (n - 1) x - 2.0 * float (n - 1) * hermite (n - 2) x

    [
        for axis in 0 .. target.Dimension - 1 ->
            let x = target[axis] - centre[axis]
            hermite (List.tryItem axis orders |> Option.defaultValue 0) x * exp (-x * x)
    ]
    |> List.reduce (*)

let private along axis order = List.replicate axis 0 @ [ order ]

let private laplacian (p: Point) c =
    List.sum [ for axis in 0 .. p.Dimension - 1 -> gaussian (along axis 2) p c ]

let private drift nu (p: Point) c =
    nu * laplacian p c - p.Y * gaussian [ 1 ] p c
    + gaussian [ 1; 1 ] p c
    + gaussian [] p c

let private check dimension (op: Op) (centreOp: Op) (entry: Point -> Point -> float) =
    let targets, centres = Points.halton dimension 19, Points.halton dimension 7

    let expected =
        Matrix<float>.Build.Dense(19, 7, fun i j -> entry targets[i] centres[j])

    agree
        1e-13
        $"the matrix of {op}"
        (expected.Enumerate())
        (Gaussian(1.0).Matrix(op, targets, centres, centreOp = centreOp).Enumerate())

    agree
        1e-13
        $"the sum of {op}"
        (expected.RowSums())
        (Gaussian(1.0).Sum(op, targets, centres, Array.create 7 1.0, centreOp = centreOp))

[<Tests>]
let tests =
    testList
        "Summation.operators"
        [
            test "declared operators, and the same by algebra and by quotation" {
                let nu = 0.1

                let byAlgebra =
                    nu * Op.Laplacian - Op.D(1, 0).Times(fun p -> p.Y) + Op.D(1, 1) + Op.Identity

                let byQuotation =
                    Operator.linear <@ fun u p -> nu * u.Laplacian - p.Y * u.D(1, 0) + u.D(1, 1) + u.Value @>

                for dimension in [ 2; 3; 5 ] do
                    for op in [ byAlgebra; byQuotation; Drift nu ] do
                        check dimension op null (drift nu)

                check 2 (Spellings.Mixed()) null (fun p c ->
                    2.0 * drift 0.1 p c - drift 0.3 p c
                    + p.X * gaussian [ 0; 1 ] p c
                    + 0.5 * laplacian p c)

                check 2 (OrthotropicPlate 3.0) null (fun p c -> 2.0 * gaussian [ 4 ] p c - 0.5 * gaussian [ 2; 2 ] p c)

                check 3 (Layered(Func<_, _> exp)) null (fun p c ->
                    if p.Z < 0.5 then
                        exp p.X * laplacian p c
                    else
                        gaussian [ 0; 0; 3 ] p c - gaussian [ 1; 1; 1 ] p c)

                check 4 (FourthAxis()) null (fun p c ->
                    gaussian (along 3 1) p c + gaussian [ 1; 0; 0; 1 ] p c + laplacian p c)
            }

            property 40 "any combination of derivatives, in the target and in the centre" (fun (seed: int) ->
                let random = Random seed
                let dimension, highest = random.Next(1, 6), random.Next(1, 5)

                let draw () =
                    [
                        for _ in 1 .. random.Next(1, 4) ->
                            let axes = Array.init (random.Next(highest + 1)) (fun _ -> random.Next dimension)
                            let slope = if random.Next 2 = 0 then 0.0 else 1.0

                            List.init dimension (fun axis -> axes |> Array.filter ((=) axis) |> Array.length),
                            slope,
                            0.5 + random.NextDouble()
                    ]

                let build terms =
                    terms
                    |> List.map (fun (orders, slope, constant) ->
                        let partial = Op.D(Array.ofList orders)

                        if slope = 0.0 then
                            constant * partial
                        else
                            partial.Times(fun p -> constant + p.X))
                    |> List.reduce (+)

                let left, right = draw (), draw ()

                check dimension (build left) (build right) (fun p c ->
                    List.sum
                        [
                            for a, slopeA, constantA in left do
                                for b, slopeB, constantB in right ->
                                    (constantA + slopeA * p.X)
                                    * (constantB + slopeB * c.X)
                                    * pown -1.0 (List.sum b)
                                    * gaussian (List.map2 (+) a b) p c
                        ]))

            test "the biharmonic operator on both sides has order 8" {
                let binomials = [ 1.0; 4.0; 6.0; 4.0; 1.0 ]

                check 2 Op.Bilaplacian Op.Bilaplacian (fun p c ->
                    binomials
                    |> List.mapi (fun k weight -> weight * gaussian [ 2 * k; 8 - 2 * k ] p c)
                    |> List.sum)
            }

            test "a rough kernel fails only at a coincident pair with a coefficient that is not zero" {
                let points, apart = pointsOf [ [ 0; 0 ]; [ 3; 4 ] ], pointsOf [ [ 6; 8 ] ]
                agree 1e-15 "apart" [ 0.3 ] (Linear().Sum(Op.Laplacian, apart, points, [| 1.0; 1.0 |]))

                agree
                    1e-15
                    "switched off"
                    [ 0.0; 1.8 ]
                    (Linear().Sum(Op.D(1, 0).Times(fun p -> p.X), points, points.Subset [ 0 ], [| 1.0 |]))

                rejects [ "Laplacian"; "ThinPlate"; "Cubic"; "(0, 0)" ] (fun () ->
                    ThinPlate().Matrix(Op.Laplacian, points, points))
            }

            test "operators that make no sense are refused" {
                let points = Points.halton 2 3
                rejects [ "3 axes"; "have 2" ] (fun () -> Cubic().Matrix(Op.D(1, 0, 0), points, points))
                rejects [ "at least 0" ] (fun () -> Op.D(-1, 0))
                rejects [ "variable coefficients" ] (fun () -> box (Op.Laplacian * Op.D(1).Times(fun p -> p.X): Op))

                rejects [ "coefficient of D(1)"; "NaN" ] (fun () ->
                    Cubic().Matrix(Op.D(1).Times(fun _ -> nan), points, points))

                rejects [ "not linear"; "RBF007" ] (fun () -> Operator.linear <@ fun u _ -> u.Value * u.D 1 @>)
            }
        ]
