module RbfGen.Tests.SumTests

open System
open System.Threading
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen

let private distance (a: Point) (b: Point) =
    Array.map2 (fun x y -> (x - y) * (x - y)) (a.ToArray()) (b.ToArray())
    |> Array.sum
    |> sqrt

let private byHand (phi: int -> float -> float) (targets: PointSet) (centres: PointSet) =
    Matrix<float>.Build.Dense(targets.Count, centres.Count, fun i j -> phi j (distance targets[i] centres[j]))

[<Tests>]
let tests =
    testList
        "Summation.sums"
        [
            property 40 "sums and matrices of any size and dimension equal plain loops" (fun (seed: int) ->
                let random = Random seed
                let dimension = random.GetItems([| 1; 2; 3; 4; 20 |], 1)[0]

                let targets, centres =
                    randomPoints random dimension (random.Next(1, 150)),
                    randomPoints random dimension (random.Next(1, 700))

                let weights =
                    Matrix<float>.Build.Dense(centres.Count, 3, randomValues random (3 * centres.Count))

                let kernel, first = Multiquadric 2.0, weights.Column(0).ToArray()
                let expected = byHand (fun _ r -> sqrt (1.0 + 4.0 * r * r)) targets centres
                let scale = expected.InfinityNorm()
                agree 1e-15 "matrix" (expected.Enumerate()) (kernel.Matrix(Op.Identity, targets, centres).Enumerate())

                below
                    (1e-15 * scale)
                    "sum"
                    (Errors.largest (times expected first) (kernel.Sum(Op.Identity, targets, centres, first)))

                below
                    (1e-15 * scale)
                    "columns"
                    (Errors.largest
                        ((expected * weights).Enumerate())
                        (kernel.Sum(Op.Identity, targets, centres, weights).Enumerate()))

                let struct (values, gradient) = kernel.SumWithGradient(targets, centres, first)
                below (1e-15 * scale) "with the gradient" (Errors.largest (times expected first) values)

                for axis in 0 .. dimension - 1 do
                    let slopes =
                        expected.MapIndexed(fun i j phi -> 4.0 * (targets[i][axis] - centres[j][axis]) / phi)

                    below (1e-15 * scale) "gradient" (Errors.largest (times slopes first) (gradient.Column axis)))

            test "a shape parameter for each centre" {
                let random = Random 1

                let targets, centres, scales =
                    randomPoints random 3 21, randomPoints random 3 13, Array.init 13 (fun j -> 0.5 + 0.3 * float j)

                let laplacian j r =
                    let c = scales[j] * scales[j] in (4.0 * c * c * r * r - 6.0 * c) * exp (-c * r * r)

                let expected, weights = byHand laplacian targets centres, randomValues random 13

                agree
                    1e-14
                    "matrix"
                    (expected.Enumerate())
                    (Gaussian(1.0).Matrix(Op.Laplacian, targets, centres, scales).Enumerate())

                agree
                    1e-14
                    "sum"
                    (times expected weights)
                    (Gaussian(1.0).Sum(Op.Laplacian, targets, centres, weights, scales))
            }

            test "a compact kernel gives the same sums and entries sparsely" {
                let random = Random 2

                let targets, centres, weights =
                    randomPoints random 2 900, randomPoints random 2 1500, randomValues random 1500

                for scales in [ null; Array.init 1500 (fun j -> 0.7 + float (j % 5)) ] do
                    let phi j r =
                        let x = 10.0 * r * (if isNull scales then 1.0 else scales[j]) in
                        pown (max 0.0 (1.0 - x)) 4 * (4.0 * x + 1.0)

                    let expected, sparse =
                        byHand phi targets centres, Wendland(10.0).SparseMatrix(Op.Identity, targets, centres, scales)

                    agree
                        1e-14
                        "sum"
                        (times expected weights)
                        (Wendland(10.0).Sum(Op.Identity, targets, centres, weights, scales))

                    agree 1e-14 "entries" (expected.ToColumnMajorArray()) (sparse.ToColumnMajorArray())
                    Expect.isFalse sparse.Storage.IsDense "it is sparse"

                rejects [ "dense"; "Wendland" ] (fun () -> Gaussian(1.0).SparseMatrix(Op.Identity, targets, centres))
            }

            test "a matrix taller than a tile, in each precision" {
                let targets, centres = Points.halton 2 4111, PointSet.Halton(35, 2, 5000)
                let expected = byHand (fun _ r -> r ** 3.0) targets centres
                let reused = Matrix<float>.Build.Dense(4111, 35, nan)
                Cubic().Fill(reused, Op.Identity, targets, centres)
                agree 1e-15 "double" (expected.Enumerate()) (reused.Enumerate())

                agree
                    1e-6
                    "float"
                    (expected.Enumerate())
                    (Cubic().MatrixSingle(Op.Identity, targets, centres).Enumerate() |> Seq.map float)

                agree
                    1e-15
                    "double-double"
                    (expected.ToRowMajorArray())
                    (Cubic().MatrixDoubleDouble(Op.Identity, targets, centres)
                     |> Seq.cast<DoubleDouble>
                     |> Seq.map _.Hi)
            }

            test "float keeps its digits far from the origin" {
                let shifted (points: PointSet) =
                    Points.ofPairs [ for p in points -> 5e6 + p.X, 7e6 + p.Y ]

                let targets, centres =
                    shifted (Points.halton 2 20), shifted (PointSet.Halton(30, 2, 99))

                agree
                    1e-5
                    "sum"
                    (times (byHand (fun _ r -> exp (-r * r)) targets centres) (Array.create 30 1.0))
                    (Gaussian(1.0).SumSingle(Op.Identity, targets, centres, Array.create 30 1f)
                     |> Array.map float)
            }

            test "empty sets, wrong sizes, cancellation and a matrix that cannot fit" {
                let none, some, many =
                    PointSet.FromRows(Array2D.zeroCreate 0 2), Points.halton 2 3, Points.halton 2 300000

                Expect.equal (Cubic().Sum(Op.Laplacian, none, some, [| 1.0; 2.0; 3.0 |])) [||] "no targets"
                Expect.equal (Cubic().Sum(Op.Laplacian, some, none, Array.empty<float>)) [| 0; 0; 0 |] "no centres"
                Expect.equal (Cubic().Matrix(Op.Identity, none, some)).RowCount 0 "no rows"
                rejects [ "2 weights for 3 centres" ] (fun () -> Cubic().Sum(Op.Identity, some, some, [| 1.0; 2.0 |]))

                rejects [ "targets have 3"; "centres have 2" ] (fun () ->
                    Cubic().Matrix(Op.Identity, Points.halton 3 3, some))

                refuses<InsufficientMemoryException> [ "720 GB"; "Sum" ] (fun () ->
                    Cubic().Matrix(Op.Identity, many, many))

                refuses<OperationCanceledException> [] (fun () ->
                    Cubic()
                        .Sum(
                            Op.Identity,
                            many,
                            many,
                            Array.zeroCreate<float> 300000,
                            cancellation = CancellationToken true
                        ))
            }
        ]
