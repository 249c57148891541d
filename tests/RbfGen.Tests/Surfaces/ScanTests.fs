module RbfGen.Tests.ScanTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Tests.Shapes

let private ballVolume = 4.0 * Math.PI / 3.0

let private meshed (spacing: float) (points: float list list) (normals: float list list) =
    let scan =
        Scan.Of(pointsOf points, (if normals.IsEmpty then null else pointsOf normals), spacing)

    scan, scan.Surface()

/// Points and normals on both faces and the rim of a plate of 1 by 1, which is turned about two axes.
let private plate (thickness: float) (count: int) =
    let turned (x, y, z) =
        let y, z = 0.8 * y - 0.6 * z, 0.6 * y + 0.8 * z
        [ 0.96 * x - 0.28 * z; y; 0.28 * x + 0.96 * z ]

    [
        for side in [ 0.0; 1.0 ] do
            let outwards = 2.0 * side - 1.0

            for p in PointSet.Halton(count, 2, 1 + count * int side) do
                turned (p.X, p.Y, side * thickness), turned (0.0, 0.0, outwards)

            for p in Points.halton 2 (int (float count * thickness)) do
                turned (side, p.X, p.Y * thickness), turned (outwards, 0.0, 0.0)
                turned (p.X, side, p.Y * thickness), turned (0.0, outwards, 0.0)
    ]
    |> List.unzip

let private tetrahedron =
    "ply\nformat ascii 1.0\ncomment a # and a \\\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
    + "property uchar red\nelement face 4\nproperty list uchar int vertex_indices\nend_header\n"
    + "0 0 0 9\n1 0 0 9\n0 1 0 9\n0 0 1 9\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 0 3 2\n"

/// That tetrahedron as text, and in binary with either byte first.
let plyFiles =
    let binary (name: string) (order: byte[] -> byte[]) =
        [|
            yield! Text.Encoding.ASCII.GetBytes(tetrahedron.Split("0 0 0 9").[0].Replace("ascii", name))
            for vertex in [ [ 0f; 0f; 0f ]; [ 1f; 0f; 0f ]; [ 0f; 1f; 0f ]; [ 0f; 0f; 1f ] ] do
                for x in vertex do
                    yield! order (BitConverter.GetBytes x)

                9uy
            for face in [ [ 0; 2; 1 ]; [ 0; 1; 3 ]; [ 1; 2; 3 ]; [ 0; 3; 2 ] ] do
                3uy

                for corner in face do
                    yield! order (BitConverter.GetBytes corner)
        |]

    [|
        Text.Encoding.ASCII.GetBytes tetrahedron
        binary "binary_little_endian" id
        binary "binary_big_endian" Array.rev
    |]

[<Tests>]
let tests =
    testList
        "Surfaces.scans"
        [
            slow
            <| test "the bunny's points alone give one closed piece of genus 0, with good angles" {
                inFolder (fun path ->
                    let status, text =
                        command [ "surface"; sharedFile "bunny-5960.ply"; "--out"; path "bunny.ply" ]

                    Expect.equal status 0 text
                    mentions [ "1 closed piece(s), genus 0"; "normals estimated"; "distance of the points" ] text)

                let bunny =
                    Scan.Of(Table.Read(sharedFile "bunny-5960.ply").Points(0, 1, 2)).Surface()

                Expect.equal (characteristic bunny) 2 "a sphere"
                below 0.005 "the thin angles" (thinShare bunny)
            }

            test "a noisy torus with outliers has its volume" {
                let random = Random 1
                let strays = List.init 60 (fun _ -> [ for x in randomValues random 3 -> 2.0 * x ])
                let scan, torus = meshed 0.05 (strays @ onTorus random 0.01 6000) []
                Expect.equal (characteristic torus, List.ofSeq torus.Warnings) (0, []) "a torus"
                agree 0.01 "the volume" [ torusVolume ] [ torus.Volume ]
                agree 0.2 "the noise" [ 0.01 ] [ scan.Noise ]
                Expect.isGreaterThan (scan.Outliers |> Seq.filter (fun row -> row < 60) |> Seq.length) 50 "found"
                Expect.isLessThan scan.Outliers.Count 80 "set aside"
            }

            for name, spoil in
                [
                    "all point upward", (fun (_: Random) (_: float list) -> [ 0.0; 0.0; 1.0 ])
                    "are turned to the upper side", (fun _ normal -> List.map ((*) (float (sign normal[2]))) normal)
                    "have any sign", (fun random normal -> List.map ((*) (random.NextDouble() - 0.5)) normal)
                    "are partly missing", (fun random normal -> List.map ((*) (float (random.Next 2))) normal)
                ] do
                test $"a sphere whose normals {name} has its volume" {
                    let random = Random 2
                    let points = onSphere random 1500
                    let _, ball = meshed 0.06 points (List.map (spoil random) points)
                    agree 0.004 "the volume" [ ballVolume ] [ ball.Volume ]
                }

            test "a sphere within another is a cavity, and one beside it is a solid" {
                let random = Random 3

                let ball (shift: float) (radius: float) (count: int) =
                    [
                        for p in onSphere random count -> [ shift + radius * p[0]; radius * p[1]; radius * p[2] ]
                    ]

                let _, all =
                    meshed 0.07 (ball 0.0 1.0 1500 @ ball 0.0 0.5 500 @ ball 2.2 0.7 800) []

                agree 0.01 "the volume" [ ballVolume * (1.0 - 0.125 + 0.343) ] [ all.Volume ]
            }

            test "a plate that is too thin for its points is refused with the cure" {
                let points, normals = plate 0.004 2000
                rejects [ "thin wall, 0.004 thick"; "--open" ] (fun () -> meshed 0.03 points normals)
                rejects [ "too thin"; "--open" ] (fun () -> meshed 0.03 points [])

                let sheet =
                    Scan.Of(pointsOf points, spacing = 0.02).Surface(SurfaceOptions(Open = true))

                Expect.equal (sheet.IsOpen, sheet.Mesh.PieceCount) (true, 1) "one sheet"
                agree 0.1 "the area" [ 1.0 ] [ sheet.Area ]
            }

            long
            <| test "a thin plate with enough points comes out whole" {
                let points, normals = plate 0.02 8000

                for given in [ pointsOf normals; null ] do
                    let whole = Scan.Of(pointsOf points, given).Surface()
                    Expect.equal (characteristic whole) 2 "one piece, with no holes"
                    agree 0.05 "the volume" [ 0.02 ] [ whole.Volume ]
            }

            test "a cap stays open, or is closed with a warning" {
                let cap = onSphere (Random 4) 3000 |> List.filter (fun p -> p[2] > -0.3)
                let scan, closed = meshed 0.06 cap []
                mentions [ "no point near it"; "--open" ] (String.Join(" ", closed.Warnings))
                let bowl = scan.Surface(SurfaceOptions(Open = true))
                agree 0.05 "the area" [ Math.Tau * 1.3 ] [ bowl.Area ]
                Expect.isNonEmpty (bowl.ToDomain().Fill(0.15).On "boundary") "its edge"
            }

            slow
            <| test "a scan in any format goes on to heat" {
                inFolder (fun path ->
                    let points = onSphere (Random 5) 800

                    File.WriteAllLines(
                        path "scan.obj",
                        [ for p in points -> FormattableString.Invariant $"v {p[0]} {p[1]} {p[2]}" ]
                    )

                    writeTable (path "scan.xyz") "" [ for p in points -> p @ [ 200.0; 30.0; 10.0 ] ]
                    writeTable (path "bright.xyz") "" [ for p in points -> p @ [ 0.5 ] ]

                    for scan, form in [ "scan.obj", "ascii"; "scan.xyz", "big-endian"; "bright.xyz", "little-endian" ] do
                        let status, text =
                            command
                                [
                                    "surface"
                                    path scan
                                    "--spacing"
                                    "0.1"
                                    "--ply"
                                    form
                                    "--out"
                                    path "ball.ply"
                                ]

                        Expect.equal status 0 text

                        agree
                            0.01
                            "the centre's depth"
                            [ -1.0 ]
                            [ Domain.FromPly(path "ball.ply").SignedDistance(Point(0.0, 0.0, 0.0)) ]

                    // A ball with a unit source and a cold surface has 1/6 at its centre.
                    let status, text =
                        command
                            [
                                "heat"
                                path "ball.ply"
                                "--conductivity"
                                "1"
                                "--source"
                                "1"
                                "--fixed"
                                "all: 0"
                                "--count"
                                "1500"
                                "--out"
                                path "heat.csv"
                            ]

                    Expect.equal status 0 text

                    agree
                        0.03
                        "the peak"
                        [ 1.0 / 6.0 ]
                        [ Array.max (Table.Read(path "heat.csv").Column "temperature") ])
            }

            test "PLY is read in its three forms, and its damage is named" {
                inFolder (fun path ->
                    let file = path "a.ply"

                    for bytes in plyFiles do
                        File.WriteAllBytes(file, bytes)
                        let table = Table.Read file

                        Expect.equal
                            (table.Column "y", table.Column "red")
                            ([| 0; 0; 1; 0 |], [| 9; 9; 9; 9 |])
                            "the columns"

                        agree 1e-12 "the depth" [ -0.1 ] [ Domain.FromPly(file).SignedDistance(Point(0.1, 0.2, 0.2)) ]
                        File.WriteAllBytes(file, bytes[.. bytes.Length - 9])
                        refuses<InvalidDataException> [ "a.ply"; "cut short" ] (fun () -> Table.Read file)

                    for old, replaced, parts in
                        [
                            "1 0 0 9", "1 0 9", [ "line 13"; "missing" ]
                            "3 0 3 2", "3 0 3 4", [ "face 4"; "not one of the 4" ]
                            "vertex 4", "vertex 2000000000", [ "cut short" ]
                            "face 4", "face 3", [ "more data" ]
                            "float z", "real z", [ "line 7"; "property" ]
                        ] do
                        File.WriteAllText(file, tetrahedron.Replace(old, replaced))
                        refuses<InvalidDataException> parts (fun () -> Table.Read file))
            }
        ]
