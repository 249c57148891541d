module RbfGen.Tests.CommandTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Tests.FitTests

let private points, targets = Points.halton 2 60, PointSet.Halton(6, 2, 61)

/// Runs the command in a folder that holds data.csv and at.csv. Words with a full stop and a letter after it are its files.
let private inProject (test: (string -> string) -> (string -> int * string * string) -> unit) =
    inFolder (fun path ->
        let coordinates (set: PointSet) =
            [| struct ("east", Points.map _.X set); struct ("north", Points.map _.Y set) |]

        Export.Csv(path "data.csv", Array.append (coordinates points) [| struct ("depth", field points) |])
        Export.Csv(path "at.csv", coordinates targets)

        test path (fun line ->
            use output = new StringWriter()
            use messages = new StringWriter()

            let words =
                line.Split(' ', StringSplitOptions.RemoveEmptyEntries)
                |> Array.map (fun word ->
                    if Text.RegularExpressions.Regex.IsMatch(word, @"\.[a-z]{3}$") then
                        path word
                    else
                        word)

            let status =
                Cli.Commands.Run(Array.append [| "interpolate" |] words, output, messages)

            status, string output, string messages))

let private succeeds (status, output: string, messages: string) =
    Expect.equal status 0 messages
    output

let private sciPy (settings: string) =
    reference "scipy_fits"
    |> Array.find (fun row -> String.Join(" ", row[..6]) = settings)
    |> Array.last
    |> numbers

[<Tests>]
let tests =
    testList
        "Cli"
        [
            test "the flags mean what SciPy's arguments mean" {
                inProject (fun path run ->
                    for flags, settings in
                        [
                            "", "thin_plate_spline 2 60 1 default 0 0"
                            "--kernel multiquadric --epsilon 4 --degree -1 --smoothing 0.01",
                            "multiquadric 2 60 4 -1 0.01 0"
                            "--kernel cubic --epsilon 2 --smoothing 0.08 --neighbors 25",
                            "cubic 2 60 1 default 0.01 25"
                            "--formula 1/(1+(epsilon*r)^2) --epsilon 4", "inverse_quadratic 2 60 4 default 0 0"
                            "--formula sqrt(1+r**2) --epsilon 4 --smoothing 0.01", "multiquadric 2 60 4 default 0.01 0"
                        ] do
                        run $"data.csv --at at.csv --out out.csv {flags}" |> succeeds |> ignore
                        let result = Table.Read(path "out.csv")

                        Expect.equal
                            (List.ofSeq result.Names, result.Column "north")
                            ([ "east"; "north"; "depth" ], Points.map _.Y targets)
                            "the header and coordinates"

                        agree 1e-9 flags (sciPy settings) (result.Column "depth"))
            }

            test "columns by name and number, gradients, standard output and a saved model" {
                inProject (fun path run ->
                    let first = run "data.csv --at at.csv --gradient --cv --save model.rbf" |> succeeds

                    Expect.stringStarts
                        first
                        "east,north,depth,d(depth)/d(east),d(depth)/d(north)\n"
                        "only the table is on standard output"

                    Expect.equal (run "--load model.rbf --at at.csv --gradient" |> succeeds) first "the saved model"

                    let shuffled =
                        [|
                            struct ("depth", field points)
                            struct ("north", Points.map _.Y points)
                            struct ("twice", field points |> Array.map ((*) 2.0))
                            struct ("east", Points.map _.X points)
                        |]

                    Export.Csv(path "wide.csv", shuffled)

                    run "wide.csv --coords east,2 --values 3,depth --at at.csv --out out.csv"
                    |> succeeds
                    |> ignore

                    agree
                        1e-9
                        "the first of two columns"
                        (sciPy "thin_plate_spline 2 60 1 default 0 0" |> Array.map ((*) 2.0))
                        (Table.Read(path "out.csv").Column "twice")

                    mentions [ "error at 60 query points" ] (run "data.csv --at data.csv --out out.csv" |> succeeds)

                    File.WriteAllLines(
                        path "named.csv",
                        File.ReadAllLines(path "data.csv") |> Array.map (fun line -> "well," + line)
                    )

                    Expect.equal
                        (run "named.csv --at at.csv --gradient" |> succeeds)
                        first
                        "a column of names is passed over"

                    File.WriteAllText(path "none.csv", "east,north\n")
                    Expect.equal (run "data.csv --at none.csv" |> succeeds) "east,north,depth\n" "no queries")
            }

            test "grids, pictures, automatic choices, the ranking and the sample" {
                inProject (fun path run ->
                    run
                        "data.csv --grid 5x4 --out grid.asc --plot map.png --kernel gaussian --epsilon auto --smoothing auto"
                    |> succeeds
                    |> ignore

                    run "data.csv --cell 0.25 --out grid.vtk --method partition --neighbors 20 --scale 1,2 --rotate 30"
                    |> succeeds
                    |> ignore

                    mentions [ "ncols 5\nnrows 4\n" ] (File.ReadAllText(path "grid.asc"))
                    mentions [ "DIMENSIONS 5 5 1"; "SPACING 0.25 0.25 1" ] (File.ReadAllText(path "grid.vtk"))
                    Expect.isGreaterThan (FileInfo(path "map.png").Length) 10000L "the picture"

                    Expect.isMatch
                        (run "data.csv --rank" |> succeeds)
                        @"(?s)--kernel matern52 --epsilon .*--kernel thin_plate_spline.*--kernel linear\s*$"
                        "the ranking"

                    Expect.isMatch
                        (run "--plot sample.svg" |> succeeds)
                        @"error at 2000 withheld points: rms 0\.000\d"
                        "the sample"

                    mentions [ "--neighbors"; "QUERIES" ] (run "--help" |> succeeds))
            }

            for text, line, parts in
                [
                    "", "missing.csv --at at.csv", [ "missing.csv"; "no such file" ]
                    "", "bad.csv --at at.csv", [ "bad.csv"; "no rows" ]
                    "x,y,z\n0,0,1\n1,0,two\n0,1,3\n", "bad.csv --at at.csv", [ "bad.csv, line 3"; "'two'" ]
                    "x,y,z\n0,0,1\n1,0\n0,1,3\n", "bad.csv --at at.csv", [ "bad.csv, line 3"; "2 field(s)" ]
                    "x,y,z\n0,0,1\n1,NaN,2\n0,1,3\n", "bad.csv --at at.csv", [ "bad.csv, line 3"; "coordinate" ]
                    "x,y,z\n0,0,1\n1,0,2\n", "bad.csv --at at.csv", [ "bad.csv"; "at least 3" ]
                    "x,y,z\n0,0,1\n1,0,2\n\n0,1,3\n1,0,2.5\n",
                    "bad.csv --at at.csv",
                    [ "bad.csv, lines 3 and 6"; "2 and 2.5"; "--duplicates mean" ]
                    "x,y,z\n0,0,1\n", "data.csv --at bad.csv", [ "bad.csv, line 2"; "3 column(s)"; "2 coordinate(s)" ]
                    "north,west\n0,0\n", "data.csv --at bad.csv", [ "bad.csv"; "'north'" ]
                    "depth,north\n0,0\n", "data.csv --at bad.csv", [ "bad.csv"; "'depth'"; "--values" ]
                    "text", "--load bad.csv --at at.csv", [ "bad.csv"; "not a saved" ]
                    "", "data.csv --at data.csv --kernel linear --gradient", [ "Linear"; "r = 0" ]
                    "", "data.csv --at at.csv --kernel gaussian", [ "--epsilon" ]
                    "", "data.csv --at at.csv --kernel spline", [ "--kernel is 'spline'"; "thin_plate_spline" ]
                    "", "data.csv --at at.csv --degree 1.5", [ "--degree is '1.5'" ]
                    "", "data.csv --at at.csv --formula r;r", [ "--formula"; "character 2" ]
                    "", "data.csv --at at.csv --smooth 1", [ "--smooth" ]
                    "", "data.csv --at at.csv --grid 5x5", [ "--at and --grid" ]
                    "", "data.csv --at at.csv --save data.csv", [ "overwritten" ]
                    "", "data.csv --at at.csv --plot nowhere/map.png", [ "folder does not exist" ]
                    "", "data.csv --grid 900000x900000", [ "memory" ]
                ] do
                test $"bad input: {line}, {List.last parts}" {
                    inProject (fun path run ->
                        File.WriteAllText(path "bad.csv", text)
                        let status, output, messages = run (line + " --out out.csv")

                        Expect.equal
                            (status, output, messages.Trim().Split('\n').Length, File.Exists(path "out.csv"))
                            (2, "", 1, false)
                            $"status 2, one message and no file: {messages}"

                        mentions parts messages)
                }

            test
                "the terrain of Mount St Helens with 50 neighbours is as good as SciPy's global fit, whose rms error is 5.30 m" {
                let lines = File.ReadAllLines(sharedFile "mount-st-helens-20k.csv")

                inProject (fun path run ->
                    File.WriteAllLines(path "fit.csv", lines[..18000])
                    File.WriteAllLines(path "withheld.csv", Array.append [| lines[0] |] lines[18001..])

                    Expect.isMatch
                        (run "fit.csv --at withheld.csv --out out.csv --neighbors 50" |> succeeds)
                        @"2000 query points: rms 5\.[23]"
                        "the error")
            }
        ]
