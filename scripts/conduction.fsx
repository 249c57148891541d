// Checks the weak form at full size, on five seeds: the patch test, the orders, the heat benchmarks and the estimate of
// the error. Give the path of trimesh's idler_riser.stl to include that part. It takes about five minutes.
#load "build.fsx"
#load "rbfgen.fsx"

open System
open RbfGen
open RbfGen.Notation

let seeds: NodeOptions list = [ for seed in 1..5 -> NodeOptions(Seed = seed) ]
let riser: Domain option = Array.tryHead arguments |> Option.map Domain.FromStl

let polygon: Domain =
    Domain.Polygon(
        array2D
            [
                [ 0.0; 0.0 ]
                [ 1.0; 0.1 ]
                [ 1.1; 0.45 ]
                [ 0.4; 0.5 ]
                [ 0.45; 1.0 ]
                [ -0.1; 0.9 ]
            ]
    )

let hollowCube: Domain =
    Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 1.0; 1.0 |])
    - Domain.Ball([| 0.5; 0.5; 0.5 |], 0.2)

/// Solves for a known function, with its values on the left half of the boundary and its flux on the right.
let mixed (nodes: NodeSet) (degree: int) (exact: ExactSolution) : Solution =
    let middle = (nodes.Domain.Lower[0] + nodes.Domain.Upper[0]) / 2.0

    let named =
        nodes.Named("left", fun p -> p.X < middle).Named("right", fun p -> p.X >= middle)

    Problem(named)
        .Interior(Op.Diffusion 1.0)
        .Boundary("left", value)
        .Boundary("right", Op.Flux)
        .Manufactured(exact)
        .Solve(Method.Weak degree)

/// A polynomial of a degree, which is of the size 1 on every shape here.
let polynomial (dimension: int) (degree: int) : ExactSolution =
    let n = float degree

    if dimension = 2 then
        Exact.solution <@ fun p -> (1.0 + 0.3 * p.X - 0.4 * p.Y) ** n @>
    else
        Exact.solution <@ fun p -> (1.0 + 0.1 * p.X - 0.2 * p.Y + 0.3 * p.Z) ** n @>

let patchTests () : Finding list =
    [
        for name, shape, spacing in [ "polygon", Some polygon, 0.05; "riser", riser, 0.08 ] do
            for domain in Option.toList shape do
                for degree in 1..3 ->
                    let exact = polynomial domain.Dimension degree

                    Report.below
                        $"patch test, {name}, degree {degree}"
                        None
                        1e-9
                        ((mixed (domain.Fill spacing) degree exact).LargestError exact)
    ]

let orders () : Finding list =
    let plane = Exact.solution <@ fun p -> sin (4.0 * p.X + 1.0) * cos (3.0 * p.Y) @>

    let solid =
        Exact.solution <@ fun p -> sin (4.0 * p.X + 1.0) * cos (3.0 * p.Y) * cos (2.0 * p.Z) @>

    [
        for domain, exact, spacings in [ polygon, plane, [ 0.04; 0.02; 0.01 ]; hollowCube, solid, [ 0.1; 0.07; 0.05 ] ] do
            let sets =
                [
                    for seed in seeds -> [ for spacing in spacings -> spacing, domain.Fill(spacing, seed) ]
                ]

            for degree in 1..3 ->
                let order set =
                    Plot.order
                        [
                            for spacing, nodes in set -> spacing, (mixed nodes degree exact).Norms(exact).L2
                        ]

                Report.above
                    $"least L2 order in {domain.Dimension}-D, degree {degree}"
                    None
                    (float degree + 0.7)
                    (List.min (List.map order sets))
    ]

/// A benchmark has a figure with its known value, and the parts through which all heat but the source's passes.
type Benchmark =
    {
        Name: string
        Domain: Domain
        Count: int
        Problem: NodeSet -> Problem
        Figure: Solution -> float
        Known: float
        Parts: string list
        Source: float
        Exact: (Point -> float) option
    }

let unitSquare = Domain.Box([| 0.0; 0.0 |], [| 1.0; 1.0 |])

/// NAFEMS T4.
let t4 =
    {
        Name = "T4"
        Domain = Domain.Box([| 0.0; 0.0 |], [| 0.6; 1.0 |])
        Count = 4900
        Problem =
            fun nodes ->
                Problem(nodes)
                    .Interior(Op.Diffusion 52.0)
                    .Boundary("ymin", value, 100.0)
                    .Boundary("xmin", Op.Flux)
                    .Boundary([ "xmax"; "ymax" ], Op.Flux + 750.0 * value)
        Figure = _.At(0.6, 0.2)
        Known = 18.25
        Parts = [ "ymin"; "xmax"; "ymax" ]
        Source = 0.0
        Exact = None
    }

let slab =
    { t4 with
        Name = "slab"
        Domain = unitSquare.WithMaterial("metal", unitSquare.Moved(0.5, 0.0))
        Problem =
            fun nodes ->
                Problem(nodes)
                    .Interior(Op.Diffusion(1.0, struct ("metal", 100.0)))
                    .Boundary("xmin", value)
                    .Boundary("xmax", value, 1.0)
                    .Boundary([ "ymin"; "ymax" ], Op.Flux)
        Figure = _.Reaction("xmax").[0]
        Known = 1.9802
        Parts = [ "xmin"; "xmax" ]
    }

let inclusion =
    let exact (p: Point) =
        let square = p.X * p.X + p.Y * p.Y

        if square < 0.16 then
            2.0 * p.X / 101.0
        else
            p.X * (1.0 - 99.0 / 101.0 * 0.16 / square)

    { t4 with
        Name = "inclusion"
        Domain =
            Domain
                .Box([| -1.0; -1.0 |], [| 1.0; 1.0 |])
                .Named("wall")
                .WithMaterial("core", Domain.Ball([| 0.0; 0.0 |], 0.4))
        Problem =
            fun nodes ->
                Problem(nodes).Interior(Op.Diffusion(1.0, struct ("core", 100.0))).Boundary("wall", value, exact)
        Figure = _.At(0.3, 0.1)
        Known = 0.6 / 101.0
        Parts = [ "xmin"; "xmax"; "ymin"; "ymax" ]
        Exact = Some exact
    }

/// The NAFEMS hollow cylinder, with a flux into part of its bore.
let cylinder =
    { t4 with
        Name = "axisymmetric"
        Domain =
            Domain
                .Box([| 0.02; 0.0 |], [| 0.1; 0.14 |])
                .Named("heated", fun p -> p.X < 0.02001 && abs (p.Y - 0.07) <= 0.03)
        Problem =
            fun nodes ->
                Problem(nodes)
                    .Axisymmetric()
                    .Interior(Op.Diffusion 52.0)
                    .Boundary("heated", Op.Flux, 5e5)
                    .Boundary("xmin", Op.Flux)
                    .Boundary([ "xmax"; "ymin"; "ymax" ], value, 273.15)
        Figure = _.At(0.04, 0.04)
        Known = 332.97
        Parts = [ "xmin"; "xmax"; "ymin"; "ymax" ]
    }

let pointSource =
    { t4 with
        Name = "point source"
        Domain = Domain.Ball([| 0.0; 0.0 |], 1.0).Named "rim"
        Problem =
            fun nodes ->
                Problem(nodes).Interior(-Op.Diffusion(1.0)).PointSource([| 0.0; 0.0 |], 1.0).Boundary("rim", value)
        Figure = _.At(0.06, 0.08)
        Known = -log 0.1 / Math.Tau
        Parts = [ "rim" ]
        Source = 1.0
        Exact = Some(fun p -> -log(Double.Hypot(p.X, p.Y)) / Math.Tau)
    }

let part (shape: Domain) =
    let problem (nodes: NodeSet) =
        let isFoot (p: Point) =
            p.Normal.Y < -0.7 && p.Y < shape.Lower[1] + 1e-5

        let isTop (p: Point) =
            p.Normal.Z > 0.7 && p.Z > shape.Upper[2] - 1e-5

        Problem(nodes.Named("foot", isFoot).Named("top", isTop))
            .Interior(Op.Diffusion 1.0)
            .Boundary("foot", value, 100.0)
            .Boundary("top", value)
            .Boundary("boundary", Op.Flux)

    { t4 with
        Name = "riser"
        Domain = shape
        Count = 25_000
        Problem = problem
        Figure = _.Reaction("foot").[0]
        Known = 39.3
        Parts = [ "foot"; "top" ]
    }

let imbalance (case: Benchmark) (u: Solution) : float =
    let flows = case.Source :: [ for name in case.Parts -> u.Reaction(name).[0] ]
    abs (List.sum flows) / (List.sumBy abs flows / 2.0)

let benchmark (case: Benchmark) : Finding list =
    let spacing = case.Domain.FillCount(case.Count).Spacings[0]

    let solve (spacing: float) (seed: NodeOptions) =
        (case.Problem(case.Domain.Fill(spacing, seed))).Solve(Method.Weak 2)

    let runs = List.map (solve spacing) seeds

    let worst =
        runs
        |> List.map case.Figure
        |> List.maxBy (fun found -> abs (found - case.Known))

    // With no closed form, the truth is a solution on about 16 times the nodes in the plane, and 6 times in space.
    let finer =
        lazy solve (spacing / (if case.Domain.Dimension = 2 then 4.0 else 2.0)) seeds.Head

    let ratio (u: Solution) =
        let truth =
            match case.Exact with
            | Some exact -> u.Nodes.Points.Map exact
            | None -> finer.Value.Evaluate u.Nodes.Points

        // The temperature is infinite at the point source, so a node that happens to lie on it is not judged.
        let isJudged (i: int) =
            case.Source = 0.0
            || Double.Hypot(u.Nodes.Points[i].X, u.Nodes.Points[i].Y) > spacing / 2.0

        let errors =
            u.AtNodes()
            |> Array.mapi (fun i found -> if isJudged i then abs (found - truth[i]) else 0.0)

        u.Report.ErrorEstimate.Value / Array.max errors

    [
        Report.near $"{case.Name}, {runs.Head.Nodes.Count} nodes, the worst seed" case.Known 0.005 worst
        Report.below $"{case.Name}: imbalance" None 1e-6 (List.max (List.map (imbalance case) runs))

        // The slab is solved exactly, so both its error and the estimate are rounding.
        if case.Name <> slab.Name then
            let ratios = List.map ratio runs
            Report.above $"{case.Name}: least estimate over the largest error" None (1.0 / 3.0) (List.min ratios)
            Report.below $"{case.Name}: greatest estimate over the largest error" None 3.0 (List.max ratios)
    ]

Paper.conclude
    [
        yield! patchTests ()
        for case in
            [ t4; slab; inclusion; cylinder; pointSource ]
            @ List.map part (Option.toList riser) do
            yield! benchmark case
        yield! orders ()
    ]
