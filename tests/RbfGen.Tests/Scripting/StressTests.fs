module RbfGen.Tests.StressTests


open System.IO
open Expecto
open RbfGen
open RbfGen.Tests.HeatTests

let private run (arguments: string list) = command ("stress" :: arguments)

/// Runs the command on the bar, which is 2 long and 1 by 1 across, and passes on its text and its table.
let private onBar (flags: (string -> string) -> string list) (check: string -> Table -> unit) =
    inFolder (fun path ->
        writeBar (path "bar.obj") 0.0

        let common =
            [ path "bar.obj"; "--spacing"; "0.25"; "--young"; "100"; "--out"; path "s.csv" ]

        let status, text = run (common @ flags path)
        Expect.equal status 0 text
        check text (Table.Read(path "s.csv")))

let private everywhere (expected: float) (column: string) (table: Table) =
    agree 1e-6 column [ expected; expected ] [ Seq.min (table.Column column); Seq.max (table.Column column) ]

[<Tests>]
let tests =
    testList
        "Cli.stress"
        [
            test "a bar on rollers carries a uniform tension, at any ratio, with settings from a file" {
                for poisson in [ "0.3"; "0.5" ] do
                    let flags (path: string -> string) =
                        File.WriteAllText(path "s.txt", "\uFEFFRoller cold end # held\r\ntraction xmax: 5 0 0\r\n")
                        [ "--poisson"; poisson; "--conditions"; path "s.txt"; "--plot"; path "s.png" ]

                    onBar flags (fun text table ->
                        Expect.sequenceEqual
                            (Seq.take 7 table.Names)
                            [ "x"; "y"; "z"; "ux"; "uy"; "uz"; "sxx" ]
                            "the columns"

                        everywhere 5.0 "von Mises" table
                        agree 1e-6 "the stretch" [ 0.1 ] [ Seq.max (table.Column "ux") ]
                        mentions [ "reaction, roller on cold end: -5 0 0"; "largest von Mises stress: 5 " ] text
                        Expect.isFalse (text.Contains "singular") text)
            }

            test "two materials in a row share a thermal stress" {
                let flags (path: string -> string) =
                    writeBar (path "end.obj") 1.0
                    File.WriteAllText(path "heat.txt", "fixed all: 30")

                    [
                        "--poisson"
                        "0"
                        "--expansion"
                        "1e-3"
                        "--material"
                        path "end.obj" + ": 300 0 1 3e-3"
                    ]
                    @ [ "--heat"; path "heat.txt" + ": 20"; "--roller"; "all" ]

                // The free growth is 0.04, and the compliance 1 / 100 + 1 / 300.
                onBar flags (fun _ table -> everywhere -3.0 "sxx" table)
            }

            test "a clamp carries the weight, is named as singular, and gives a rod's mode" {
                let flags _ =
                    [
                        "--poisson"
                        "0"
                        "--density"
                        "4"
                        "--gravity"
                        "0 0 -10"
                        "--fixed"
                        "xmin"
                        "--modes"
                        "4"
                    ]

                onBar flags (fun text table ->
                    mentions [ "reaction, fixed on xmin: 0 0 80"; "singular"; "the end of a clamp" ] text
                    Expect.contains table.Names "mode 4 ux" "the columns"

                    // Two modes bend it and one twists it. The fourth has a quarter wave along it, at the speed 5.
                    agree 1e-3 text [ 5.0 / 8.0 ] [ figure "mode 4: " text ])
            }

            test "what is missing or out of balance is named" {
                let steel = [ "--young"; "1"; "--poisson"; "0.3"; "--count"; "300" ]

                for flags, cause in
                    [
                        [ "--fixed"; "xmin" ], "--young"
                        steel @ [ "--fixed"; "xmin" ], "no load"
                        steel @ [ "--modes"; "2" ], "--density"
                        steel @ [ "--poisson"; "0.6" ], "up to 0.5"
                        steel @ [ "--traction"; "xmax: 1 0" ], "three components"
                        steel @ [ "--traction"; "xmax: 2 0 0" ], "net force of (1, 0, 0)"
                    ] do
                    inFolder (fun path ->
                        let status, text = run (flags @ [ "--out"; path "s.vtu" ])
                        Expect.equal status 2 text
                        mentions [ cause ] text
                        Expect.isFalse (File.Exists(path "s.vtu")) "a file was written")
            }

            property
                300
                "any setting is read with finite numbers, or refused with its origin"
                (fun (picks: byte list) ->
                    let words =
                        [|
                            "xmin"
                            "all"
                            ":"
                            " "
                            "0"
                            "0.3"
                            "-1"
                            "1e999"
                            "nan"
                            "1,5"
                            "="
                            "and"
                            "nz>"
                            "a.stl"
                            "\000"
                        |]

                    let text =
                        String.concat " " [ for pick in List.truncate 8 picks -> words[int pick % words.Length] ]

                    let cube = Domain.Box([| 0.0; 0.0; 0.0 |], [| 1.0; 1.0; 1.0 |])

                    for forms in [ Cli.StressFlags.Forms; Cli.HeatFlags.Forms ] do
                        for form in forms do
                            try
                                let setting = Cli.Setting.Parse(forms, form.Keyword, text, "here")
                                Expect.all setting.Values System.Double.IsFinite text

                                if form.Subject = Cli.SettingSubject.Region then
                                    Cli.RegionTests.Of(setting, cube) |> ignore
                            with :? InputException as refusal ->
                                Expect.stringStarts refusal.Message "here: " text)

            slow
            <| test "the riser bends as finite elements say, with default flags" {
                inFolder (fun path ->
                    let loads =
                        [ "--fixed"; "ymin"; "--traction"; "zmax: 0 0 -1"; "--out"; path "s.csv" ]

                    let _, text =
                        run ([ sharedFile "idler_riser.stl"; "--young"; "1e4"; "--poisson"; "0.3" ] @ loads)

                    let table = Table.Read(path "s.csv")
                    let top = Seq.max (table.Column "z") - 1e-5

                    let deflections =
                        [
                            for z, uz in Seq.zip (table.Column "z") (table.Column "uz") do
                                if z > top then
                                    uz
                        ]

                    agree 0.02 text [ -0.0168 ] [ List.average deflections ]
                    below 0.368e-6 text (figure "imbalance: " text)

                    mentions
                        [
                            "conjugate gradients with multigrid,"
                            "that stress is singular: at a re-entrant edge"
                        ]
                        text)
            }
        ]
