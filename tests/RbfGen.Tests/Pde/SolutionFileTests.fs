module RbfGen.Tests.SolutionFileTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private probes = Points.ofPairs [ 0.1, 0.2; 0.85, 0.6; 0.5, 0.9 ]
let private golden = Path.Combine(root, "tests", "golden", "v1", "solutions")

/// Each kind of field, on a problem whose solution x^2 + y all but fundamental solutions and lattices reproduce.
let private kinds =
    [
        "kansa", Method.Kansa(Multiquadric 3.0, 2, scales = fun centres -> centres.Map(fun p -> 1.0 + p.X))
        "symmetric", Method.Symmetric(Quintic(), 2, precision = Precision.DoubleDouble)
        "particular", Method.ParticularSolutions(Gaussian 5.0, 2)
        "consistent", Method.Consistent(Wendland(1.2, 4))
        "fundamental", Method.FundamentalSolutions()
        "stencils", Method.RbfFd 2
        "schwarz", Method.Schwarz(Method.RbfFd 2, [| 2; 1 |])
        "splines", Method.Splines 2
        "particles", Method.Particles 2
        "lattice", Method.Lattice(0.25, Method.BoundaryParticles(6, 1), LatticeOptions(Margin = 1.0))
    ]

let private quadratic (method: Method) =
    Problem(square.Fill 0.15)
        .Interior(lap, 2.0)
        .Boundary("wall", value, fun p -> p.X * p.X + p.Y)
        .Boundary("ymax", dn, 1.0)
        .Solve
        method

[<Tests>]
let tests =
    testList
        "Pde.files"
        [
            for name, method in kinds do
                test $"a {name} solution is saved whole" {
                    inFolder (fun path ->
                        let u = quadratic method
                        u.Save(path "u.rbf")
                        let again = Solution.Load(path "u.rbf")

                        let facts (each: Solution) =
                            each.Evaluate(probes, dx + value),
                            each.Integrate(),
                            each.IntegrateBoundary("xmax", dn),
                            each.Nodes.On "ymax",
                            string each.Report

                        Expect.equal (facts again) (facts u) "what it tells")
                }

                test $"the golden {name} solution opens" {
                    let u = Solution.Load(Path.Combine(golden, name + ".rbf"))

                    let tolerance =
                        if name = "fundamental" || name = "lattice" then
                            1e-4
                        else
                            1e-7

                    agree tolerance "the values" (probes.Map(fun p -> p.X * p.X + p.Y)) (u.Evaluate probes)
                    agree 1e-3 "the integrals" [ 5.0 / 6.0; 2.0 ] [ u.Integrate(); u.IntegrateBoundary("xmax", dn) ]
                }

            test "a periodic system in time keeps its fields, its period and its time" {
                inFolder (fun path ->
                    let a, b = Op.Field "a", Op.Field "b"

                    let problem =
                        Problem(square.Periodic(0, 1).Fill 0.1)
                            .Interior(dt * a - lap * a + b)
                            .Interior(dt * b - a)
                            .Initial((fun p -> sin (Math.Tau * p.X)), "a")

                    let u = problem.Evolve(Method.RbfFd 2, 0.01, Stepper.Bdf2 0.005).Final
                    u.Save(path "u.rbf")

                    let facts (each: Solution) =
                        each.Time, List.ofSeq each.Fields, each["b"].At(1.3, -0.2), each.Integrate a

                    Expect.equal (facts (Solution.Load(path "u.rbf"))) (facts u) "what it tells"
                    u.Export(path "u.csv", struct ("sum", a + b))
                    Expect.equal (Table.Read(path "u.csv").Column "sum") (u.AtNodes(a + b)) "the exported column")
            }

            test "a fit is not a solution, and a damaged file is refused" {
                inFolder (fun path ->
                    let file = Path.Combine(golden, "stencils.rbf")
                    refuses<InvalidDataException> [ "'solution'"; "Solution.Load" ] (fun () -> Interpolant.Load file)
                    File.WriteAllBytes(path "cut.rbf", (File.ReadAllBytes file).[..999])
                    refuses<InvalidDataException> [ "cut.rbf"; "cut short" ] (fun () -> Solution.Load(path "cut.rbf")))
            }

            test "a solution is drawn" {
                inFolder (fun path ->
                    FieldPlot.solution ((graded coarse).Solve(Method.RbfFd 2))
                    |> Plot.title "a plate"
                    |> Plot.save (path "u.svg")

                    mentions [ "a plate"; "<image" ] (File.ReadAllText(path "u.svg")))
            }
        ]
