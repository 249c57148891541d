module RbfGen.Tests.ProblemTests

open System
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private kansa = Method.Kansa(Polyharmonic 7)
let private both = [ "Kansa", kansa; "RBF-FD", Method.RbfFd 4 ]
let private bratu (lambda: float) : Op = Declarations.Bratu lambda
let private fails parts action = refuses<SolveException> parts action

[<Tests>]
let steady =
    testList
        "Pde.steady"
        [
            for name, method in methods do
                test $"{name} converges on a plate with a hole" {
                    let errors =
                        [
                            for h in [ 0.1; 0.05 ] -> (graded (plate.Fill h)).Solve(method h) |> errorOf swellAt
                        ]

                    below (errors[0] / 3.0) "the finer error" errors[1]
                    below 3e-3 "the finer error" errors[1]
                }

            test "flux is conserved past an inner corner" {
                let bend =
                    Domain
                        .Polygon(
                            array2D
                                [
                                    [ 0.0; 0.0 ]
                                    [ 2.0; 0.0 ]
                                    [ 2.0; 1.0 ]
                                    [ 1.0; 1.0 ]
                                    [ 1.0; 2.0 ]
                                    [ 0.0; 2.0 ]
                                ]
                        )
                        .Named
                        "wall"

                let u =
                    Problem(
                        bend
                            .Fill(0.025)
                            .Named("in", fun p -> p.X > 1.99 && p.Normal.X > 0.9)
                            .Named("out", fun p -> p.Y > 1.99 && p.Normal.Y > 0.9)
                    )
                        .Interior(lap)
                        .Boundary("wall", dn)
                        .Boundary("in", value, 1.0)
                        .Boundary("out", value)
                        .Solve(Method.RbfFd 3)

                // A square corner has the resistance of 1 - 2 log 2 / pi squares, by conformal mapping.
                let flux = 1.0 / (3.0 - 2.0 * log 2.0 / Math.PI)
                agree 0.02 "in and out" [ flux; -flux ] [ for name in [ "in"; "out" ] -> u.IntegrateBoundary(name, dn) ]
            }

            test "collocation on sums needs no matrix, and says when it cannot converge" {
                let onSums (order: int) =
                    SolveOptions(Sums = SumOptions(SingleBoxOrder = order))

                let u = (graded coarse).Solve(Method.Kansa(Gaussian 1.5, 1), onSums 20)
                mentions [ "GMRES on fast sums" ] u.Report.Solver
                below 1e-4 "the error" (errorOf swellAt u)
                fails [ "stalls"; "RbfFd" ] (fun () -> (graded coarse).Solve(Method.Kansa(Gaussian 1.5), onSums 3))

                rejects [ "Leave out Sums" ] (fun () ->
                    (graded coarse).Solve(Method.LeastSquares(Gaussian 1.5), onSums 20))
            }

            for name, method in both @ [ "symmetric", Method.Symmetric(Polyharmonic 7) ] do
                test $"{name} solves a coupled system, in whatever order it is stated" {
                    let a, b = Op.Field "a", Op.Field "b"

                    let u =
                        Problem(coarse)
                            .Interior(dx * a + lap * b, fun p -> 2.0 * p.X + 2.0)
                            .Interior(lap * a - b, fun p -> 2.0 - p.Y * p.Y)
                            .Boundary([ "wall"; "hole" ], a, fun p -> p.X * p.X)
                            .Boundary("wall", b, fun p -> p.Y * p.Y)
                            .Boundary("hole", dn * b + a, fun p -> 2.0 * p.Y * p.Normal.Y + p.X * p.X)
                            .Solve
                            method

                    below 1e-7 "a" (errorOf (fun p -> p.X * p.X) u["a"])

                    agree
                        1e-6
                        "a product of the fields"
                        (coarse.Points.Map(fun p -> 2.0 * p.X * p.Y * p.Y))
                        (u.AtNodes(Op.Product(dx * a, b)))

                    rejects [ "No field is named"; "a, b" ] (fun () -> u.AtNodes())
                }

                test $"{name} gives balanced Neumann data the mean zero, and refuses an imbalance" {
                    let problem (source: float) =
                        Problem(square.Fill 0.06)
                            .Interior(lap, fun p -> source - Math.PI * Math.PI * cos (Math.PI * p.X))
                            .Boundary("wall", dn)

                    let u = (problem 0.0).Solve method
                    below 5e-3 "the error" (errorOf (fun p -> cos (Math.PI * p.X)) u)
                    warns [ "mean zero" ] u.Report
                    warns [ "imbalance"; "-0.5" ] ((problem 0.52).Solve method).Report
                    fails [ "imbalance"; "no solution" ] (fun () -> (problem 30.0).Solve method)
                }

            for name, method in both do
                test $"{name}: Newton's method converges quadratically on Bratu's problem" {
                    // With lambda = 2 the solution is -2 log(cosh((x - 1/2) t / 2) / cosh(t / 4)), where t = 2 cosh(t / 4).
                    let t = [ 1..100 ] |> List.fold (fun t _ -> 2.0 * cosh (t / 4.0)) 1.0

                    let u =
                        Problem(line 41)
                            .Interior(bratu 2.0)
                            .Boundary([ "xmin"; "xmax" ], value)
                            .Solve(method, SolveOptions(Tolerance = 1e-12))

                    below
                        2e-6
                        "the error"
                        (errorOf (fun p -> -2.0 * log (cosh ((p.X - 0.5) * t / 2.0) / cosh (t / 4.0))) u)

                    for before, after in List.pairwise (List.ofSeq u.Report.NewtonSteps) |> List.take 3 do
                        below (before * before) "the next step" after
                }

                test $"{name}: Neumann data that jumps at a corner is read along each face" {
                    let flux (p: Point) =
                        if p.X < 1e-9 then -1.0
                        elif p.X > 1.0 - 1e-9 then 1.0
                        elif p.Y < 0.5 then -2.0
                        else 2.0

                    let u =
                        Problem(coarse)
                            .Interior(lap)
                            .Boundary("wall", dn, flux)
                            .Boundary("hole", value, fun p -> p.X + 2.0 * p.Y)
                            .Solve
                            method

                    below 1e-7 "the error" (errorOf (fun p -> p.X + 2.0 * p.Y) u)
                }

            for name, method, side, tolerance in
                [
                    // In double, rounding moves this deflection by several parts in 10,000.
                    "symmetric", Method.Symmetric(Declarations.Smooth 2.5, precision = Precision.DoubleDouble), 25, 1e-4
                    "Kansa", Method.Kansa(Multiquadric 3.0), 21, 1e-3
                    "RBF-FD", Method.RbfFd 6, 31, 1e-2
                ] do
                test $"{name} gives a clamped plate's deflection" {
                    let nodes =
                        NodeSet.From(square, (Points.grid [ 0.0, 1.0, side; 0.0, 1.0, side ]).Points)

                    let w =
                        Problem(nodes).Interior(Op.Bilaplacian, 1.0).Boundary("wall", value).Boundary("wall", dn).Solve
                            method

                    agree tolerance "the centre" [ 0.00126532 ] [ w.At(0.5, 0.5) ]
                }

            test "the line search reaches a solution from which full steps run away" {
                let op =
                    Operator.nonlinear <@ fun u _ -> 1e-4 * u.Laplacian - atan (u.Value - 1.0) @>

                let u =
                    Problem(line 21)
                        .Interior(op)
                        .Boundary([ "xmin"; "xmax" ], dn)
                        .Initial(fun _ -> 6.0)
                        .Solve(Method.RbfFd 2)

                below 1e-9 "the error" (errorOf (fun _ -> 1.0) u)
            }

            test "continuation stops at Bratu's turning point, 3.513830719" {
                let family lambda =
                    Problem(line 41).Interior(bratu lambda).Boundary([ "xmin"; "xmax" ], value)

                fails [ "Newton's method failed"; "equation 1"; "Initial" ] (fun () ->
                    (family 4.0).Solve(Method.RbfFd 4))

                fails [ "only as far as 3.51" ] (fun () -> Continuation.Solve(family, 1.0, 4.0, Method.RbfFd 4))
            }

            test "a corner takes the lowest derivatives, then the first stated, and a part within another overrides it" {
                let nodes = square.Fill 0.25

                let at (x, y) (problem: Problem) =
                    (problem.Solve(Method.RbfFd 2)).At(x, y)

                let problem =
                    Problem(nodes)
                        .Interior(lap)
                        .Boundary("ymin", dn)
                        .Boundary("wall", value, 1.0)
                        .Boundary("xmax", value, 2.0)

                agree
                    1e-12
                    "the values"
                    [ 1.0; 2.0; 1.0; 2.0 ]
                    [
                        for corner in [ 0.0, 0.0; 1.0, 0.0; 1.0, 1.0; 1.0, 0.5 ] -> at corner problem
                    ]
            }

            test "a solution is integrated over the domain and over its boundary" {
                let u =
                    Problem(coarse)
                        .Interior(lap, 4.0)
                        .Boundary([ "wall"; "hole" ], value, fun p -> p.X * p.X + p.Y * p.Y)
                        .Solve
                        kansa

                let hole = 0.04 * Math.PI
                agree 1e-4 "the integral" [ 2.0 / 3.0 - hole * 0.52 ] [ u.Integrate() ]

                agree
                    1e-4
                    "the fluxes"
                    [ 4.0; -4.0 * hole ]
                    [ u.IntegrateBoundary("wall", dn); u.IntegrateBoundary("hole", dn) ]
            }

            test "the residual between the nodes warns of too few, and falls with more" {
                let solve (h: float) =
                    (Problem(square.Fill h).Interior(lap, fun p -> sin (25.0 * p.X)).Boundary("wall", value).Solve kansa)
                        .Report

                warns [ "Between the nodes"; "equation 1" ] (solve 0.15)
                below 0.01 "the residual" (solve 0.02).ResidualBetweenNodes
            }

            for size, shift in [ 1e-6, 0.0; 1e4, 1e7 ] do
                for name, method in both do
                    test $"{name} does not mind a domain {size} wide at {shift}" {
                        let exact (p: Point) =
                            exp ((p.X - shift) / size) * cos ((p.Y - shift) / size)

                        let u =
                            Problem(plate.Scaled(size).Moved(shift, shift).Fill(0.07 * size))
                                .Interior(lap)
                                .Boundary([ "wall"; "hole" ], value, exact)
                                .Solve
                                method

                        below 1e-5 "the error" (errorOf exact u)
                    }

            test "faults of the statement are named" {
                let stated = Problem(coarse).Interior(lap).Boundary("wall", value)
                let whole = stated.Boundary("hole", value)
                rejects [ "'hole' has no condition" ] (fun () -> stated.Solve kansa)
                rejects [ "'hoel'"; "hole" ] (fun () -> stated.Boundary("hoel", value))
                rejects [ "0 equation(s)"; "keep the problem" ] (fun () -> Problem(coarse).Solve kansa)
                rejects [ "'hole' has 2 condition(s)" ] (fun () -> whole.Boundary("hole", dn).Solve kansa)
                rejects [ "does not exist at r = 0"; "ThinPlate" ] (fun () -> whole.Solve(Method.Kansa(ThinPlate())))
                rejects [ "does not exist at r = 0"; "Quintic" ] (fun () -> whole.Solve(Method.Symmetric(Cubic())))
                rejects [ "condition on 'hole' is NaN" ] (fun () -> stated.Boundary("hole", value, nan).Solve kansa)
                rejects [ "Evolve needs Op.Dt" ] (fun () -> whole.Evolve(kansa, 1.0))
                rejects [ "Use it in a Problem" ] (fun () -> Cubic().Matrix(dn, coarse.Points, coarse.Points))
                rejects [ "Op.Product" ] (fun () -> box (Op.Field "a" * Op.Field "b"))

                let bending =
                    Problem(square.Fill 0.1).Interior(Op.Bilaplacian, 1.0).Boundary("wall", value)

                rejects [ "'wall' has 1 condition(s)"; "need 2" ] (fun () -> bending.Solve kansa)
                rejects [ "twice"; "singular" ] (fun () -> bending.Boundary("wall", 2.0 * value).Solve kansa)
            }

            for name, method in both do
                test $"{name} names a singular system" {
                    let vanishing = by (fun p -> max 0.0 (p.X - 0.5)) * lap

                    fails [ "singular" ] (fun () ->
                        Problem(coarse).Interior(vanishing, 1.0).Boundary([ "wall"; "hole" ], value).Solve method)
                }

            test "work that is cancelled ends, and a system too large for memory is refused" {
                refuses<OperationCanceledException> [] (fun () ->
                    (graded coarse).Solve(kansa, SolveOptions(Cancellation = Threading.CancellationToken true)))

                refuses<InsufficientMemoryException> [ "local method" ] (fun () ->
                    Problem(line 300_000).Interior(lap).Boundary([ "xmin"; "xmax" ], value).Solve kansa)
            }
        ]

[<Tests>]
let formulas =
    testList
        "Pde.formulas"
        [
            property 50 "a generated Jacobian is that of differences" (fun (seed: int) ->
                let random, op = Random seed, (Declarations.Tangle 3: Op)
                let term, values = op.Nonlinear[0], randomValues (Random seed) 4

                let p =
                    (randomPoints random 2 1).WithNormals(randomPoints random 2 1).At(Clock 0.25).[0]

                let at (u: float[]) (partials: float[]) =
                    term.Function.Invoke(ReadOnlySpan u, p, Span partials)

                let partials, spare = Array.zeroCreate 4, Array.zeroCreate 4

                let wanted =
                    sqrt (1.0 + values[0] ** 2.0) * pown values[1] 3
                    + abs values[2] * p.Normal.X
                    + max values[3] 0.25 * p.Y

                below 1e-14 "the value" (abs (at values partials - wanted))

                for k in 0..3 do
                    let moved step =
                        at (Array.updateAt k (values[k] + step) values) spare

                    below 1e-7 "a partial" (abs (partials[k] - (moved 1e-6 - moved -1e-6) / 2e-6)))

            test "an exact solution's derivatives in space and time are the closed forms" {
                let points = Points.halton 2 20
                let wanted = points.Map(fun p -> swellAt p * exp -0.5)

                agree
                    1e-14
                    "the bilaplacian"
                    (Array.map ((*) 169.0) wanted)
                    (swell.Evaluate(points, Op.Bilaplacian, 0.5))

                agree 1e-14 "a mixed derivative" (Array.map ((*) 13.0) wanted) (swell.Evaluate(points, dt * lap, 0.5))
                rejects [ "order 6"; "MaxOrder" ] (fun () -> swell.Evaluate(points, lap.Power 3))
            }

            test "a polar solution is harmonic in every quadrant, and 0 at the corner" {
                let corner: ExactSolution = Declarations.Corner()

                let points =
                    Points.ofPairs [ 1.0, 0.3; -1.0, 0.2; -0.5, -0.7; 0.4, -2.0; 0.0, 1.0; -1.0, 0.0 ]

                agree
                    1e-15
                    "the values"
                    (points.Map(fun p -> (p.X * p.X + p.Y * p.Y) ** (1.0 / 3.0) * sin (2.0 / 3.0 * atan2 p.Y p.X)))
                    (corner.Evaluate points)

                below 1e-14 "the Laplacian" (largest (corner.Evaluate(points, lap)))
                Expect.equal (corner.Evaluate(Points.ofPairs [ (0.0, 0.0) ])) [| 0.0 |] "the corner"
            }

            test "a quoted system names its fields by its variables" {
                let op =
                    Operator.system
                        <@ fun (prey: Field) (``base``: Field) (p: Point) -> prey.Value * ``base``.D 1 + p.Time @>

                Expect.equal
                    [ for argument in op.Nonlinear[0].Arguments -> string argument ]
                    [ "prey"; "D(1) * base" ]
                    "the arguments"
            }

            test "a study fits orders, and leaves out what cannot be solved" {
                let study =
                    Study.run
                        "h"
                        [ 0.4; 0.2; 0.1; 0.05 ]
                        [
                            "cubic",
                            (fun h ->
                                if h > 0.3 then
                                    raise (SolveException "too coarse")
                                else
                                    5.0 * h ** 3.0)
                        ]

                agree 1e-12 "the order" [ 3.0 ] (List.map snd (Study.orders study))

                Expect.equal
                    (fst (Study.best "cubic" study), (snd study.Curves.Head).Length)
                    (0.05, 3)
                    "the best value, and the count"
            }
        ]
