module RbfGen.Tests.AwkwardDataTests

open System
open Expecto
open RbfGen
open RbfGen.Tests.FitTests

let private points, targets = Points.halton 2 100, targetsIn 2 30
let private values = field points
let private clean = Interpolant.Fit(points, values).Evaluate targets

let private says parts (fit: Interpolant) =
    mentions parts (String.Join("\n", fit.Report.Warnings))

let private repeated = points.Subset([ 0..99 ] @ [ 7 ])

let private moved (f: float -> float) (set: PointSet) =
    Points.ofRows [ for p in set -> Array.map f (p.ToArray()) ]

let private methods =
    [
        FitMethod.Dense, Nullable()
        FitMethod.Neighbors, Nullable 20
        FitMethod.PartitionOfUnity, Nullable 32
    ]

[<Tests>]
let tests =
    testList
        "Interpolation.awkward data"
        [
            test "the same point twice, or 1e-13 apart, with the same value" {
                agree 1e-13 "twice" clean (Interpolant.Fit(repeated, field repeated).Evaluate targets)

                let near =
                    Points.ofPairs ([ for p in points -> p.X, p.Y ] @ [ points[7].X + 1e-13, points[7].Y ])

                agree 1e-11 "nearly" clean (Interpolant.Fit(near, field near).Evaluate targets)
            }

            test "the same point with different values" {
                let both = Array.append values [| values[7] + 1.0 |]
                let mean = Array.updateAt 7 (values[7] + 0.5) values

                rejects [ "Points 7 and 100"; "smoothing"; "Duplicates.Mean" ] (fun () ->
                    Interpolant.Fit(repeated, both))

                agree
                    1e-12
                    "the mean"
                    (Interpolant.Fit(points, mean).Evaluate targets)
                    (Interpolant.Fit(repeated, both, options = FitOptions(Duplicates = Duplicates.Mean)).Evaluate
                        targets)

                let apart =
                    Points.ofPairs ([ for p in points -> p.X, p.Y ] @ [ points[7].X + 1e-9, points[7].Y ])

                agree
                    1e-7
                    "with smoothing, the limit of two close points"
                    (Interpolant.Fit(apart, both, smoothing = 0.01).Evaluate targets)
                    (Interpolant.Fit(repeated, both, smoothing = 0.01).Evaluate targets)
            }

            test "collinear and coplanar points, at any angle and far from the origin" {
                for angle, shift in [ 0.0, 0.0; 0.3, 0.0; Math.PI / 2.0, 0.0; 2.0, 1e7 ] do
                    let turned (set: (float * float) list) =
                        Points.ofPairs
                            [
                                for x, y in set ->
                                    shift + x * cos angle - y * sin angle, shift + x * sin angle + y * cos angle
                            ]

                    let fit = Interpolant.Fit(turned [ 1, 4; 2, 4; 3, 4 ], [| 2.0; 5.0; 8.0 |])
                    agree 1e-8 "on the line and beside it" [ 6.5; 6.5 ] (fit.Evaluate(turned [ 2.5, 4; 2.5, 5 ]))
                    says [ "only 2 of the polynomial's 3 terms" ] fit

                let lifted (set: PointSet) =
                    Points.ofTriples [ for p in set -> 0.6 * p.X, p.Y, 1.0 - 0.8 * p.X ]

                agree 1e-10 "a tilted plane" clean (Interpolant.Fit(lifted points, values).Evaluate(lifted targets))

                for method, size in methods do
                    let fit =
                        Interpolant.Fit(
                            lifted points,
                            Points.map _.X points,
                            neighbors = size,
                            options = FitOptions(Method = method)
                        )

                    agree 1e-10 $"{method} on a plane" (Points.map _.X targets) (fit.Evaluate(lifted targets))
            }

            test "neighbourhoods that lie on one line grow" {
                let rows =
                    Points.ofPairs
                        [
                            for i in 0..79 do
                                for j in [ 0; 1; 4 ] do
                                    if (i + j) % 7 <> 0 then
                                        float i / 79.0, float j / 4.0
                        ]

                let plane = Points.map (fun p -> 1.0 + 2.0 * p.X - 3.0 * p.Y)

                agree
                    1e-10
                    "6 neighbours"
                    (plane targets)
                    (Interpolant.Fit(rows, plane rows, neighbors = 6).Evaluate targets)

                agree
                    1e-10
                    "patches"
                    (plane targets)
                    (Interpolant
                        .Fit(
                            rows,
                            plane rows,
                            neighbors = 16,
                            options = FitOptions(Method = FitMethod.PartitionOfUnity)
                        )
                        .Evaluate
                        targets)
            }

            test "too few points, and too many neighbours" {
                let few = points.Subset [ 0; 1; 2; 3; 3; 3 ]

                rejects [ "at least 6 distinct points"; "there are 4"; "highest that would work is 1" ] (fun () ->
                    Interpolant.Fit(few, field few, Quintic()))

                rejects [ "at least 3 neighbors" ] (fun () -> Interpolant.Fit(points, values, neighbors = 2))
                rejects [ "there are 0" ] (fun () -> Interpolant.Fit(points, Array.create 100 nan))
                agree 1e-13 "all are used" clean (Interpolant.Fit(points, values, neighbors = 500).Evaluate targets)

                Expect.equal
                    (Interpolant.Fit(points.Subset [ 0 ], [| 4.0 |], Linear()).Evaluate targets)
                    (Array.create 30 4.0)
                    "one point"
            }

            test "large offsets and tiny scales give the values of unit data" {
                // The coordinates are rounded first, so that both fits see the same geometry.
                for offset, scale in [ 1e7, 0.1; 0.0, 1e-9; 0.0, 1e9 ] do
                    let there, back =
                        moved (fun x -> offset + scale * x), moved (fun x -> (x - offset) / scale)

                    for method, size in methods do
                        for unit, scaled, power in
                            [
                                kernelNamed "ThinPlate", kernelNamed "ThinPlate", 2
                                Quintic(), Quintic(), 5
                                Multiquadric 5.0, Multiquadric(5.0 / scale), 0
                            ] do
                            let fit set (kernel: IKernel) smoothing =
                                Interpolant.Fit(
                                    set,
                                    values,
                                    kernel,
                                    smoothing = smoothing,
                                    neighbors = size,
                                    options = FitOptions(Method = method)
                                )

                            let actual = fit (there points) scaled (1e-4 * pown scale power)

                            agree
                                1e-8
                                $"{method}, {unit}, {scale}"
                                ((fit (back (there points)) unit 1e-4).Evaluate(back (there targets)))
                                (actual.Evaluate(there targets))

                            Expect.isEmpty actual.Report.Warnings "warnings"
            }

            test "axes in very different units" {
                let stretched (set: PointSet) =
                    Points.ofPairs [ for p in set -> 1e5 * p.X, 0.01 * p.Y ]

                says [ "axes span"; "Anisotropy.Auto" ] (Interpolant.Fit(stretched points, values))

                let fixedFit =
                    Interpolant.Fit(stretched points, values, options = FitOptions(Anisotropy = Anisotropy.Auto))

                agree 1e-3 "scaled" clean (fixedFit.Evaluate(stretched targets))
                Expect.isEmpty fixedFit.Report.Warnings "warnings"
            }

            test "flat and narrow Gaussians" {
                let flat = Interpolant.Fit(points, values, Gaussian 0.8)
                says [ "double-double" ] flat
                agree 1e-6 "accurate in higher precision" (field targets) (flat.Evaluate targets)
                let flatter = Interpolant.Fit(points, values, Gaussian 0.01)
                agree 1e-6 "accurate in the flat limit" (field targets) (flatter.Evaluate targets)

                says
                    [ "noise" ]
                    (Interpolant.Fit(points, values, Gaussian 0.8, options = FitOptions(Precision = Precision.Standard)))

                says
                    [ "bed of spikes"; "epsilon = 0.00" ]
                    (Interpolant.Fit(moved ((*) 3000.0) points, values, Gaussian 1.0))

                rejects [ "singular" ] (fun () -> Interpolant.Fit(points, values, Declarations.Power 0.0, degree = -1))
            }

            test "the gradient at a data point" {
                let plane = Points.map (fun p -> 2.0 * p.X - p.Y) points

                for method, size in methods do
                    let fit (kernel: IKernel) =
                        Interpolant.Fit(points, plane, kernel, neighbors = size, options = FitOptions(Method = method))

                    agree 1e-10 "thin-plate" (Array.create 100 2.0) ((fit (ThinPlate())).Evaluate(points, Op.D(1, 0)))

                    rejects [ "Linear"; "does not exist at r = 0" ] (fun () ->
                        (fit (Linear())).EvaluateWithGradient points)
            }

            test "missing values, equal values and no targets" {
                let gaps =
                    Interpolant.Fit(repeated.Subset([ 100 ] @ [ 0..99 ]), Array.append [| nan |] values)

                Expect.equal
                    (gaps.Evaluate targets, gaps.Report.SkippedRows)
                    (clean, 1)
                    "the row is skipped and counted"

                rejects [ "point 3"; "Infinity" ] (fun () -> Interpolant.Fit(points, Array.updateAt 3 infinity values))

                for method, size in methods do
                    for constant in [ 0.0; 1234.5 ] do
                        let fit =
                            Interpolant.Fit(
                                points,
                                Array.create 100 constant,
                                neighbors = size,
                                options = FitOptions(Method = method)
                            )

                        agree 1e-15 "the constant" (Array.create 30 constant) (fit.Evaluate targets)

                        Expect.equal
                            (fit.Report.Residual, fit.Evaluate(targets.Subset []))
                            (0.0, [||])
                            "no residual, and no targets"
            }

            long
            <| test "225,000 points run by a scalable method, or are refused with the memory that they need" {
                let many = Points.halton 2 225_000
                let fit = Interpolant.Fit(many, field many)
                says [ "405 GB"; "Iterative" ] fit
                agree 1e-5 "the function" (field targets) (fit.Evaluate targets)

                refuses<InsufficientMemoryException> [ "405 GB"; "PartitionOfUnity" ] (fun () ->
                    Interpolant.Fit(many, field many, options = FitOptions(Method = FitMethod.Dense)))
            }
        ]
