module RbfGen.Tests.FundamentalTests

open System
open Expecto
open MathNet.Numerics.LinearAlgebra
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private mfs = Method.FundamentalSolutions()

[<Tests>]
let tests =
    testList
        "Pde.fundamental"
        [
            let equations =
                [
                    "Laplace", lap
                    "Helmholtz", lap + 9.0 * value
                    "modified Helmholtz", 8.0 * value - 2.0 * (Op.D 2 + Op.D(0, 2))
                    "biharmonic", lap * lap
                ]

            for name, op in equations do
                test $"the {name} equation, with a source term, a hole and mixed conditions" {
                    let problem =
                        Problem(plate.Fill 0.05)
                            .Interior(op)
                            .Boundary("wall", value)
                            .Boundary("hole", dn + value)
                            .Manufactured
                            swell

                    let u =
                        (if op.Order = 4 then
                             problem.Boundary("wall", dn).Boundary("hole", lap)
                         else
                             problem)
                            .Solve
                            mfs

                    below 1e-3 "the error" (errorOf swellAt u)
                    Expect.isFalse u.Report.ErrorBound.HasValue "no bound"
                }

            let ball = Domain.Ball([| 0.0; 0.0; 0.0 |], 1.0).Named("wall").Fill 0.25

            for name, op, known in
                [
                    "Laplace", lap, (fun (p: Point) -> exp p.X * cos p.Y + p.X * p.Z)
                    "Helmholtz", lap + 9.0 * value, (fun p -> sin (p.X + 2.0 * p.Y - 2.0 * p.Z))
                    "modified Helmholtz", lap - 4.0 * value, (fun p -> exp (2.0 * p.Z))
                ] do
                test $"the {name} equation in a ball, within any bound that is reported" {
                    let u = Problem(ball).Interior(op).Boundary("wall", value, known).Solve mfs
                    below 5e-3 "the error" (errorOf known u)
                    Expect.equal u.Report.ErrorBound.HasValue (name <> "Helmholtz") "a bound"
                    below (u.Report.ErrorBound.GetValueOrDefault 1.0) "the error" (errorOf known u)
                }

            test "the bound holds between the nodes and with a source, and is not far off" {
                for source, known in
                    [
                        0.0, (fun (p: Point) -> log (Double.Hypot(p.X - 0.45, p.Y - 0.5)))
                        4.0, (fun p -> p.X * p.X + p.Y * p.Y)
                    ] do
                    let u =
                        Problem(coarse)
                            .Interior(lap, source)
                            .Boundary([ "wall"; "hole" ], 2.0 * value, fun p -> 2.0 * known p)
                            .Solve
                            mfs

                    let fine = (plate.Fill 0.013).Points
                    let error = Errors.largest (fine.Map known) (u.Evaluate fine)

                    Expect.isTrue
                        (error <= 1.05 * u.Report.ErrorBound.Value
                         && (source > 0.0 || u.Report.ErrorBound.Value < 2.0 * error))
                        $"{error} against {u.Report}"
            }

            test "what it cannot solve is named" {
                let stated (op: Op) (condition: Op) =
                    Problem(coarse).Interior(op).Boundary([ "wall"; "hole" ], condition)

                for op in [ lap + dx; Op.D 2 + 2.0 * Op.D(0, 2); lap + by _.X; Declarations.Bratu 1.0 ] do
                    rejects [ "constant coefficients"; "RbfFd" ] (fun () -> (stated op value).Solve mfs)

                rejects [ "level" ] (fun () -> (stated lap dn).Solve mfs)

                rejects [ "Source 0"; "not outside" ] (fun () ->
                    (stated lap value)
                        .Solve(
                            Method.FundamentalSolutions(FundamentalOptions(Sources = Points.ofPairs [ (0.1, 0.1) ]))
                        ))

                Expect.equal (largest (((stated lap value).Solve mfs).AtNodes())) 0.0 "no data"
            }

            property
                10
                "the minimax line through convex data alternates, as Chebyshev's theorem says"
                (fun (seed: int) ->
                    let size = 0.1 + Random(seed).NextDouble()
                    let x = [| -1.0 .. 0.125..1.0 |]

                    let q =
                        Matrix<float>.Build.DenseOfColumnArrays(Array.create 17 1.0, x).NormalizeColumns 2.0

                    use copy = DenseAlgebra.Copy(q, "q")
                    let data = Array.map (fun t -> size * (t * t + t)) x

                    agree
                        2e-3
                        "the errors"
                        [ for t in x -> size * (t * t - 0.5) ]
                        (Array.map2
                            (-)
                            data
                            (times q (Minimax.Solve(copy.All, data, Threading.CancellationToken.None)))))
        ]
