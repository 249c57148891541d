module RbfGen.Tests.HeatTests

open System
open System.IO
open System.Text.RegularExpressions
open Expecto
open RbfGen

let private run (arguments: string list) = command ("heat" :: arguments)

let figure (label: string) (text: string) =
    number (Regex.Match(text, Regex.Escape label + @"(-?[\d.Ee+-]+)").Groups[1].Value)

/// A bar 2 long and 1 by 1 across, from some x on. Its ends are groups.
let writeBar (file: string) (start: float) =
    let corners =
        [
            for i in 0..7 -> $"v {start + float (2 * (i &&& 1))} {i >>> 1 &&& 1} {i >>> 2}"
        ]

    let sides = [ "f 1 2 4 3"; "f 5 6 8 7"; "f 1 2 6 5"; "f 3 4 8 7" ]
    File.WriteAllLines(file, corners @ sides @ [ "g cold end"; "f 1 3 7 5"; "g insulated"; "f 2 4 8 6" ])

let private withBar (work: (string -> string) -> string list -> unit) =
    inFolder (fun path ->
        writeBar (path "bar.obj") 0.0
        work path [ path "bar.obj"; "--spacing"; "0.2"; "--out"; path "t.csv" ])

[<Tests>]
let tests =
    testList
        "Cli.heat"
        [
            test "a sharp edge is not a wall, and the temperature stays between the given ones beside it" {
                inFolder (fun path ->
                    let corners = [ "v 0 0 0"; "v 1 0 0"; "v 0 1 0"; "v 0 0 1" ]
                    File.WriteAllLines(path "t.obj", corners @ [ "f 1 3 2"; "f 1 2 4"; "f 1 4 3"; "f 2 3 4" ])
                    let conditions = [ "--fixed"; "xmin: 100"; "--convection"; "all: 25 20" ]

                    let status, text =
                        run ([ path "t.obj"; "--spacing"; "0.05"; "--out"; path "t.csv" ] @ conditions)

                    Expect.equal status 0 text
                    let temperature = Table.Read(path "t.csv").Column "temperature"
                    Expect.all temperature (fun each -> each > 19.0 && each < 100.01) text)
            }

            test "a bar with a source, a flux and convection has the closed form's temperature and balance" {
                withBar (fun path common ->
                    File.WriteAllText(
                        path "bar.txt",
                        "\uFEFF# a bar\r\nConductivity = 4\r\n\r\nflux x < 0.5 and nx < -0.9: 10 # in\r\n"
                    )

                    let status, text =
                        run (
                            common
                            @ [
                                "--conditions"
                                path "bar.txt"
                                "--source"
                                "3"
                                "--convection"
                                "xmax: 2 -5"
                            ]
                        )

                    Expect.equal status 0 text
                    let table = Table.Read(path "t.csv")

                    agree
                        1e-7
                        "the temperature"
                        [ for x in table.Column "x" -> 3.0 + 2.5 * (2.0 - x) + 0.375 * (4.0 - x * x) ]
                        (table.Column "temperature")

                    agree
                        1e-4
                        "the balance"
                        [ 6.0; 10.0; -16.0; 0.0 ]
                        [
                            for label in [ "source: "; "nx < -0.9: "; "xmax: "; "imbalance: " ] -> figure label text
                        ])
            }

            test "a later region overrides an earlier one, and fixed ends conduct" {
                withBar (fun _ common ->
                    let _, text =
                        run (
                            common
                            @ [
                                "--flux"
                                "nx > 0.9: 7"
                                "--flux"
                                "all: 0"
                                "--fixed"
                                "xmin: 0"
                                "--fixed"
                                "x > 1.9 & nx > 0.9 & z < 9: 100"
                            ]
                        )

                    mentions [ "--flux: the region 'nx > 0.9' holds no node" ] text

                    let _, text =
                        run (common @ [ "--fixed"; "xmin: 0"; "--flux"; "all: 0"; "--fixed"; "xmax: 100" ])

                    agree 1e-4 "the heat" [ -50.0; 50.0 ] [ figure "xmin: " text; figure "xmax: " text ])
            }

            test "bad settings are named" {
                withBar (fun path common ->
                    File.WriteAllText(path "bad.txt", "source 1\nfixed zmin: 2,5\n")

                    for flags, parts in
                        [
                            [ "--conditions"; path "bad.txt" ], [ "bad.txt, line 2"; "decimal points" ]
                            [ "--fixed"; "top: 1" ], [ "--fixed"; "'top' is no region" ]
                            [ "--conductivity"; "-1" ], [ "conductivity"; "positive" ]
                            [ "--flux"; "xmin: 1" ], [ "imbalance" ]
                        ] do
                        let status, text = run (common @ flags)
                        Expect.equal (status, File.Exists(path "t.csv")) (2, false) text
                        mentions parts text)
            }

            test "an empty file of conditions is refused" {
                withBar (fun path common ->
                    File.WriteAllText(path "none.txt", "# nothing\n")
                    mentions [ "none.txt"; "no setting" ] (snd (run (common @ [ "--conditions"; path "none.txt" ]))))
            }

            slow
            <| test "the thin tray is solved at a spacing far above its thickness, as at a fine one" {
                inFolder (fun path ->
                    let heat (spacing: string) =
                        let ends = [ "--fixed"; "xmin: 100"; "--fixed"; "xmax: 0"; "--out"; path "t.csv" ]

                        let status, text =
                            run ([ sharedFile "1002_tray_bottom.stl.gz"; "--spacing"; spacing ] @ ends)

                        Expect.equal status 0 text
                        figure "xmin: " text

                    agree 0.01 "the heat" [ heat "4" ] [ heat "10" ])
            }

            slow
            <| test "the riser conducts what finite elements give, and --accuracy gets there from few nodes" {
                inFolder (fun path ->
                    for flags in [ []; [ "--spacing"; "0.12"; "--accuracy"; "1%" ] ] do
                        let ends = [ "--fixed"; "ymin: 100"; "--fixed"; "zmax: 0"; "--out"; path "t.csv" ]
                        let _, text = run (sharedFile "idler_riser.stl" :: ends @ flags)
                        agree 0.01 text [ 39.3 ] [ figure "ymin: " text ]
                        below 39.3e-6 text (abs (figure "imbalance: " text)))
            }

            test "a material, its contact and the groups of the part's file are taken, from a file beside them" {
                inFolder (fun path ->
                    writeBar (path "bar.obj") 0.0
                    writeBar (path "end.obj") 1.3

                    File.WriteAllLines(
                        path "bar.txt",
                        [
                            "material end.obj: 4"
                            "contact end.obj: 0.25"
                            "fixed Cold End: 0"
                            "fixed insulated: 10"
                        ]
                    )

                    let status, text =
                        run
                            [
                                path "bar.obj"
                                "--spacing"
                                "0.25"
                                "--conditions"
                                path "bar.txt"
                                "--out"
                                path "t.csv"
                                "--degree"
                                "6"
                            ]

                    Expect.equal status 0 text

                    let heat = 10.0 / (1.3 + 0.25 + 0.7 / 4.0)
                    agree 1e-5 "the heat" [ heat ] [ figure "insulated: " text ]
                    let flux = Table.Read(path "t.csv").Column "flux x"
                    agree 1e-7 "the flux" (Array.create flux.Length -heat) flux)
            }

            test "a run in time cools as the series says, and writes each state" {
                withBar (fun path common ->
                    let flags =
                        [
                            "--fixed"
                            "xmin: 0"
                            "--capacity"
                            "2"
                            "--initial"
                            "1"
                            "--time"
                            "4"
                            "--outputs"
                            "2"
                        ]

                    let status, text = run (common @ flags)
                    Expect.equal status 0 text

                    // The first term, at the far end. The next is 5e-6.
                    let farEnd = 4.0 / Math.PI * exp (-Math.PI * Math.PI / 8.0)

                    agree
                        1e-3
                        "the far end"
                        [ farEnd ]
                        [ Array.max (Table.Read(path "t-0002.csv").Column "temperature") ]

                    mentions [ "--capacity" ] (snd (run (common @ [ "--time"; "1" ]))))
            }

            test "the .vtu has tetrahedra that fill the part, and --plot draws it" {
                inFolder (fun path ->
                    File.WriteAllBytes(path "l.stl", SurfaceTests.binary SurfaceTests.bracket)

                    let status, text =
                        run
                            [
                                path "l.stl"
                                "--spacing"
                                "0.25"
                                "--out"
                                path "t.vtu"
                                "--plot"
                                path "t.png"
                            ]

                    Expect.equal status 0 text
                    Expect.isGreaterThan (FileInfo(path "t.png").Length) 10_000L "the picture"

                    let bytes (name: string) =
                        let found =
                            Regex.Match(File.ReadAllText(path "t.vtu"), $"Name=\"{name}\"[^>]*>([^<]*)")

                        Convert.FromBase64String(found.Groups[1].Value)[8..]

                    let points =
                        bytes "Points"
                        |> Array.chunkBySize 8
                        |> Array.map BitConverter.ToDouble
                        |> Array.chunkBySize 3

                    let cells =
                        bytes "connectivity"
                        |> Array.chunkBySize 4
                        |> Array.map BitConverter.ToInt32
                        |> Array.chunkBySize 4

                    let volume (cell: int[]) =
                        MathNet.Numerics.LinearAlgebra.Matrix<float>.Build
                            .Dense(3, 3, fun i k -> points[cell[i + 1]][k] - points[cell[0]][k])
                            .Determinant()
                        / 6.0

                    Expect.all (bytes "types") ((=) 10uy) "tetrahedra"
                    agree 0.01 "the volume" [ 3.0 ] [ Array.sumBy volume cells ])
            }

            test "a T-junction, a narrow gap and a small hole are closed, and the user is told" {
                inFolder (fun path ->
                    let a, b, c =
                        SurfaceTests.bracket.Head[0], SurfaceTests.bracket.Head[1], SurfaceTests.bracket.Head[2]

                    let between (p: float[]) (q: float[]) share =
                        Array.map2 (fun x y -> x + share * (y - x)) p q

                    let nearB, nearC = between a b 0.02, between a c 0.02

                    for words, triangles in
                        [
                            "T-junction", [ [| a; between a b 0.4; c |]; [| between a b 0.4; b; c |] ]
                            "gaps up to", [ [| between a b 1e-4; b; c |] ]
                            "small hole", [ [| nearB; b; c |]; [| nearB; c; nearC |] ]
                        ] do
                        File.WriteAllBytes(path "l.stl", SurfaceTests.binary (triangles @ SurfaceTests.bracket.Tail))

                        let status, text =
                            run
                                [
                                    path "l.stl"
                                    "--spacing"
                                    "0.4"
                                    "--source"
                                    "1"
                                    "--convection"
                                    "all: 1 0"
                                    "--out"
                                    path "t.csv"
                                ]

                        Expect.equal status 0 text
                        mentions [ "l.stl: the surface was not closed"; words ] text
                        agree 1e-4 "the volume" [ 3.0 ] [ figure "source: " text ])
            }
        ]
