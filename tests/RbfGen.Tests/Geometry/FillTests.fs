module RbfGen.Tests.FillTests

open System
open System.IO
open Expecto
open RbfGen

let private pi = Math.PI

let private cube dimension low high =
    Domain.Box(Array.create dimension low, Array.create dimension high)

let private ball dimension radius =
    Domain.Ball(Array.zeroCreate dimension, radius)

let private plate =
    (cube 2 0.0 1.0).Named "wall" - Domain.Ball([| 0.5; 0.5 |], 0.2).Named "hole"

let private integral (weights: float[]) (f: Point -> float) (nodes: NodeSet) =
    Array.sum (Array.map2 (*) weights (Points.map f nodes.Points))

let private gearRadius t =
    1.0 + tanh (10.0 * sin (12.0 * t)) / 10.0

let private round (f: float -> float) =
    Seq.sum (seq { for i in 0..99999 -> f (2e-5 * pi * float i) }) * 2e-5 * pi

/// The name, the shape, a spacing, the volume, the area, and the least separation.
let private shapes: (string * Lazy<Domain> * float * float * float * float) list =
    let height = sqrt 0.75

    let bored =
        ball 3 1.0 * Domain.Box([| -2; -2; 0 |], [| 2; 2; 2 |])
        - Domain.Cylinder([| 0; 0; -1 |], [| 0; 0; 2 |], 0.5)

    let stepped =
        cube 3 0.0 1.0
        + Domain.Box([| 1; 0; 0 |], [| 2; 1; 0.5 |])
        + Domain.Box([| 0.5; 0; 0 |], [| 1.5; 1; 0.5 |])
        - Domain.Cylinder([| 0.5; 0.5; 0 |], [| 0.5; 0.5; 1 |], 0.25)

    let torus () =
        Domain.LevelSet(
            (fun p -> (Double.Hypot(p.X, p.Y) - 1.0) ** 2.0 + p.Z * p.Z - 0.16),
            [| -1.5; -1.5; -0.5 |],
            [| 1.5; 1.5; 0.5 |],
            16
        )

    [
        "a plate with a hole", lazy plate, 0.03, 1.0 - 0.04 * pi, 4.0 + 0.4 * pi, 0.5
        "an L",
        lazy Domain.Polygon(array2D [ [ 0.0; 0.0 ]; [ 0; 2 ]; [ 1; 2 ]; [ 1; 1 ]; [ 2; 1 ]; [ 2; 0 ] ]),
        0.07,
        3.0,
        8.0,
        0.5
        "a gear",
        lazy Domain.Curve(fun t -> Point(gearRadius t * cos t, gearRadius t * sin t)),
        0.04,
        round (fun t -> gearRadius t ** 2.0 / 2.0),
        round (fun t -> Double.Hypot(gearRadius t, 12.0 * cos (12.0 * t) / cosh (10.0 * sin (12.0 * t)) ** 2.0)),
        0.5
        "a shell's octant",
        lazy ((ball 3 1.0 - ball 3 0.25) * cube 3 0.0 2.0),
        0.07,
        pi / 6.0 * 63.0 / 64.0,
        pi / 2.0 * 17.0 / 16.0 + 0.75 * pi * 15.0 / 16.0,
        0.5
        "a bored hemisphere", lazy bored, 0.09, 2.0 * pi / 3.0 * height ** 3.0, 3.0 * pi * height + 0.75 * pi, 0.5
        "boxes that share faces", lazy stepped, 0.11, 1.5 - pi / 16.0, 9.0 + 3.0 * pi / 8.0, 0.5
        "a torus as a level set", lazy (torus ()), 0.16, 0.32 * pi * pi, 1.6 * pi * pi, 0.5
        "the machined part", lazy Domain.FromStl(sharedFile "idler_riser.stl"), 0.08, 1.48780, 18.1355, 0.4
        "the tray", lazy Domain.FromStl(sharedFile "1002_tray_bottom.stl.gz"), 3.0, 347866.0, 224415.0, 0.4
    ]

/// The promises of Fill, measured without its own quality report: by the k-d tree, on random points.
let private check (domain: Domain) (spacing: Point -> float) (separation: float) (nodes: NodeSet) =
    let tree, points, random = KdTree nodes.Points, nodes.Points, Random 1

    let distance (a: Point) (b: Point) =
        sqrt (Array.sum (Array.map2 (fun x y -> (x - y) * (x - y)) (a.ToArray()) (b.ToArray())))

    let nearest = tree.Nearest(points, 6)
    Expect.all points domain.Contains "no node is outside"

    below
        1e-5
        "the boundary nodes' distance from it"
        (largest
            [
                for i in 0 .. nodes.BoundaryCount - 1 -> domain.SignedDistance points[i] / spacing points[i]
            ])

    let closest =
        Seq.min (
            seq {
                for i in 0 .. nodes.Count - 1 do
                    for k in 1..5 -> distance points[i] points[nearest[i, k]] / spacing points[i]
            }
        )

    Expect.isGreaterThanOrEqual closest separation "the separation"

    let probes =
        Points.ofRows
            [
                for _ in 1..30000 ->
                    let near = points[random.Next nodes.Count] in

                    near.ToArray()
                    |> Array.map (fun x -> x + 3.0 * spacing near * (random.NextDouble() - 0.5))
            ]
        |> Points.filter domain.Contains

    let found, quality = tree.Nearest(probes, 1), nodes.Quality()

    let widest =
        largest
            [
                for i in 0 .. probes.Count - 1 -> distance probes[i] points[found[i, 0]] / spacing probes[i]
            ]

    below 1.2 "the widest gap" (max widest quality.FillRatio)
    below (1.08 * quality.FillRatio) "the probes' gap against the report's" widest
    agree 0.1 "the report's separation" [ closest ] [ quality.SeparationRatio ]

/// Marks a test of one of the shapes that take long to fill. Simpler ones take the same paths in the usual command.
let private ifCostly (mark: Test -> Test) (name: string) =
    let costly =
        [
            "a bored hemisphere"
            "a shell's octant"
            "a torus as a level set"
            "the machined part"
            "the tray"
        ]

    if List.contains name costly then mark else id

[<Tests>]
let tests =
    testList
        "Geometry.nodes"
        [
            for name, shape, spacing, _, _, separation in List.take 6 shapes do
                ifCostly long name
                <| test $"{name}, in tiles" {
                    let tiles, graded =
                        NodeOptions(Generator = NodeGenerator.Tiles),
                        fun (p: Point) -> spacing * (0.5 + 0.3 * p.X * p.X)

                    check shape.Value (fun _ -> 0.6 * spacing) separation (shape.Value.Fill(0.6 * spacing, tiles))

                    if shape.Value.Dimension = 2 then
                        check shape.Value graded separation (shape.Value.Fill(graded, tiles))
                }

            for name, shape, spacing, volume, area, separation in shapes do
                let measure (nodes: NodeSet) =
                    agree 0.005 "the volume" [ volume ] [ Array.sum (nodes.Weights()) ]
                    agree 0.005 "the area" [ area ] [ Array.sum (nodes.BoundaryWeights()) ]
                    Expect.isGreaterThanOrEqual (Array.min (nodes.Weights())) 0.0 "no weight is negative"

                ifCostly slow name
                <| test $"{name}, in place and turned far from the origin" {
                    let dimension = shape.Value.Dimension

                    for domain in
                        [
                            shape.Value
                            shape.Value
                                .Turned(37.0, (if dimension = 3 then [| 1.0; 2.0; 3.0 |] else null))
                                .Moved(Array.create dimension 1e6)
                        ] do
                        let nodes = domain.Fill spacing
                        check domain (fun _ -> spacing) separation nodes
                        measure nodes
                }

                ifCostly long name
                <| test $"{name}, with a spacing that varies 1 to 20" {
                    let domain = shape.Value
                    let spot = domain.Fill(spacing).Points[0].ToArray()

                    let away (p: Point) =
                        sqrt (Array.sum (Array.map2 (fun x y -> (x - y) * (x - y)) (p.ToArray()) spot))

                    let varying (p: Point) =
                        min spacing (spacing / 20.0 + 0.25 * away p)

                    let nodes = domain.Fill(Func<Point, float> varying)
                    check domain varying separation nodes
                    measure nodes
                }

            test "a ball's volume and area in one to four dimensions" {
                for dimension, spacing, volume, area in
                    [
                        1, 0.1, 2.0, 2.0
                        2, 0.1, pi, 2.0 * pi
                        3, 0.15, 4.0 * pi / 3.0, 4.0 * pi
                        4, 0.4, pi * pi / 2.0, 2.0 * pi * pi
                    ] do
                    let nodes = (ball dimension 1.0).Fill spacing
                    agree 1e-4 $"the volume in {dimension}-D" [ volume ] [ Array.sum (nodes.Weights()) ]
                    agree 1e-4 $"the area in {dimension}-D" [ area ] [ Array.sum (nodes.BoundaryWeights()) ]

                    below
                        1e-12
                        "the normals"
                        (largest
                            [
                                for i in 0 .. nodes.BoundaryCount - 1 ->
                                    Errors.largest (nodes.Points[i].ToArray()) (nodes.Normals[i].ToArray())
                            ])
            }

            test "the weights integrate a field and a flux" {
                let nodes = (cube 3 0.0 1.0).Fill 0.07

                agree
                    1e-4
                    "a field"
                    [ (exp 1.0 - 1.0) * (1.0 - cos 3.0) / 3.0 * sin 2.0 / 2.0 ]
                    [
                        integral (nodes.Weights()) (fun p -> exp p.X * sin (3.0 * p.Y) * cos (2.0 * p.Z)) nodes
                    ]

                agree
                    1e-4
                    "a face"
                    [ exp 1.0 * (1.0 - cos 3.0) / 3.0 ]
                    [
                        integral (nodes.BoundaryWeights "xmax") (fun p -> exp p.X * sin (3.0 * p.Y)) nodes
                    ]

                let holed = plate.Fill 0.02
                let weights, normals = holed.BoundaryWeights "hole", holed.NormalsOn "hole"

                agree
                    1e-6
                    "the flux of x into the hole"
                    [ -0.04 * pi ]
                    [
                        holed.On "hole"
                        |> Array.mapi (fun k i -> weights[i] * holed.Points[i].X * normals[k].X)
                        |> Array.sum
                    ]
            }

            test "corners and edges are nodes with every name that meets there, and names survive each operation" {
                let inlet =
                    (cube 2 0.0 1.0).Named("wall").Named("inlet", fun p -> p.X = 0.0 && p.Y > 0.5)

                let nodes =
                    (inlet - (ball 2 0.3).Moved(1.0, 1.0).Named "notch").Scaled(2.0).Turned(90.0).Fill 0.1

                let namesAt x y =
                    nodes.NamesOf(Seq.findIndex (fun (p: Point) -> Double.Hypot(p.X - x, p.Y - y) < 1e-7) nodes.Points)
                    |> Set.ofArray

                Expect.equal
                    (namesAt 0.0 0.0)
                    (set [ "wall"; "xmin"; "ymin"; "wall.xmin"; "wall.ymin" ])
                    "a corner of the box"

                Expect.equal
                    (namesAt -1.4 2.0)
                    (set [ "wall"; "xmax"; "wall.xmax"; "notch" ])
                    "a corner that the notch makes"

                Expect.all
                    (nodes.On "inlet")
                    (fun i -> abs nodes.Points[i].Y < 1e-12 && nodes.Points[i].X < -0.99)
                    "the inlet moved with the box"

                below 1e-12 "a part's own normals" (largest [ for n in nodes.NormalsOn "xmin" -> n.Y + 1.0 ])
                rejects [ "'outlet'"; "inlet" ] (fun () -> nodes.On "outlet")
                let solid = (cube 3 0.0 1.0).Fill 0.25

                Expect.equal
                    (solid.BoundaryCount, (solid.On "zmax").Length)
                    (98, 25)
                    "a regular surface, whose faces include their edges"

                let frame =
                    Domain
                        .Polygon(
                            array2D [ [ 0.0; 0.0 ]; [ 4; 0 ]; [ 4; 4 ]; [ 0; 4 ]; [ 0; 0 ] ],
                            array2D [ [ 1.0; 1.0 ]; [ 2; 1 ]; [ 1; 2 ] ]
                        )
                        .Fill
                        0.25

                Expect.equal [ for n in frame.NormalsOn "hole0.edge0" -> n.Y ] (List.replicate 5 1.0) "a hole's edge"
                let line = (cube 1 0.0 1.0).Fill 0.1

                Expect.equal
                    [ for name in [ "xmin"; "xmax" ] -> (line.NormalsOn name).[0].X ]
                    [ -1.0; 1.0 ]
                    "an interval"
            }

            test "the other generators, jitter, counts and ghosts" {
                for domain, spacing in [ plate, 0.03; ball 3 1.0, 0.15 ] do
                    check
                        domain
                        (fun _ -> spacing)
                        0.5
                        (domain.Fill(spacing, NodeOptions(Generator = NodeGenerator.Octree)))

                    for generator in [ NodeGenerator.Grid; NodeGenerator.Halton; NodeGenerator.Sobol ] do
                        let nodes =
                            domain.Fill(spacing, NodeOptions(Generator = generator, Jitter = 0.3, Ghosts = true))

                        Expect.all nodes.Points domain.Contains "no node is outside"

                        Expect.equal
                            [ for ghost in nodes.Ghosts -> domain.Contains ghost ]
                            (List.replicate nodes.BoundaryCount false)
                            "a ghost outside each boundary node"

                        agree 0.15 "the count" [ float (domain.Fill spacing).Count ] [ float nodes.Count ]

                    agree 0.02 "a count that is asked for" [ 3000.0 ] [ float (domain.FillCount 3000).Count ]

                Expect.equal
                    ((cube 4 0.0 1.0).Fill(0.25, NodeOptions(Generator = NodeGenerator.Grid))).Count
                    625
                    "a grid in 4-D"

                Expect.equal
                    (PointSet.Sobol(1, 8, 1000).[0].ToArray())
                    [|
                        0.2197265625
                        0.0966796875
                        0.5185546875
                        0.6767578125
                        0.2802734375
                        0.9072265625
                        0.0458984375
                        0.8994140625
                    |]
                    "SciPy's point 1000"
            }

            testSequenced (
                test "a seed gives the same nodes and weights on any number of threads" {
                    let all threads seed =
                        withThreads threads (fun () ->
                            let nodes = plate.Fill((fun p -> 0.02 + 0.03 * p.X), NodeOptions(Seed = seed))
                            Points.map _.X nodes.Points, nodes.Weights())

                    Expect.equal (all 1 5) (all 4 5) "the same seed"
                    Expect.notEqual (all 1 5) (all 1 6) "another seed"
                }
            )

            test "a spacing that is too fine for the memory, or too coarse for a wall, is reported" {
                let sheet = Domain.Box([| 0; 0; 0 |], [| 1; 1; 0.02 |])

                refuses<InsufficientMemoryException> [ "e+12 nodes"; "larger spacing" ] (fun () ->
                    (ball 3 1.0).Fill 1e-4)

                rejects [ "wall 0.02 thick"; "0.01 or less" ] (fun () -> sheet.Fill 0.1)
                mentions [ "wall 0.02 thick" ] (Seq.exactlyOne (sheet.Fill 0.03).Warnings)
                rejects [ "spacing is -1" ] (fun () -> plate.Fill(fun _ -> -1.0))
            }

            test "nodes are saved, and read again as the user's own" {
                inFolder (fun path ->
                    let nodes =
                        (plate.Named("=a<b", fun p -> p.X > 0.9)).Fill(0.05, NodeOptions(Ghosts = true))

                    nodes.Save(path "nodes.csv")
                    let again = NodeSet.Read(path "nodes.csv", plate)

                    Expect.equal
                        (Points.map _.Y again.Points, again.On "=a<b", List.ofSeq again.Names)
                        (Points.map _.Y nodes.Points, nodes.On "=a<b", List.ofSeq nodes.Names)
                        "points and names"

                    agree 1e-15 "normals" (Points.map _.X nodes.Normals) (Points.map _.X again.Normals)
                    agree 1e-6 "weights" [ 1.0 - 0.04 * pi ] [ Array.sum (again.Weights()) ]
                    File.WriteAllText(path "bad.csv", "x;y;nx;ny;label\n0;0;;;\n1;0;0;0;wall\n")

                    refuses<InvalidDataException> [ "bad.csv, line 3"; "no normal" ] (fun () ->
                        NodeSet.Read(path "bad.csv"))


                    for label in [ "wall"; "" ] do
                        File.WriteAllText(path "units.csv", $"x,y,nx,ny,label\nm,m,-,-,\n0,0,0,0,\n1,0,2,0,{label}\n")
                        Expect.equal (NodeSet.Read(path "units.csv").Normals[0].X) 1.0 "under a row of units"

                    File.WriteAllText(path "bare.csv", "0,0,0,0\n1,0,1,0\n")
                    refuses<InvalidDataException> [ "bare.csv"; "no header" ] (fun () -> NodeSet.Read(path "bare.csv"))
                    nodes.Save(path "nodes.vtu")
                    VtkXml.WriteSeries(path "all.pvd", [| struct (0.5, path "nodes.vtu") |])

                    let arrays =
                        Xml.Linq.XDocument.Load(path "nodes.vtu").Descendants(Xml.Linq.XName.Get "DataArray")

                    let mask =
                        Convert.FromBase64String(
                            (arrays
                             |> Seq.find (fun each -> each.Attribute(Xml.Linq.XName.Get "Name").Value = "on =a<b"))
                                .Value
                        )

                    Expect.equal
                        [|
                            for i in 0 .. nodes.Count + nodes.Ghosts.Count - 1 do
                                if BitConverter.ToDouble(mask, 8 + 8 * i) = 1.0 then
                                    i
                        |]
                        (nodes.On "=a<b")
                        "the mask"

                    mentions [ "timestep=\"0.5\" file=\"nodes.vtu\"" ] (File.ReadAllText(path "all.pvd")))
            }
        ]
