module RbfGen.Tests.FastSumTests

open System
open System.Threading
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Notation

let private fast tolerance =
    SumOptions(Method = SumMethod.Fast, Tolerance = tolerance)

let private direct = SumOptions(Method = SumMethod.Direct)

/// Points in a cube, on a sphere, or in clusters whose sizes span six decades.
let private cloud (random: Random) (kind: int) (dimension: int) (count: int) =
    let middles = Array.init 3 (fun _ -> randomValues random dimension)

    Array.init count (fun i ->
        let x = randomValues random dimension

        match kind % 3 with
        | 1 when dimension > 1 ->
            let length = sqrt (Array.sumBy (fun c -> c * c) x) in Array.map (fun c -> c / length) x
        | 2 ->
            let size = 10.0 ** (-6.0 * random.NextDouble()) in
            Array.map2 (fun middle c -> middle + size * c) middles[i % 3] x
        | _ -> x)
    |> PointSet.FromRows

let private meets tolerance (kernel: IKernel) op targets (centres: PointSet) (weights: float[]) =
    agree
        tolerance
        $"{kernel}, {op}"
        (kernel.Sum(op, targets, centres, weights, options = direct))
        (kernel.Sum(op, targets, centres, weights, options = fast tolerance))

[<Tests>]
let tests =
    testList
        "Summation.fast"
        [
            property 24 "any kernel meets its tolerance on any cloud" (fun (seed: int) ->
                let random = Random seed
                let dimension, kind = 1 + random.Next 3, random.Next 3

                let kernels: IKernel list =
                    [
                        Linear()
                        ThinPlate()
                        Gaussian 4.0
                        Wendland 1.5
                        Declarations.Cauchy 20.0
                        Declarations.Sinc 9.0
                    ]

                let centres = cloud random kind dimension (2000 + random.Next 4000)

                let targets =
                    if random.Next 2 = 0 then
                        centres
                    else
                        cloud random (random.Next 3) dimension 3000

                let tolerance =
                    if dimension = 3 then
                        1e-4
                    else
                        [ 1e-4; 1e-7; 1e-10 ][random.Next 3]

                meets
                    tolerance
                    kernels[random.Next kernels.Length]
                    value
                    targets
                    centres
                    (randomValues random centres.Count))

            test "weights that cancel, weights of one sign, and a singular kernel" {
                let centres, targets = Points.halton 2 6000, FitTests.targetsIn 2 5000
                meets 1e-10 (ThinPlate()) value targets centres (Array.init 6000 (fun j -> sin (float j)))
                meets 1e-7 (LaplaceFundamental 3) value targets centres (Array.create 6000 1.0)
            }

            test "operators on both sides, with variable coefficients, for several columns and from one plan" {
                let random = Random 3
                let centres, targets = cloud random 2 2 4000, cloud random 0 2 3000
                let op, inner = (Declarations.Drift 0.1: Op), dx.Times(fun p -> 1.0 + p.Y) + value

                let plan =
                    (Multiquadric 30.0).PlanSum(op, targets, centres, centreOp = inner, options = fast 1e-7)

                let weights = Matrix<float>.Build.Dense(4000, 2, randomValues random 8000)

                let wanted =
                    (Multiquadric 30.0).Sum(op, targets, centres, weights, centreOp = inner, options = direct)

                Expect.isTrue plan.IsFast "fast"
                agree 1e-7 "two columns" (wanted.Enumerate()) ((plan.Sum weights).Enumerate())
                agree 1e-7 "again" (wanted.Column 1) (plan.Sum(weights.Column(1).ToArray()))
                Expect.equal (plan.Sum(Array.zeroCreate<float> 4000)) (Array.zeroCreate 3000) "no weights"
            }

            property 6 "each of several columns meets the tolerance on its own scale" (fun (seed: int) ->
                let random = Random seed
                let dimension, columns = 1 + random.Next 3, 2 + random.Next 18
                let centres = cloud random (random.Next 3) dimension 4000
                let targets = cloud random 0 dimension 3001

                let scales =
                    Array.init columns (fun j -> if j = 1 then 0.0 else 10.0 ** float (random.Next(-9, 9)))

                let weights =
                    Matrix<float>.Build.Dense(4000, columns, fun _ j -> scales[j] * (random.NextDouble() - 0.5))

                let found = (Linear()).Sum(value, targets, centres, weights, options = fast 1e-5)

                for j in 0 .. columns - 1 do
                    let wanted =
                        (Linear()).Sum(value, targets, centres, weights.Column(j).ToArray(), options = direct)

                    Expect.isLessThanOrEqual
                        (Errors.largest wanted (found.Column j))
                        (1e-5 * largest wanted)
                        $"column {j}")

            test "far from the origin, on a plane, at one place, and with one point" {
                let random = Random 4

                let moved =
                    Points.ofRows
                        [
                            for p in cloud random 2 2 4000 -> [ 5e6 + 100.0 * p.X; -7e6 + 100.0 * p.Y; 3.0 ]
                        ]

                meets 1e-6 (Linear()) value moved moved (randomValues random 4000)
                let heap = Points.ofPairs (List.replicate 500 (0.25, 0.5))

                for targets, centres in [ heap, heap; Points.halton 2 900, heap; heap, Points.halton 2 1 ] do
                    meets 1e-9 (Gaussian 2.0) value targets centres (randomValues random centres.Count)
            }

            test "one box has the errors that Lamichhane, Young and Chen's sum has" {
                let points, weights = Points.halton 2 2000, Array.create 2000 1.0
                let kernel = Declarations.GaussianPoisson2 1.0

                for order, low, high in [ 4, 1e-5, 1e-2; 8, 1e-10, 1e-6; 12, 0.0, 8e-11 ] do
                    let wanted = kernel.Sum(value, points, points, weights)

                    let error =
                        Errors.largest
                            wanted
                            (kernel.Sum(value, points, points, weights, options = SumOptions(SingleBoxOrder = order)))
                        / largest wanted

                    Expect.isTrue (low <= error && error <= high) $"order {order}: {error}"
            }

            test "the choice follows the cost, and what cannot be fast is refused" {
                let isFast count dimension =
                    let points = Points.halton dimension count in (Cubic()).PlanSum(value, points, points).IsFast

                Expect.equal [ isFast 5000 2; isFast 200_000 2; isFast 200_000 4 ] [ false; true; false ] "the choices"
                let line, ones = Points.halton 1 3, Array.create 3 1.0

                rejects [ "three dimensions"; "Direct" ] (fun () ->
                    (Cubic()).Sum(value, Points.halton 4 3, Points.halton 4 3, ones, options = fast 1e-6))

                rejects [ "one shape" ] (fun () -> (Cubic()).Sum(value, line, line, ones, ones, options = fast 1e-6))
                rejects [ "Tolerance" ] (fun () -> (Cubic()).Sum(value, line, line, ones, options = fast 0.0))
            }

            test "it reports progress, and can be cancelled" {
                let points, weights, seen =
                    Points.halton 2 20_000, Array.create 20_000 1.0, ResizeArray()

                let plan = (Linear()).PlanSum(value, points, points, options = fast 1e-6)

                plan.Sum(
                    weights,
                    { new IProgress<float> with
                        member _.Report share = seen.Add share
                    }
                )
                |> ignore

                Expect.equal (List.ofSeq seen, Seq.last seen) (List.sort (List.ofSeq seen), 1.0) "rising to 1"
                refuses<OperationCanceledException> [] (fun () -> plan.Sum(weights, null, CancellationToken true))
            }

            testSequenced (
                test "the result does not depend on the threads" {
                    let points, weights = cloud (Random 5) 2 2 20_000, randomValues (Random 6) 20_000

                    let sum count =
                        withThreads count (fun () ->
                            (ThinPlate()).Sum(value, points, points, weights, options = fast 1e-8))

                    Expect.equal (sum 3) (sum 1) "every bit"
                }
            )

            property 20 "a skeleton reproduces a matrix of low rank from that many rows" (fun (seed: int) ->
                let random = Random seed
                let rank = random.Next 70

                let factor rows columns =
                    Matrix<float>.Build.Dense(rows, columns, fun _ _ -> random.NextDouble() - 0.5)

                let a =
                    if rank = 0 then
                        Matrix<float>.Build.Dense(90, 120)
                    else
                        factor 90 rank * factor rank 120

                use copy = DenseAlgebra.Copy(a, "a")
                let struct (rows, weights) = Skeleton.Of(copy.All, 1e-10, CancellationToken.None)
                Expect.equal rows.Length rank "the rank"

                if rank > 0 then
                    let again =
                        Matrix<float>.Build.Dense(90, rank, Numbers.ToDoubles(weights.ToArray()))
                        * Matrix<float>.Build.DenseOfRowVectors(Array.map (fun (i: int) -> a.Row i) rows)

                    agree 1e-9 "the matrix" (a.Enumerate()) (again.Enumerate()))
        ]
