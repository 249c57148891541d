/// Holds the manual's table of methods to what they declare, and both to what really runs.
module RbfGen.Tests.CapabilityTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Notation
open RbfGen.Tests.Cases

let private box2 = square.Fill 0.1
let private sphere = Domain.Sphere().FillCount 300
let private skin = lazy (Domain.Ball([| 0.0; 0.0; 0.0 |], 1.0).Surface().Fill 0.2)

/// The arguments with which each method is run, where those of the catalogue do not suit these nodes.
let private runnable (name: string) (usual: Method) =
    match name with
    | "Consistent" -> Method.Consistent(Wendland(2.0, 4), 3)
    | "Schwarz" -> Method.Schwarz(Method.RbfFd(), [| 2; 1 |])
    | "Lattice" -> Method.Lattice 0.1
    | _ -> usual

let private held (op: Op) =
    Problem(box2).Interior(op).Boundary("wall", value)

let private bump (p: Point) =
    sin (Math.PI * p.X) * sin (Math.PI * p.Y)

let private a, b = Op.Field "a", Op.Field "b"

/// Each column of the table, with a problem that needs it. A run gives the relative error against a closed form.
let private columns: (string * Features * (Method -> float)) list =
    [
        "Time",
        Features.Time,
        fun method ->
            let run = (held (dt - lap)).Initial(bump).Evolve(method, 0.05, Stepper.Bdf2 0.0025)
            run.Final.At(0.5, 0.5) / exp (-0.1 * Math.PI * Math.PI) - 1.0

        "Modes",
        Features.Modes,
        (fun method -> (held -lap).Modes(method, 1).[0].Eigenvalue / (2.0 * Math.PI * Math.PI) - 1.0)

        "Nonlinear",
        Features.Nonlinear,
        (fun method -> errorOf swellAt ((held (lap - Op.Product(value, value))).Manufactured(swell).Solve method))

        "Systems",
        Features.Systems,
        fun method ->
            let problem =
                Problem(box2).Interior(lap * a - b).Interior(lap * b).Boundary("wall", a).Boundary("wall", b)

            errorOf swellAt (problem.Manufactured(swell, "a").Manufactured(swell, "b").Solve(method).["a"])

        "Free level",
        Features.FreeLevel,
        fun method ->
            let u =
                Problem(box2).Interior(lap, 2.0).Boundary("wall", dn, fun p -> 2.0 * p.X * p.Normal.X).Solve method

            u.At(1.0, 0.5) - u.At(0.0, 0.5) - 1.0

        // The series of the square's Green's function gives 0.0701 there.
        "Point sources",
        Features.PointSources,
        (fun method ->
            (held -lap).PointSource([| 0.5; 0.5 |], 1.0).Solve(method).At(0.25, 0.25)
            - 0.0701)

        // Halves with the conductivities 1 and 3 share the drop as 3 to 1.
        "Materials",
        Features.Materials,
        fun method ->
            let body = square.WithMaterial("right", square.Moved(0.5, 0.0)).Fill 0.1

            let layers =
                Problem(body).Interior(Op.Diffusion(1.0, struct ("right", 3.0))).Boundary("wall", Op.Flux)

            layers.Boundary("xmin", value).Boundary("xmax", value, 1.0).Solve(method).At(0.5, 0.5)
            - 0.75

        "Axis",
        Features.Axisymmetry,
        fun method ->
            let rod =
                Problem(box2).Axisymmetric().Interior(-lap, 4.0).Boundary("wall", dn).Boundary("xmax", value)

            rod.Solve(method).At(0.0, 0.5) - 1.0

        // A free plate that is heated evenly grows by its expansion times the rise.
        "Any solid",
        Features.GeneralSolids,
        fun method ->
            let plate = Elasticity.PlaneStress(1.0, 0.3).WithExpansion(0.5).Heated(fun _ -> 4.0)

            Problem(box2).Interior(plate.Equilibrium).Boundary("wall", plate.Traction).Solve(method).["ux"].At(1.0, 0.5)
            - 1.0

        "Flat", Features.Flat, (fun method -> errorOf swellAt ((held lap).Manufactured(swell).Solve method))

        "Periodic",
        Features.Periodic,
        fun method ->
            Problem(square.Periodic(0).Fill 0.1).Interior(lap, -8.0).Boundary("wall", value).Solve(method).At(0.3, 0.5)
            - 1.0

        "Sphere",
        Features.Sphere,
        (fun method -> errorOf _.Z (Problem(sphere).Interior(value - lap, fun p -> 3.0 * p.Z).Solve method))

        "Surface",
        Features.Surface,
        (fun method -> errorOf _.Z (Problem(skin.Value).Interior(value - lap, fun p -> 3.0 * p.Z).Solve method))

        "Matrix",
        Features.Matrix,
        fun method ->
            let struct (matrix, right) = (held lap).Assemble method
            float (matrix.RowCount - right.Length)
    ]

/// Galerkin's method hands the sphere to another, whose declaration counts there.
let private declares (method: Method) (feature: Features) =
    let working =
        if feature = Features.Sphere then
            method.In sphere.Space
        else
            method

    working.Capabilities.Features.HasFlag feature

let private row (name: string) (method: Method) =
    let listed (numbers: int[]) =
        if isNull numbers then "any" else String.Join(", ", numbers)

    let mark feature =
        if declares method feature then "yes" else "no"

    [
        $"`{name}`"
        for _, feature, _ in columns do
            mark feature
        mark Features.Ranks
        listed method.Capabilities.Orders
        listed method.Capabilities.Dimensions
    ]

[<Tests>]
let tests =
    testList
        "Pde.capabilities"
        [
            test "the manual's table is what the methods declare" {
                let header =
                    [
                        "Method"
                        yield! List.map (fun (title, _, _) -> title) columns
                        "Ranks"
                        "Orders"
                        "Dimensions"
                    ]

                let rows = [ for struct (name, method) in Suitability.Catalogue -> row name method ]

                let lines =
                    [
                        for cells in header :: List.map (fun _ -> "---") header :: rows ->
                            "| " + String.concat " | " cells + " |"
                    ]

                mentions [ String.concat "\n" lines ] (File.ReadAllText(Path.Combine(root, "docs", "methods.md")))
            }

            test "the catalogue has every factory" {
                let factories =
                    [
                        for each in typeof<Method>.GetMethods() do
                            if each.IsStatic then
                                each.Name
                    ]

                let listed = [ for struct (name, _) in Suitability.Catalogue -> name ]
                Expect.equal (Set factories) (Set("Collocation" :: listed)) "the names"
            }

            for struct (name, usual) in Suitability.Catalogue do
                let method = runnable name usual

                for title, feature, run in columns do
                    if declares method feature then
                        slow
                        <| test $"{name} does what it declares: {title}" { below 0.05 "the error" (abs (run method)) }
                    else
                        test $"{name} refuses what it does not declare, and names others: {title}" {
                            rejects [ "The method of"; "Use Method." ] (fun () -> run method)
                        }
        ]
