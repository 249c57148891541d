module RbfGen.Tests.SamplerTests

open System
open System.Collections.Generic
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private front (p: Point) =
    tanh (4.0 * Array.sum (p.ToArray()) - 1.0)

let private bend =
    Domain
        .Polygon(
            array2D
                [
                    [ 0.0; 0.0 ]
                    [ 1.0; 0.0 ]
                    [ 1.0; 1.0 ]
                    [ -1.0; 1.0 ]
                    [ -1.0; -1.0 ]
                    [ 0.0; -1.0 ]
                ]
        )
        .Named
        "wall"

[<Tests>]
let sampling =
    testList
        "Adaptive.sampling"
        [
            for name, domain, tolerance in
                [
                    "two intervals", Domain.Box([| 0.0 |], [| 0.4 |]) + Domain.Box([| 0.55 |], [| 1.0 |]), 1e-5
                    "a plate with a hole", plate, 3e-3
                    "a ball", Domain.Ball([| 0.0; 0.0; 0.0 |], 0.3), 3e-2
                ] do
                test $"on {name} it meets its tolerance, from distinct points inside" {
                    let asked = HashSet<string>()

                    let fit =
                        AdaptiveSampler.Approximate(
                            (fun p ->
                                (if not (asked.Add(string p) && domain.Contains p) then
                                     failtest $"asked for {p}")

                                front p),
                            domain,
                            tolerance
                        )

                    let probes = (domain.FillCount 1500).Points
                    below tolerance "the error" (Errors.largest (probes.Map front) (fit.Evaluate probes))
                    Expect.isEmpty fit.Report.Warnings "warnings"
                }

            test "a throw, a NaN and a new process lose no sample, and the budget holds" {
                let calls = ref 0

                let faulty (p: Point) =
                    calls.Value <- calls.Value + 1

                    (if calls.Value = 130 then failwith "the licence ran out"
                     elif calls.Value = 20 then nan
                     else front p)

                let first = AdaptiveSampler(square, 2e-3, 200)
                refuses<exn> [ "licence" ] (fun () -> first.Run faulty)
                let struct (points, values) = first.Samples
                Expect.equal values.Length 129 "kept"
                mentions [ "above the tolerance"; "1 evaluation(s)" ] (string (first.Run faulty).Report)
                Expect.equal calls.Value 201 "the budget, and the throw"
                first.Budget <- 5000

                below
                    2e-3
                    "the error"
                    (Errors.largest (coarse.Points.Map front) ((first.Run front).Evaluate coarse.Points))

                // As from a table with seven digits.
                let second = AdaptiveSampler(square, 2e-3)
                second.Tell(Points.ofRows [ for p in points -> [ p.X + 1e-7; p.Y ] ], values)

                while second.Ask().Count > 0 do
                    let next = second.Ask()
                    Expect.all (KdTree(points).Within(next, 1e-5)) Array.isEmpty "nothing is asked for again"
                    second.Tell(next, next.Map front)

                below 2e-3 "the error" (Errors.largest (coarse.Points.Map front) (second.Fit.Evaluate coarse.Points))
            }

            test "its fit is saved with a shape for each centre" {
                let fit =
                    AdaptiveSampler.Approximate(front, Domain.Box([| 0.0; 0.0 |], [| 1.0; 0.1 |]), 0.02)

                inFolder (fun path ->
                    fit.Save(path "sampled.rbf")

                    for file in
                        [
                            path "sampled.rbf"
                            IO.Path.Combine(root, "tests", "golden", "v1", "sampled.rbf")
                        ] do
                        let loaded = Interpolant.Load file
                        agree 1e-8 "the slopes" (fit.Evaluate(fit.Centres, dx)) (loaded.Evaluate(fit.Centres, dx))

                        agree
                            1e-8
                            "a refit"
                            (fit.Centres.Map _.X)
                            (loaded.Refit(loaded.Centres.Map _.X).Evaluate fit.Centres))
            }
        ]

[<Tests>]
let refinement =
    testList
        "Adaptive.refinement"
        [
            let singular (p: Point) =
                let angle = atan2 p.Y p.X

                Double.Hypot(p.X, p.Y) ** (2.0 / 3.0)
                * sin (2.0 / 3.0 * (if angle < -1e-9 then angle + Math.Tau else angle))

            let laplace (nodes: NodeSet) =
                Problem(nodes).Interior(lap).Boundary("wall", value, singular)

            slow
            <| test "an inner corner is resolved to the tolerance on few nodes" {
                let u = Refinement.Solve(bend, laplace, 2e-3)
                below 2e-3 "the error" (errorOf singular u)
                below 2e-3 "the estimate" u.Report.ErrorEstimate.Value
                Expect.isLessThan u.Nodes.Count 4000 "nodes"
            }

            test "a budget that is too small is a warning" {
                let u = Refinement.Solve(bend, laplace, 1e-6, 800)
                warns [ "above the tolerance"; "budget" ] u.Report
                Expect.isLessThan u.Nodes.Count 900 "nodes"
            }
        ]
