module RbfGen.Tests.FlatTests

open System
open Expecto
open RbfGen
open RbfGen.Tests.Declarations

let private wave (p: Point) = sin (2.0 * p.X) * cos p.Y

/// The value at x of the polynomial through some samples.
let private lagrange (xs: float[]) (values: float[]) (x: float) =
    let basis i =
        xs
        |> Array.indexed
        |> Array.fold (fun product (j, xj) -> if j = i then product else product * (x - xj) / (xs[i] - xj)) 1.0

    values |> Array.mapi (fun i value -> value * basis i) |> Array.sum

[<Tests>]
let tests =
    testList
        "Interpolation.flat"
        [
            for layout, rows in reference "flat" |> Array.groupBy (fun row -> row[0]) do
                test $"the stencils of the layout '{layout}' equal mpmath for epsilon from 0 to 1" {
                    for row in rows do
                        let coordinates = numbers row[3]

                        let points =
                            PointSet.FromRows(Array.chunkBySize (coordinates.Length / 31) coordinates)

                        let nodes, target = points.Subset [ 1..30 ], points.Subset [ 0 ]

                        let weights =
                            Stencils.Weights(nodes, target, Op.Laplacian, int row[2], 30, kernelNamed row[1])

                        agree 1e-9 $"{row[1]}, degree {row[2]}" (numbers row[4]) (weights.Row 0)
                }

            test "on a line the flat limit is Lagrange's polynomial, for any analytic kernel" {
                let xs = [| -1.0; -0.8; -0.45; -0.1; 0.2; 0.3; 0.65; 0.9; 1.0 |]
                let values = xs |> Array.map (fun x -> exp x * sin (3.0 * x))
                let targets = [ -1.2; -0.6; 0.0; 0.5; 3.0 ]

                let kernels: IKernel list =
                    [ Gaussian 0.0; Multiquadric 0.0; Cauchy 1e-7; Sech 0.0; Sinc 1e-8 ]

                for kernel in kernels do
                    let fit = Interpolant.Fit(Points.ofValues xs, values, kernel)
                    Expect.isEmpty fit.Report.Warnings "warnings"

                    agree
                        1e-9
                        $"{kernel}"
                        (List.map (lagrange xs values) targets)
                        (fit.Evaluate(Points.ofValues targets))
            }

            test "a flat fit agrees with double-double where that still works" {
                let points, targets = Points.halton 2 45, PointSet.Halton(20, 2, 100)

                let fit =
                    Interpolant.Fit(
                        points,
                        points.Map wave,
                        Gaussian 0.8,
                        2,
                        options = FitOptions(Precision = Precision.DoubleDouble)
                    )

                let flat = FlatModel fit.Plan.Problem
                let op = Op.D(1, 1) + Op.Laplacian.Times(fun p -> p.X)
                Expect.stringContains fit.Report.Solver "Cholesky in double-double" "the solver"

                agree
                    1e-9
                    "the operator"
                    (fit.Evaluate(targets, op))
                    (flat.Evaluate(Functionals(targets, op), ProgressMonitor()))
            }

            test "a flat fit is accurate, and can be validated, refitted, saved and loaded" {
                inFolder (fun path ->
                    let points, targets = Points.halton 2 70, PointSet.Halton(40, 2, 100)
                    let fit = Interpolant.Fit(points, points.Map wave, Multiquadric 0.01)
                    Expect.stringContains fit.Report.Solver "flat" "the solver"
                    agree 1e-5 "values" (targets.Map wave) (fit.Evaluate targets)

                    let others = points.Subset [ 1..69 ]
                    let without = Interpolant.Fit(others, others.Map wave, Multiquadric 0.01)
                    let error = wave points[0] - Rbf.at (points[0].ToArray()) without
                    below 1e-12 "leave-one-out" (abs (error - fit.CrossValidate().[0, 0]))

                    fit.Save(path "flat.rbf")
                    let again = Interpolant.Load(path "flat.rbf")
                    Expect.equal (again.Evaluate targets) (fit.Evaluate targets) "the loaded fit"
                    agree 1e-7 "a refit" (targets.Map _.X) (again.Refit(points.Map _.X).Evaluate targets))
            }

            test "Poisson's equation is solved with Gaussian stencils that are all but flat" {
                let nodes = Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |]).Named("wall").Fill 0.06

                let solution =
                    Problem(nodes)
                        .Interior(Op.Laplacian, fun p -> -5.0 * wave p)
                        .Boundary("wall", Op.Identity, wave)
                        .Solve(Method.RbfFd(2, kernel = Gaussian 0.01))

                agree 1e-3 "the solution" (nodes.Points.Map wave) (solution.AtNodes())
            }

            property 10 "flat stencils on any nodes, far from the origin, differentiate a quartic" (fun (seed: int) ->
                // The flat limit reproduces every polynomial that the nodes determine, and misses it by epsilon^2.
                let random = Random seed
                let dimension = random.Next(2, 4)
                let unit = randomPoints random dimension 60

                let nodes =
                    PointSet.FromRows [ for p in unit -> p.ToArray() |> Array.map (fun x -> 5000.0 + 10.0 * x) ]

                let weights =
                    Stencils.Weights(nodes, nodes, Op.D(1, 1), -1, 40, InverseQuadratic 1e-7)

                let values = unit.Map(fun p -> p.X ** 3.0 * p.Y)
                agree 1e-7 "the derivative" (unit.Map(fun p -> 0.03 * p.X * p.X)) (times weights values))
        ]
