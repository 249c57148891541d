module RbfGen.Tests.SelectionTests

open System
open System.IO
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Tests.FitTests

let private points = Points.halton 2 600

[<Tests>]
let tests =
    testList
        "Adaptive.selection"
        [
            property 20 "after any additions and removals the basis is the fit of its centres" (fun (seed: int) ->
                let random = Random seed

                let kernels: IKernel list =
                    [ Linear(); ThinPlate(); Cubic(); Matern(3.0, 1.5); Declarations.Cauchy 6.0 ]

                let kernel, candidates =
                    kernels[random.Next 5], Points.halton (2 + random.Next 2) 120

                let values = field candidates
                use basis = new NewtonBasis(candidates, kernel, values)
                let anchors = basis.Centres.Count

                let someCentres () =
                    basis.Centres
                    |> Seq.skip anchors
                    |> Seq.randomSampleWith random 3
                    |> Array.ofSeq

                let refit (left: int[]) =
                    let kept = Array.except left (Array.ofSeq basis.Centres)

                    Interpolant.Fit(
                        candidates.Subset kept,
                        Array.map (Array.get values) kept,
                        kernel,
                        if anchors = 0 then -1
                        elif anchors = 1 then 0
                        else 1
                    )

                for _ in 1..3 do
                    basis.Add(Seq.randomSampleWith random 12 [ 0..119 ]) |> ignore
                    basis.Grow(enum (random.Next 3), count = basis.Centres.Count + 5) |> ignore
                    basis.Shrink(enum (random.Next 3), infinity, 2, seed, 2) |> ignore
                    basis.Remove(someCentres ())

                let block = someCentres ()
                let struct (residuals, power) = basis.LeaveOut block
                let without, all, out = refit block, refit [||], candidates.Subset block
                below 1e-8 "left out" (Errors.largest residuals (Array.map2 (-) (field out) (without.Evaluate out)))
                below 1e-6 "their power" (Errors.largest power (without.PowerFunction out))

                below
                    1e-8
                    "the residuals"
                    (Errors.largest (basis.Residuals()) (Array.map2 (-) values (all.Evaluate candidates)))

                below 1e-6 "the power" (Errors.largest (basis.Power()) (all.PowerFunction candidates))

                below
                    1e-8
                    "the model"
                    (Errors.largest (basis.ToInterpolant().Evaluate candidates) (all.Evaluate candidates)))

            test "a basis that outgrows its first storage is still the fit of its centres" {
                // These candidates leave room for 40 centres in a slab.
                let candidates = Points.halton 2 100_000
                let values = field candidates
                use basis = new NewtonBasis(candidates, ThinPlate(), values)
                basis.Add [ 1000..1054 ] |> ignore
                basis.Grow(SelectionRule.Power, count = 100) |> ignore
                basis.Remove [ 1001; 1050 ]
                let kept = Array.ofSeq basis.Centres
                let fit = Interpolant.Fit(candidates.Subset kept, Array.map (Array.get values) kept)

                below
                    1e-8
                    "the residuals"
                    (Errors.largest (basis.Residuals()) (Array.map2 (-) values (fit.Evaluate candidates)))

                below 1e-6 "the power" (Errors.largest (basis.Power()) (fit.PowerFunction candidates))
            }

            test "P-greedy halves the gaps of a line, and a flat kernel runs out of independent points" {
                use line = new NewtonBasis((Points.grid [ (0.0, 1.0, 65) ]).Points, Linear())
                // Brownian motion between two points h apart has the variance h / 2 for this kernel.
                agree 1e-12 "the power" [ sqrt (1.0 / 16.0) ] [ line.Grow(SelectionRule.Power, count = 9) ]
                Expect.equal (List.sort (List.ofSeq line.Centres)) [ 0..8..64 ] "the centres"
                use flat = new NewtonBasis(points, Gaussian 0.5)
                below 1e-6 "the power" (flat.Grow SelectionRule.Power)
                Expect.isLessThan flat.Centres.Count 60 "centres"
                refuses<InvalidOperationException> [ "no values" ] (fun () -> flat.Grow SelectionRule.Residual)
                rejects [ "not a centre" ] (fun () -> flat.LeaveOut [ 700 ])
                rejects [ "needs degree 1" ] (fun () -> new NewtonBasis(points, ThinPlate(), degree = 0))
            }

            test "a compressed fit meets its tolerance in every column, keeps its stretch, and is saved" {
                let values =
                    Matrix<float>.Build.DenseOfColumnArrays(field points, points.Map(fun p -> abs (p.X - 0.3)))

                let small =
                    Interpolant
                        .Fit(
                            points,
                            values,
                            neighbors = 20,
                            options = FitOptions(Anisotropy = Anisotropy.Scales [| 2.0; 1.0 |])
                        )
                        .Compress
                        0.01

                inFolder (fun path ->
                    small.Save(path "small.rbf")

                    below
                        0.01
                        "the error"
                        (Errors.largest
                            (values.Enumerate())
                            ((Interpolant.Load(path "small.rbf").EvaluateAll points).Enumerate())))

                Expect.isLessThan small.Centres.Count 150 "centres"

                below
                    1e-9
                    "at its centres"
                    (Errors.largest (field small.Centres) ((small.EvaluateAll small.Centres).Column 0))

                refuses<SolveException> [ "told apart"; "larger tolerance" ] (fun () ->
                    Interpolant.Fit(points, values, Gaussian 1.0, smoothing = 1.0).Compress 1e-4)
            }

            test "the command compresses" {
                inFolder (fun path ->
                    Export.Csv(
                        path "data.csv",
                        [|
                            struct ("x", points.Map _.X)
                            struct ("y", points.Map _.Y)
                            struct ("z", field points)
                        |]
                    )

                    use text = new StringWriter()

                    Expect.equal
                        (Cli.Commands.Run(
                            [|
                                "interpolate"
                                path "data.csv"
                                "--compress"
                                "0.01"
                                "--save"
                                path "m.rbf"
                            |],
                            text,
                            text
                        ))
                        0
                        (string text)

                    mentions [ "of 600 points are within 0.01" ] (string text)

                    below
                        0.01
                        "the error"
                        (Errors.largest (field points) (Interpolant.Load(path "m.rbf").Evaluate points)))
            }

            test "spherical harmonics obey the addition theorem to degree 200" {
                let a, b, values =
                    Vec(0.0, 0.6, 0.8),
                    Vec(0.48, 0.6, -0.64),
                    Array.init 2 (fun _ -> Array.zeroCreate<float>(201 * 201))

                SphericalHarmonics.At(a, Span values[0])
                SphericalHarmonics.At(b, Span values[1])
                let t = Vec.Dot(a, b)

                let legendre =
                    Seq.unfold
                        (fun (l, before, p) ->
                            Some(p, (l + 1.0, p, ((2.0 * l + 1.0) * t * p - l * before) / (l + 1.0))))
                        (0.0, 0.0, 1.0)

                agree
                    1e-12
                    "the sums"
                    (legendre
                     |> Seq.take 201
                     |> Seq.mapi (fun l p -> float (2 * l + 1) / (4.0 * Math.PI) * p))
                    [
                        for l in 0..200 -> Seq.sum [ for k in l * l .. l * l + 2 * l -> values[0][k] * values[1][k] ]
                    ]
            }

            test "designs: cubics give the Gauss-Lobatto points, stages keep their points, and any kernel serves" {
                let line =
                    Points.ofValues ([ -(sqrt 0.2); sqrt 0.2 ] @ [ for i in 0..98 -> float i / 49.0 - 1.0 ])

                let cubics =
                    Design.Of(line, Matrix<float>.Build.Dense(101, 4, fun i k -> pown line[i].X k))

                agree 1e-15 "the points" [ -1.0; -(sqrt 0.2); sqrt 0.2; 1.0 ] (Seq.sort (cubics.Points.Map _.X))

                agree
                    1e-5
                    "the Vandermonde determinant"
                    [ 2.0 * log (2.0 * 2.0 * sqrt 0.2 * 0.8 * 0.8) ]
                    [ cubics.LogDeterminant ]

                let disc = (Domain.Ball([| 0.0; 0.0 |], 1.0).Fill 0.15).Points

                for kernel in [ (Declarations.Cauchy 1.0: IKernel); ThinPlate() ] do
                    let first = Design.Of(disc, kernel, 6)
                    let next = Design.Of(disc, kernel, 14, first.Indices)

                    Expect.equal
                        (List.ofSeq (Seq.take 6 next.Indices), (set next.Indices).Count)
                        (List.ofSeq first.Indices, 14)
                        "the earlier points, and new ones"

                rejects [ "independent" ] (fun () ->
                    Design.Of(line, Matrix<float>.Build.Dense(101, 3, fun i k -> line[i].X * float k)))
            }
        ]
