/// What the ranks of ClusterTests run. Each compares itself with one process that uses no PETSc.
module RbfGen.Tests.Scenarios

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Tests.Cases

let private lap, dn, dt, id = Op.Laplacian, Op.Normal, Op.Dt, Op.Identity
let private tiles = NodeOptions(Generator = NodeGenerator.Tiles)

let private tight () =
    SolveOptions(Solver = Petsc.Solver(tolerance = 1e-13))

let private same (cluster: Cluster) (what: string) (whole: Solution) (spread: Solution) =
    Expect.equal (int (cluster.Sum spread.Nodes.Count)) whole.Nodes.Count $"{what}: the nodes"

    for field in whole.Fields do
        agree 1e-8 what (whole[field].AtNodes()) (cluster.Evaluate(spread[field], whole.Nodes.Points))

let private heat (nodes: NodeSet) =
    Problem(nodes).Interior(dt - lap).Boundary("wall", id).Boundary("hole", dn).Manufactured swell

let private steady (cluster: Cluster) =
    let block =
        Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 1.0; 1.0 |]).Named "wall"
        - Domain.Ball([| 0.3; 0.5; 0.5 |], 0.2).Named "hole"

    let bratu (nodes: NodeSet) =
        Problem(nodes).Interior(Declarations.Bratu 2.0).Boundary("wall", id).Boundary("hole", dn, 0.5)

    // Each rank lacks a name that the other has, and xmin is within wall only as a whole.
    let named (nodes: NodeSet) =
        Problem(nodes.Named("strip", fun p -> p.X > 0.9))
            .Interior(lap)
            .Boundary([ "wall"; "hole" ], id)
            .Boundary([ "xmin"; "strip" ], dn + id)
            .Manufactured
            swell

    let system (nodes: NodeSet) =
        let a, b = Op.Field "a", Op.Field "b"

        Problem(nodes)
            .Interior(lap * a - b, 1.0)
            .Interior(lap * b + a, fun p -> p.X)
            .Boundary([ "wall"; "hole" ], a)
            .Boundary([ "wall"; "hole" ], dn * b + b)

    for what, domain, spacing, state, degree in
        [
            "3-D", block, 0.08, graded, 2
            "nonlinear", plate, 0.03, bratu, 4
            "names", plate, 0.03, named, 4
            "a system", plate, 0.03, system, 4
            "periodic", plate.Periodic 0, 0.03, bratu, 4
        ] do
        let whole =
            (state (domain.Fill(spacing, tiles))).Solve(Method.RbfFd degree, SolveOptions(Solver = LinearSolver.Direct))

        same cluster what whole ((state (cluster.Fill(domain, spacing))).Solve(Method.RbfFd degree, tight ()))

    let spacing (p: Point) = 0.01 + 0.04 * p.X

    let floating (nodes: NodeSet) =
        Problem(nodes).Interior(lap).Boundary(nodes.Names, dn).Manufactured swell

    let whole = (floating (plate.Fill(spacing, tiles))).Solve(Method.RbfFd 4)

    let spread =
        (floating (cluster.Fill(plate, spacing))).Solve(Method.RbfFd 4, tight ())

    let rim = whole.Nodes.PointsOn "hole"

    for op in [ dn; Op.D(0, 1) ] do
        agree
            1e-7
            "slopes on graded nodes, with a free level"
            (whole.Evaluate(rim, op))
            (cluster.Evaluate(spread, rim, op))

    spread.Export "u.pvtu"
    let far = Points.ofRows [ [ 0.02; 0.02 ]; [ 0.98; 0.98 ] ]
    rejects [ "another rank" ] (fun () -> spread.Evaluate far)

    rejects [ ".pvtu" ] (fun () ->
        spread.Export "u.vtu"
        null)

    rejects [ "Method.RbfFd" ] (fun () -> (floating spread.Nodes).Solve(Method.Kansa(Cubic())))

let private inTime (cluster: Cluster) =
    let all, own = plate.Fill(0.05, tiles), cluster.Fill(plate, 0.05)

    // The coefficient changes on one side only, where the other ranks see no reason to factor again.
    let patchy (nodes: NodeSet) =
        let rate =
            Func<Point, float>(fun p -> if p.X + p.Y > 1.7 then 1.0 + 9.0 * p.Time else 1.0)

        Problem(nodes).Interior(dt - rate * lap).Boundary([ "wall"; "hole" ], id).Initial(fun p -> p.X)

    for what, state, stepper, last in
        [
            "adaptive", heat, Stepper.Adaptive 1e-4, 0.2
            "explicit", heat, Stepper.Theta(1e-4, 0.0), 1e-3
            "a changing coefficient", patchy, Stepper.Bdf2 0.02, 0.1
        ] do
        let spread = (state own).Evolve(Method.RbfFd 2, last, stepper, 2, tight ())
        same cluster what ((state all).Evolve(Method.RbfFd 2, last, stepper, 2).Final) spread.Final
        spread.Export "series.pvd"

    refuses<SolveException> [ "stability limit" ] (fun () ->
        (heat own).Evolve(Method.RbfFd 2, 1.0, Stepper.Theta(0.01, 0.0)))

let private fromFiles (cluster: Cluster) =
    let nodes = plate.Fill(0.04, NodeOptions(Jitter = 0.1))

    for part in 0..2 do
        let path = $"rank{cluster.Rank}-part{part}.csv"
        nodes.Save path
        let lines = File.ReadAllLines path
        File.WriteAllLines(path, lines[0] :: [ for i in 1 + part .. 3 .. lines.Length - 1 -> lines[i] ])

    nodes.Save $"rank{cluster.Rank}.csv"

    let own =
        cluster.ReadNodes [| for part in 0..2 -> $"rank{cluster.Rank}-part{part}.csv" |]

    let whole = (graded (NodeSet.Read $"rank{cluster.Rank}.csv")).Solve(Method.RbfFd 4)
    same cluster "files" whole ((graded own).Solve(Method.RbfFd 4, tight ()))

/// The data has a hole and a dense corner, and one rank brings all of it.
let private fits (cluster: Cluster) =
    let all =
        Points.halton 2 9000
        |> Seq.map (fun p -> [ p.X * p.X; p.Y * p.Y ])
        |> Seq.filter (fun x -> Double.Hypot(x[0] - 0.3, x[1] - 0.4) > 0.2)
        |> Points.ofRows

    let own = if cluster.Rank = 1 then all else all.Subset []
    let targets = Points.grid [ (-0.1, 1.1, 40); (-0.1, 1.1, 40) ] |> _.Points
    let fit = cluster.Fit(own, own.Map swellAt)

    let whole =
        Interpolant.Fit(all, all.Map swellAt, options = FitOptions(Method = FitMethod.PartitionOfUnity))

    for op in [ id; Op.D(1, 0) ] do
        agree 1e-10 "the fit" (whole.Evaluate(targets, op)) (fit.Evaluate(targets, op))

    let even = PointSet.Halton(4000, 2, 1 + 4000 * cluster.Rank)
    below 7000.0 "a rank's points, of 12,000" (cluster.Fit(even, even.Map swellAt)).Report.PointCount

let private resumed (killedAt: float) (cluster: Cluster) =
    let own = cluster.Fill(plate, 0.05)

    let evolve (options: SolveOptions) =
        (heat own).Evolve(Method.RbfFd 2, 0.2, Stepper.Bdf2 0.01, 4, options)

    let seen = ResizeArray()

    let watch (u: Solution) =
        seen.Add u.Time

        if cluster.Rank = 1 && u.Time > killedAt then
            Diagnostics.Process.GetCurrentProcess().Kill()

    let series =
        evolve (SolveOptions(Checkpoints = Checkpoints("saved", TimeSpan.Zero), Observer = watch))

    Expect.equal seen.Count 7 "the steps that were left"
    Expect.equal [ for u in series -> u.AtNodes() ] [ for u in evolve (SolveOptions()) -> u.AtNodes() ] "every output"

let private alone (_: Cluster) =
    let problem = graded (plate.Fill 0.02)
    let direct = problem.Solve(Method.RbfFd 4)

    for options, name in [ "", "gmres with hypre"; "-ksp_type bcgs -pc_type gamg", "bcgs with gamg" ] do
        let u =
            problem.Solve(Method.RbfFd 4, SolveOptions(Solver = Petsc.Solver(options, 1e-13)))

        agree 1e-8 name (direct.AtNodes()) (u.AtNodes())
        mentions [ name ] u.Report.Solver

    for options, words in [ "-pc_type nonsense", "nonsense"; "-ksp_max_it 2", "DIVERGED_ITS" ] do
        refuses<SolveException> [ words ] (fun () ->
            problem.Solve(Method.RbfFd 4, SolveOptions(Solver = Petsc.Solver options)))

let private failing (cluster: Cluster) =
    let source (p: Point) = if p.X + p.Y > 1.8 then nan else 1.0

    Problem(cluster.Fill(plate, 0.05)).Interior(lap, source).Boundary([ "wall"; "hole" ], id).Solve(Method.RbfFd 2)
    |> ignore

let all: Map<string, Cluster -> unit> =
    Map
        [
            "steady", steady
            "others", (fun cluster -> List.iter (fun each -> each cluster) [ inTime; fromFiles; fits ])
            "killed", resumed 0.125
            "resumed", resumed infinity
            "alone", alone
            "threads", (fun _ -> printfn $"{Workers.Count} of {Environment.ProcessorCount} threads")
            "failing", failing
        ]

/// The first rank writes a file some time after the others have gone.
let linger () =
    let rank = ref 0

    let remember (cluster: Cluster) =
        rank.Value <- cluster.Rank
        0

    let status = Cluster.Run(remember, Console.Error)

    if rank.Value = 0 then
        Threading.Thread.Sleep 1000
        IO.File.WriteAllText("late.txt", "written")

    status
