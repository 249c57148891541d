module RbfGen.Tests.HeatTests

open System
open System.IO
open System.Text.RegularExpressions
open Expecto
open RbfGen

let private run (arguments: string list) = command ("heat" :: arguments)

let private figure (label: string) (text: string) =
    number (Regex.Match(text, Regex.Escape label + @"(-?[\d.Ee+-]+)").Groups[1].Value)

/// A bar 2 long and 1 by 1 across.
let private withBar (work: (string -> string) -> string list -> unit) =
    inFolder (fun path ->
        let corners = [ for i in 0..7 -> $"v {2 * (i &&& 1)} {i >>> 1 &&& 1} {i >>> 2}" ]

        File.WriteAllLines(
            path "bar.obj",
            corners
            @ [ "f 1 2 4 3"; "f 5 6 8 7"; "f 1 2 6 5"; "f 3 4 8 7"; "f 1 3 7 5"; "f 2 4 8 6" ]
        )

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

            test "the thin tray is refused at a coarse spacing, with the one that it needs" {
                inFolder (fun path ->
                    let status, text =
                        run
                            [
                                sharedFile "1002_tray_bottom.stl.gz"
                                "--spacing"
                                "8"
                                "--out"
                                path "t.vtu"
                            ]

                    Expect.equal status 2 text
                    mentions [ "too coarse"; "Use a spacing of 1.59" ] text)
            }
        ]
