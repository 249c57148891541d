// Solves the standard benchmarks of solids and flow on five seeds, and prints docs/validation.md. It takes about ten
// minutes. Give the path of trimesh's idler_riser.stl to include that part. With --quick it solves only the plane solids
// and the steady flow, on one seed.
#load "build.fsx"
#load "rbfgen.fsx"

open System
open System.Diagnostics
open RbfGen

/// A figure has a known value, and a range that it must lie in.
type Target =
    {
        Label: string
        Known: float
        Range: float * float
    }

/// A run gives the figures, and what the forces on the body add up to, as a share of the load.
type Outcome =
    {
        Figures: float list
        Imbalance: float option
    }

type Case =
    {
        Name: string
        Targets: Target list
        Fill: NodeOptions -> NodeSet
        Solve: NodeSet -> Outcome
    }

let within (share: float) (label: string) (known: float) : Target =
    {
        Label = label
        Known = known
        Range = known - share * abs known, known + share * abs known
    }

let weak: Method = Method.Weak()

/// Fills a domain evenly, at the spacing that gives about so many nodes.
let evenly (count: int) (domain: Domain) : NodeOptions -> NodeSet =
    let spacing = lazy domain.FillCount(count).Spacings[0]
    fun seed -> domain.Fill(spacing.Value, seed)

/// The seed changes a count by some tens, and the plane cases must stay below 5,000 nodes.
let plane: Domain -> NodeOptions -> NodeSet = evenly 4900

let polygon (corners: (float * float) list) : Domain =
    Domain.Polygon([| for x, y in corners -> [| x; y |] |]).Named "free"

let at (u: Solution) (op: Op) (place: float list) : float =
    u.Evaluate(Points.ofRows [ place ], op).[0]

/// Adds up the forces on some parts. The first part is the loaded one.
let outcome (u: Solution) (parts: string list) (figures: float list) : Outcome =
    let length (force: float[]) =
        sqrt (Array.sumBy (fun x -> x * x) force)

    let forces = List.map u.Reaction parts

    {
        Figures = figures
        Imbalance = Some(length (List.reduce (Array.map2 (+)) forces) / length forces.Head)
    }

/// Solves a body that is clamped on one part, loaded on another, and free elsewhere.
let clamped (solid: Elasticity) (traction: Point -> float[]) (nodes: NodeSet) : Solution =
    Problem(nodes)
        .Interior(solid.Equilibrium)
        .Boundary("free", solid.Traction)
        .Boundary("clamp", solid.Displacement)
        .Boundary("load", solid.Traction, traction)
        .Solve(weak)

let between (left: float) (right: float) (domain: Domain) : Domain =
    domain.Named("clamp", fun p -> p.X < left + 1e-9).Named("load", fun p -> p.X > right - 1e-9)

let bracket: Case =
    let solid = Elasticity.PlaneStress(1000.0, 0.3)
    let outline = polygon [ 0, 0; 1, 0; 1, 0.25; 0.25, 0.25; 0.25, 1; 0, 1 ]

    {
        Name = "L bracket"
        Targets = [ within 0.01 "tip's deflection" -0.652; within 0.01 "stress in the leg" 88.0 ]
        Fill = plane (outline.Named("clamp", fun p -> p.Y > 1.0 - 1e-9).Named("load", fun p -> p.X > 1.0 - 1e-9))
        Solve =
            fun nodes ->
                let u = clamped solid (fun p -> [| 0.0; -384.0 * p.Y * (0.25 - p.Y) |]) nodes
                outcome u [ "load"; "clamp" ] [ u["uy"].At(1.0, 0.125); at u (solid.Stress(1, 1)) [ 0.25; 0.625 ] ]
    }

let cook (name: string) (solid: Elasticity) (total: float) (height: float) (known: float) : Case =
    {
        Name = name
        Targets = [ within 0.01 "deflection" known ]
        Fill = polygon [ 0, 0; 48, 44; 48, 60; 0, 44 ] |> between 0.0 48.0 |> plane
        Solve =
            fun nodes ->
                let u = clamped solid (fun _ -> [| 0.0; total / 16.0 |]) nodes
                outcome u [ "load"; "clamp" ] [ u["uy"].At(48.0, height) ]
    }

let cantilever: Case =
    {
        Name = "Cantilever"
        Targets = [ within 0.01 "deflection" 4.024 ]
        Fill = polygon [ 0, -0.5; 10, -0.5; 10, 0.5; 0, 0.5 ] |> between 0.0 10.0 |> plane
        Solve =
            fun nodes ->
                let u =
                    clamped (Elasticity.PlaneStress(1000.0, 0.3)) (fun _ -> [| 0.0; 1.0 |]) nodes

                outcome u [ "load"; "clamp" ] [ u["uy"].At(10.0, 0.0) ]
    }

/// A quarter of a ring on rollers, with a pressure on one rim. The figure is the hoop stress at the bore.
let ring
    (name: string)
    (solid: Elasticity)
    (bore: float[])
    (rim: float[])
    (loaded: string, pressure: float)
    (known: float)
    : Case =
    let origin = [| 0.0; 0.0 |]

    let whole =
        Domain.Ellipse(origin, rim).Named "rim"
        - Domain.Ellipse(origin, bore).Named "bore"

    {
        Name = name
        Targets = [ within 0.01 "hoop stress" known ]
        Fill = plane (whole * Domain.Box(origin, [| 4.0; 4.0 |]))
        Solve =
            fun nodes ->
                let u =
                    Problem(nodes)
                        .Interior(solid.Equilibrium)
                        .Boundary(loaded, solid.Traction, Elasticity.Pressure pressure)
                        .Boundary(List.except [ loaded ] [ "bore"; "rim" ], solid.Traction)
                        .Boundary([ "xmin"; "ymin" ], solid.Roller)
                        .Solve(weak)

                outcome u [ loaded; "xmin"; "ymin" ] [ at u (solid.Stress(1, 1)) [ bore[0]; 0.0 ] ]
    }

let cylinder (poisson: float) : Case =
    let solid = Elasticity.PlaneStrain(1000.0, poisson)
    ring $"Thick cylinder, ν = {poisson}" solid [| 1.0; 1.0 |] [| 2.0; 2.0 |] ("bore", 1.0) (5.0 / 3.0)

let le1: Case =
    ring "NAFEMS LE1" (Elasticity.PlaneStress(210e3, 0.3)) [| 2.0; 1.0 |] [| 3.25; 2.75 |] ("rim", -10.0) 92.7

let fv32: Case =
    let solid = Elasticity.PlaneStress(200e9, 0.3)
    let known = [ 44.62; 130.0; 162.7; 246.0; 379.7; 391.4 ]

    {
        Name = "NAFEMS FV32"
        Targets = known |> List.mapi (fun i -> within 0.01 $"frequency {i + 1}")
        Fill = polygon [ 0, -2.5; 10, -0.5; 10, 0.5; 0, 2.5 ] |> between 0.0 10.0 |> plane
        Solve =
            fun nodes ->
                let modes =
                    Problem(nodes)
                        .Interior(solid.Vibration 8000.0)
                        .Boundary([ "free"; "load" ], solid.Traction)
                        .Boundary("clamp", solid.Displacement)
                        .Modes(weak, known.Length)

                {
                    Figures = [ for square in modes.Eigenvalues -> sqrt square / Math.Tau ]
                    Imbalance = None
                }
    }

let le10: Case =
    let solid = Elasticity.Solid(210e3, 0.3)
    let round = Domain.Cylinder([| 0.0; 0.0; -1.0 |], [| 0.0; 0.0; 1.0 |], 1.0)

    let whole =
        round.Scaled(3.25, 2.75, 1.0).Named "rim"
        - round.Scaled(2.0, 1.0, 2.0).Named "bore"

    let angles = [ for i in 0..100 -> float i * Math.PI / 200.0 ]

    let middleLine =
        Points.ofRows [ for angle in angles -> [ 3.25 * cos angle; 2.75 * sin angle; 0.0 ] ]

    {
        Name = "NAFEMS LE10"
        Targets = [ within 0.02 "stress at the bore" -5.38 ]
        Fill = evenly 20_000 (whole * Domain.Box([| 0.0; 0.0; -0.3 |], [| 4.0; 4.0; 0.3 |]))
        Solve =
            fun nodes ->
                let u =
                    Problem(nodes)
                        .Interior(solid.Equilibrium)
                        .Boundary([ "bore"; "zmin" ], solid.Traction)
                        .Boundary("zmax", solid.Traction, Elasticity.Pressure 1.0)
                        .Boundary([ "xmin"; "ymin" ], solid.Roller)
                        .Boundary("rim", [ solid.Displacement[0]; solid.Displacement[1]; solid.Traction[2] ])
                        .LineSupport("line", middleLine, [ solid.Displacement[2] ])
                        .Solve(weak)

                outcome u [ "zmax"; "line"; "rim"; "xmin"; "ymin" ] [ at u (solid.Stress(1, 1)) [ 2.0; 0.0; 0.3 ] ]
    }

let riser (path: string) : Case =
    let shape = Domain.FromStl(path).Named "free"

    let isFoot (p: Point) =
        p.Normal.Y < -0.7 && p.Y < shape.Lower[1] + 1e-5

    let isTop (p: Point) =
        p.Normal.Z > 0.7 && p.Z > shape.Upper[2] - 1e-5

    {
        Name = "Riser"
        Targets = [ within 0.02 "top's mean deflection" -0.0168 ]
        Fill = evenly 12_000 shape
        Solve =
            fun nodes ->
                let named = nodes.Named("clamp", isFoot).Named("load", isTop)
                let u = clamped (Elasticity.Solid(1e4, 0.3)) (fun _ -> [| 0.0; 0.0; -1.0 |]) named
                outcome u [ "load"; "clamp" ] [ u["uz"].IntegrateBoundary "load" / -u.Reaction("load").[2] ]
    }

/// The channel of Schaefer and Turek, with nodes that grow from a spacing on the cylinder to eight times that.
let channel (finest: float) (seed: NodeOptions) : NodeSet =
    let spacing (p: Point) =
        min (8.0 * finest) (finest + 0.08 * abs (Double.Hypot(p.X - 0.2, p.Y - 0.2) - 0.05))

    let walls = Domain.Box([| 0.0; 0.0 |], [| 2.2; 0.41 |]).Named "wall"
    (walls - Domain.Ball([| 0.2; 0.2 |], 0.05).Named "cylinder").Fill(spacing, seed)

let past (peak: float) (nodes: NodeSet) : Problem =
    let inflow (p: Point) =
        [| 4.0 * peak * p.Y * (0.41 - p.Y) / 0.41 ** 2.0; 0.0 |]

    Flow.Primitive(nodes, 0.001).Wall("wall").Wall("cylinder").Wall("xmin", inflow).Outflow("xmax").Problem

/// The coefficients of drag and lift. The mean speed is two thirds of the peak, and the diameter is 0.1.
let coefficients (peak: float) (u: Solution) : float * float =
    let force = u.Reaction "cylinder"
    let scale = 0.05 * (2.0 * peak / 3.0) ** 2.0
    -force[0] / scale, -force[1] / scale

let steadyFlow: Case =
    let inside (label: string) (known: float) (range: float * float) =
        {
            Label = label
            Known = known
            Range = range
        }

    {
        Name = "Schäfer and Turek 2D-1"
        Targets =
            [
                inside "drag" 5.5795 (5.57, 5.59)
                inside "lift" 0.010619 (0.0104, 0.0110)
                inside "pressure drop" 0.11752 (0.1172, 0.1176)
            ]
        Fill = channel 0.002
        Solve =
            fun nodes ->
                let u = (past 0.3 nodes).Solve weak
                let drag, lift = coefficients 0.3 u

                {
                    Figures = [ drag; lift; u["p"].At(0.15, 0.2) - u["p"].At(0.25, 0.2) ]
                    Imbalance = None
                }
    }

/// The vortices are periodic from about the time 5. The figures are those of the last whole period.
let shedding: Case =
    {
        Name = "Schäfer and Turek 2D-2"
        Targets =
            [
                within 0.02 "largest drag" 3.23
                within 0.02 "largest lift" 1.0
                within 0.02 "Strouhal number" 0.3
            ]
        Fill = channel 0.003
        Solve =
            fun nodes ->
                let history = ResizeArray<float * (float * float)>()
                let observe (u: Solution) = history.Add(u.Time, coefficients 1.5 u)
                let options = SolveOptions(Tolerance = 1e-5, Observer = observe)
                (past 1.5 nodes).Evolve(weak, 7.0, Stepper.Bdf2 0.005, 1, options) |> ignore

                let rises =
                    [
                        for (before, (_, low)), (after, (_, high)) in Seq.pairwise history do
                            if low < 0.0 && high >= 0.0 then
                                before + (after - before) * low / (low - high)
                    ]

                let start, finish = List.last (List.pairwise rises)

                let drags, lifts =
                    List.unzip
                        [
                            for time, forces in history do
                                if time >= start then
                                    forces
                        ]

                {
                    Figures = [ List.max drags; List.max lifts; 0.1 / (finish - start) ]
                    Imbalance = None
                }
    }

/// Returns a row of the table for each figure of a case, and whether it passes.
let rows (seeds: int) (case: Case) : (string list * bool) list =
    let run (seed: int) =
        let nodes = case.Fill(NodeOptions(Seed = seed))
        let watch = Stopwatch.StartNew()
        let found = case.Solve nodes
        found, nodes.Count, watch.Elapsed.TotalSeconds

    let outcomes, counts, seconds = List.unzip3 (List.map run [ 1..seeds ])
    let imbalances = List.choose _.Imbalance outcomes

    [
        for i, target in List.indexed case.Targets ->
            let figures = [ for found in outcomes -> found.Figures[i] ]
            let worst = List.maxBy (fun figure -> abs (figure - target.Known)) figures
            let lowest, highest = target.Range

            let passes =
                List.forall (fun figure -> figure >= lowest && figure <= highest) figures
                && List.forall (fun share -> share < 1e-6) imbalances

            [
                $"{case.Name}: {target.Label}"
                $"%.5g{target.Known}"
                $"%.5g{worst}"
                $"%.2f{100.0 * abs (worst / target.Known - 1.0)}%%"
                (if imbalances.IsEmpty then
                     "-"
                 else
                     (List.max imbalances).ToString "0e0")
                string (List.max counts)
                $"%.1f{List.average seconds}"
                (if passes then "pass" else "FAIL")
            ],
            passes
    ]

let quick: Case list =
    [
        bracket
        cook "Cook's membrane" (Elasticity.PlaneStress(1.0, 1.0 / 3.0)) 1.0 52.0 23.96
        cook "Cook's membrane, ν = 0.4999" (Elasticity.PlaneStrain(250.0, 0.4999)) 100.0 60.0 7.77
        yield! List.map cylinder [ 0.3; 0.49; 0.4999 ]
        cantilever
        le1
        fv32
    ]

let table: (string list * bool) list =
    let parts =
        [
            for path in arguments do
                if not (path.StartsWith "--") then
                    riser path
        ]

    if Paper.full then
        List.collect (rows 5) (quick @ le10 :: parts @ [ steadyFlow ]) @ rows 1 shedding
    else
        List.collect (rows 1) (quick @ [ steadyFlow ])

printfn
    """# Validation of solids and flow

`dotnet fsi scripts/mechanics.fsx idler_riser.stl > docs/validation.md` writes this page. That script states each case.

Every case is solved by `Method.Weak()`, of degree 2. A result is the worst of five seeds; 2D-2 has one. Solids have evenly spaced nodes,
and the flows have graded ones. The imbalance is the sum of the reactions and the load, as a share of the load. The time is that of
one solution on two cores, without making the nodes.

A solid passes within 1%%, or in space within 2%%, with an imbalance below 1e-6. 2D-1 passes inside its authors' three intervals, and 2D-2
within 2%% of the middles of theirs.
"""

Report.table
    [
        "Case"
        "Reference"
        "RbfGen"
        "Error"
        "Imbalance"
        "Nodes"
        "Seconds"
        "Result"
    ]
    (List.map fst table)

printfn
    """
The cylinder's stress is Lamé's, and the bracket's follows from statics. LE1 and LE10 are from "The Standard NAFEMS Benchmarks" (1990), and the
flows from Schäfer and Turek, "Benchmark computations of laminar flow around a cylinder" (1996). Cook's membrane has its accepted values. The other
references are from quadratic finite elements in scikit-fem; the riser's is extrapolated, and its shape is from trimesh's models.
[Heat](heat.md#accuracy) and [collocation](local.md#accuracy) have their own tables."""

exit (if List.forall snd table then 0 else 1)
