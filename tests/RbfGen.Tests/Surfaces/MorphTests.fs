module RbfGen.Tests.MorphTests

open System
open System.IO
open System.Xml.Linq
open Expecto
open RbfGen
open RbfGen.Tests.Shapes

let private flat (points: PointSet) =
    [|
        for p in points do
            yield! p.ToArray()
    |]

let private mapped (move: Point -> float list) (points: PointSet) = pointsOf [ for p in points -> move p ]

/// A turn about two axes and a shift.
let private rigid (p: Point) =
    let y, z = 0.6 * p.Y - 0.8 * p.Z, 0.8 * p.Y + 0.6 * p.Z
    [ 0.28 * p.X - 0.96 * y + 3.0; 0.96 * p.X + 0.28 * y; z - 1.0 ]

let private morphTo (place: Point -> float list) (handles: PointSet) (options: MorphOptions) =
    Morph.Of(handles, handles |> mapped (fun p -> List.mapi (fun axis x -> x - p[axis]) (place p)), options)

let private cube = Points.halton 3 200

/// Two cubes in each form that VTK writes.
let vtuFiles () =
    [|
        for row in reference "morphs" do
            if row[0].StartsWith "vtu" then
                Convert.FromBase64String row[1]
    |]

let private morph (path: string -> string) (mesh: string) (more: string list) =
    let status, text =
        command ([ "morph"; path mesh; "--out"; path ("moved" + Path.GetExtension mesh) ] @ more)

    Expect.equal status 0 text
    text, MeshFile.Read(path ("moved" + Path.GetExtension mesh))

let private rigidHandles (path: string -> string) =
    let rows =
        [
            for p in Points.halton 3 6 -> List.ofArray (p.ToArray()) @ List.mapi (fun axis x -> x - p[axis]) (rigid p)
        ]

    writeTable (path "moves.csv") "x,y,z,dx,dy,dz" rows
    [ "--handles"; path "moves.csv" ]

[<Tests>]
let tests =
    testList
        "Surfaces.morphs"
        [
            test "the displacements are SciPy's" {
                let sets =
                    [|
                        for field in (reference "morphs").[0].[1..] ->
                            PointSet.FromRows(Array.chunkBySize 3 (numbers field))
                    |]

                let moved = Morph.Of(sets[0], sets[1]).Apply sets[2]
                agree 1e-10 "the moves" (flat sets[3]) (Array.map2 (-) (flat moved) (flat sets[2]))
            }

            for name, handles in
                [
                    "in space", Points.halton 3 20
                    "in a slanted plane", Points.halton 2 20 |> mapped (fun p -> [ p.X; p.Y; 0.3 * p.X + 0.7 * p.Y ])
                    "nearly in a plane", Points.halton 3 20 |> mapped (fun p -> [ p.X; p.Y; 1e-5 * p.Z ])
                    "that are only three", Points.halton 3 3
                ] do
                test $"handles {name} reproduce a rigid motion" {
                    agree 1e-9 "the places" (flat (mapped rigid cube)) (flat ((morphTo rigid handles null).Apply cube))
                }

            test "handles in a plane, on a line or at a point bend the mesh, and do not flatten it" {
                let bent (p: Point) =
                    [ p.X; p.Y; p.Z + 0.05 * sin (3.0 * p.X) ]

                for place in
                    [
                        (fun (p: Point) -> [ p.X; p.Y; 0.0 ])
                        (fun p -> [ p.X; p.Y; 1e-6 * p.Z ])
                        (fun p -> [ p.X; 0.0; 0.0 ])
                        (fun _ -> [ 0.5; 0.5; 0.5 ])
                    ] do
                    let handles = mapped place (Points.halton 3 30)
                    let morph = morphTo bent handles null
                    below 0.1 "the moves" (Errors.largest (flat cube) (flat (morph.Apply cube)))
                    let beside = handles |> mapped (fun p -> [ p.X + 1e-11; p.Y; p.Z ])
                    agree 1e-9 "beside the handles" (flat (mapped bent handles)) (flat (morph.Apply beside))
            }

            test "greedy selection keeps its tolerance with few of many handles, and fixed points stay exactly" {
                let wave (p: Point) =
                    [ p.X; p.Y; p.Z + 0.05 * p.Z * sin (3.0 * p.X) ]

                let handles = Points.halton 2 3000 |> mapped (fun p -> [ p.X; p.Y; 1.0 ])
                let floor = Points.halton 2 3000 |> mapped (fun p -> [ p.X; p.Y; 0.0 ])
                let morph = morphTo wave handles (MorphOptions(Fixed = floor, Tolerance = 1e-4))
                Expect.isLessThan morph.CentreCount 600 "centres"
                let beside = handles |> mapped (fun p -> [ p.X + 1e-12; p.Y; p.Z ])
                below 1e-4 "the misses" (Errors.largest (flat (mapped wave handles)) (flat (morph.Apply beside)))
                Expect.equal (flat (morph.Apply floor)) (flat floor) "the floor"
            }

            test "an OBJ file keeps all but its moved coordinates" {
                inFolder (fun path ->
                    let text (top: string) =
                        $"# caf\u00e9\r\nmtllib a.mtl\r\nv 0 0 0.000 1 0 0\r\nv 1 0 0\r\nv 0 1 0\r\nv  0 0 {top} # top\r\nvt 0 0\r\ng lid\r\nf 1/1 2/1 -1/1\r\nl 3 4"

                    File.WriteAllText(path "a.obj", text "1", Text.Encoding.Latin1)
                    File.WriteAllText(path "moves.csv", "dz;x;y;z;dx;dy\n0,5;0;0;1;0;0\n")

                    morph path "a.obj" [ "--handles"; path "moves.csv"; "--fixed"; "zmin" ]
                    |> ignore

                    Expect.equal (File.ReadAllText(path "moved.obj", Text.Encoding.Latin1)) (text "1.5") "the file"

                    let status, message =
                        command
                            [
                                "morph"
                                path "a.obj"
                                "--handles"
                                path "moves.csv"
                                "--fixed"
                                "z > 0.5"
                                "--out"
                                path "b.obj"
                            ]

                    Expect.equal status 2 message
                    mentions [ "line 2"; "--fixed"; "two different moves" ] message)
            }

            test "STL, PLY and VTK files in every form move rigidly, with no cell inverted" {
                inFolder (fun path ->
                    let files =
                        [
                            yield "a.stl", SurfaceTests.binary SurfaceTests.bracket
                            yield "a.stl", Text.Encoding.UTF8.GetBytes(SurfaceTests.ascii SurfaceTests.bracket)
                            for bytes in ScanTests.plyFiles -> "a.ply", bytes
                            for bytes in vtuFiles () -> "a.vtu", bytes
                        ]

                    for name, bytes in files do
                        File.WriteAllBytes(path name, bytes)
                        let before = MeshFile.Read(path name)
                        let text, after = morph path name (rigidHandles path)
                        mentions [ $"0 of {before.CellCount} cells inverted" ] text
                        agree 1e-6 "the places" (flat (mapped rigid before.Vertices)) (flat after.Vertices)

                        if name = "a.vtu" then
                            let root = XDocument.Load(path "moved.vtu").Root
                            let part = root.Descendants "CellData" |> Seq.collect _.Elements() |> Seq.exactlyOne

                            Expect.equal
                                (VtuArrays(name, root, ReadOnlyMemory()).Numbers part)
                                [| 7; 8 |]
                                "the cell data"
                        elif name = "a.ply" then
                            Expect.equal (Table.Read(path "moved.ply").Column "red") [| 9; 9; 9; 9 |] "the colours")
            }

            test "a displaced boundary that passes through the mesh inverts its cells, and says so" {
                inFolder (fun path ->
                    let wall (x: float) =
                        [
                            for y, z in [ 0, 0; 1, 0; 1, 1; 0, 1 ] -> FormattableString.Invariant $"v {x} {y} {z}"
                        ]

                    File.WriteAllBytes(path "a.vtu", (vtuFiles ())[0])
                    File.WriteAllLines(path "wall.obj", wall 2.0)

                    for x, inverted in [ 1.4, "0 of 2"; 0.6, "1 of 2" ] do
                        File.WriteAllLines(path "pushed.obj", wall x)

                        let text, _ =
                            morph
                                path
                                "a.vtu"
                                [
                                    "--boundary"
                                    path "wall.obj"
                                    "--displaced"
                                    path "pushed.obj"
                                    "--fixed"
                                    "x < 1.5"
                                ]

                        mentions [ inverted + " cells inverted" ] text

                    // The middle of a fan of triangles is dragged past its rim.
                    File.WriteAllLines(
                        path "fan.obj",
                        [
                            "v 0 0 0"
                            "v 1 0 0"
                            "v 0 1 0"
                            "v -1 -1 0"
                            "f 1 2 3"
                            "f 1 3 4"
                            "f 1 4 2"
                        ]
                    )

                    File.WriteAllLines(path "moves.csv", [ "0 0 1 1"; "1 0 0 0"; "0 1 0 0"; "-1 -1 0 0" ])

                    mentions
                        [ "1 of 3 cells inverted"; "number 1" ]
                        (fst (morph path "fan.obj" [ "--handles"; path "moves.csv" ])))
            }

            property 12 "a transfer keeps constants and slopes, or totals and moments" (fun (seed: int) ->
                let random = Random seed
                let dimension = random.Next(1, 4)

                let source, target =
                    randomPoints random dimension 300, randomPoints random dimension (random.Next(40, 500))

                let plane (p: Point) = 2.0 + p.X - 3.0 * p[dimension - 1]
                let onward = FieldTransfer.Consistent(source, target)
                agree 1e-14 "a constant" (target.Map(fun _ -> 1.0)) (onward.Apply(source.Map(fun _ -> 1.0)))

                below
                    0.02
                    "a plane, but where it is extrapolated far"
                    (Errors.rms (target.Map plane) (onward.Apply(source.Map plane)))

                let loads = randomValues random 300 |> Array.map abs

                agree
                    1e-13
                    "the total"
                    [ Array.sum loads ]
                    [ Array.sum (FieldTransfer.Conservative(source, target).Apply loads) ]

                true)

            test "a transfer works between two meshes of one surface, with a gap, noise and repeats" {
                let random = Random 1

                let sheet (gap: float) (count: int) =
                    randomPoints random 3 count
                    |> mapped (fun p -> [ p.X; p.Y; 0.5 * p.X + gap + 1e-7 * p.Z ])

                let source, target = sheet 0.0 2000, sheet 0.003 700
                let twice = source.Subset [ for i in 0..3999 -> i / 2 ]
                let field (p: Point) = sin (3.0 * p.X) * p.Y

                agree
                    0.01
                    "the field"
                    (target.Map field)
                    (FieldTransfer.Consistent(twice, target).Apply(twice.Map field))

                let loads =
                    FieldTransfer.Conservative(target, twice).Apply(target.Map(fun _ -> 1.0))

                agree 1e-12 "the total" [ 700.0 ] [ Array.sum loads ]
                below 3.0 "the largest load" (largest loads)
            }
        ]
