module RbfGen.Tests.StencilTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen

[<Tests>]
let tests =
    testList
        "Interpolation.stencils"
        [
            property 25 "weights equal those of the bordered system, solved by MathNet" (fun (seed: int) ->
                let random = Random seed
                let dimension, degree = random.Next(1, 4), random.Next(2, 4)

                let nodes, targets =
                    PointSet.Halton((if dimension = 1 then 30 else 200), dimension, random.Next 1000),
                    randomPoints random dimension 11

                let powers = PolynomialBasis.Exponents(dimension, degree)
                let size = powers.Length + random.Next(dimension, 14)
                let ops = [| Op.Laplacian; Op.D(1).Times(fun p -> 1.0 + p.X) |]

                let actual, nearest =
                    Stencils.Weights(nodes, targets, ops, degree, size), KdTree(nodes).Nearest(targets, size)

                for t in 0..10 do
                    let offsets =
                        [|
                            for j in nearest[t, *] ->
                                Vector<float>.Build.Dense(dimension, fun axis -> nodes[j][axis] - targets[t][axis])
                        |]

                    let monomial i k =
                        Seq.fold2 (fun product x power -> product * pown x power) 1.0 offsets[i] powers[k - size]

                    let system =
                        Matrix<float>
                            .Build.Dense(
                                size + powers.Length,
                                size + powers.Length,
                                fun i j ->
                                    if max i j < size then
                                        (offsets[i] - offsets[j]).L2Norm() ** 3.0
                                    elif min i j < size then
                                        monomial (min i j) (max i j)
                                    else
                                        0.0
                            )

                    let rightSide (onKernel: Vector<float> -> float) (onMonomial: int[] -> float) =
                        Vector<float>
                            .Build.Dense(Array.append (Array.map onKernel offsets) (Array.map onMonomial powers))

                    [
                        rightSide (fun x -> 3.0 * float (dimension + 1) * x.L2Norm()) (fun p ->
                            if Array.sum p = 2 && Array.max p = 2 then 2.0 else 0.0)
                        rightSide (fun x -> -3.0 * x.L2Norm() * x[0]) (fun p ->
                            if Array.sum p = 1 && p[0] = 1 then 1.0 else 0.0)
                        * (1.0 + targets[t].X)
                    ]
                    |> List.iteri (fun op b ->
                        agree
                            1e-8
                            $"operator {op}"
                            (Seq.take size (system.Solve b))
                            [ for j in nearest[t, *] -> actual[op][t, j] ]))

            test "three nodes on a line give the classical differences" {
                let nodes = Points.ofValues [ 0.0; 0.1; 0.2; 0.3 ]

                agree
                    1e-13
                    "second difference"
                    [ 100.0; -200.0; 100.0; 0.0 ]
                    (Stencils.Weights(nodes, nodes, Op.Laplacian, degree = 2, size = 3).Row 1)
            }

            test "degenerate stencils at the edge of a grid grow, and stay exact" {
                let nodes = (Points.grid [ 0.0, 1.0, 12; 0.0, 1.0, 12 ]).Points
                let weights = Stencils.Weights(nodes, nodes, Op.Laplacian, degree = 4, size = 16)

                agree
                    1e-9
                    "a quartic"
                    (nodes |> Points.map (fun p -> 12.0 * p.X * p.X + 6.0 * p.X * p.Y))
                    (times weights (nodes |> Points.map (fun p -> p.X ** 4.0 + p.X * p.Y ** 3.0)))
            }

            test "the error falls at the order of the polynomial" {
                let error count =
                    let nodes, targets =
                        Points.halton 2 count, (Points.grid [ 0.2, 0.8, 15; 0.2, 0.8, 15 ]).Points

                    let f = Points.map (fun p -> sin (4.0 * p.X) * cos (3.0 * p.Y))

                    float count ** -0.5,
                    Errors.rms
                        (f targets |> Array.map ((*) -25.0))
                        (times (Stencils.Weights(nodes, targets, Op.Laplacian, degree = 4)) (f nodes))

                Expect.isGreaterThan
                    (Plot.order [ error 500; error 2000; error 8000 ])
                    2.7
                    "degree 4 gives order 3 for a second derivative"
            }

            test "a flat Gaussian stencil falls over to double-double, and nears the polynomial limit" {
                let nodes = Points.ofValues [ -2.0; -1.0; 0.0; 1.0; 2.0 ]

                let weights =
                    Stencils.Weights(nodes, nodes, Op.D 2, degree = -1, size = 5, kernel = Gaussian 0.003)

                agree
                    1e-4
                    "the five-point difference"
                    [ for w in [ -1.0; 16.0; -30.0; 16.0; -1.0 ] -> w / 12.0 ]
                    (weights.Row 2)
            }

            test "stencils that cannot be made are refused" {
                let line, plane =
                    Points.ofPairs [ for i in 0..40 -> float i, 2.0 * float i ], Points.halton 2 50

                rejects [ "on a line"; "Laplacian" ] (fun () -> Stencils.Weights(line, line, Op.Laplacian))

                rejects [ "at least 10 nodes" ] (fun () ->
                    Stencils.Weights(plane, plane, Op.Laplacian, degree = 3, size = 9))

                rejects [ "ThinPlate"; "smoother" ] (fun () ->
                    Stencils.Weights(plane, plane, Op.Laplacian, kernel = ThinPlate()))

                rejects [ "nodes 3 and 50"; "same point" ] (fun () ->
                    Stencils.Weights(plane.Subset([ 0..49 ] @ [ 3 ]), plane, Op.Laplacian))
            }
        ]
