/// The commands on files as people have them.
module RbfGen.Tests.RealFileTests

open System
open System.IO
open Expecto
open RbfGen

type private Outcome =
    {
        Status: int
        Output: string
        Messages: string
    }

    member this.Rows = this.Output.TrimEnd('\n').Split '\n' |> Array.map _.Split(',')

    member this.Column(index: int) =
        this.Rows[1..] |> Array.map (fun row -> number row[index])

/// Runs a command among some files, in whose texts " / " is a line end. Words with an ending are paths in that folder.
let private among (files: (string * string) list) (line: string) =
    let outcome = ref None

    inFolder (fun path ->
        for name, text in files do
            File.WriteAllText(path name, text.Replace(" / ", "\n") + "\n")

        let isFile (word: string) =
            Text.RegularExpressions.Regex.IsMatch(word, @"\.[a-z]{2,4}$")

        let words =
            line.Split ' '
            |> Array.map (fun word -> if isFile word then path word else word)

        use output = new StringWriter()
        use messages = new StringWriter()
        let status = Cli.Commands.Run(words, output, messages)

        outcome.Value <-
            Some
                {
                    Status = status
                    Output = string output
                    Messages = string messages
                })

    outcome.Value.Value

let private interpolate (data: string) (queries: string) (flags: string) =
    let outcome =
        among [ "d.csv", data; "q.csv", queries ] ($"interpolate d.csv --at q.csv {flags}".Trim())

    Expect.equal outcome.Status 0 $"{outcome.Messages}{data}\n{queries}"
    outcome

let private refusal parts (outcome: Outcome) =
    Expect.equal outcome.Status 2 (outcome.Output + outcome.Messages)
    mentions parts outcome.Messages

let private table (header: string) (rows: float list seq) =
    String.concat " / " (header :: [ for row in rows -> String.Join(",", row) ])

/// The values are 1 + x + 2 y.
let private plane = "x,y,v / 0,0,1 / 1,0,2 / 0,1,3 / 1,1,4"

let private oddCells =
    [|
        "a"
        "#5"
        "%5"
        "!5"
        "//5"
        "1,2"
        "1.234"
        "1,234"
        "7"
        "007"
        ""
        "NA"
        "-9999"
        "Total"
        "1 2 3 4 5 6 7 8"
        "a;b;c;d"
        "x|y"
        "5\" pipe"
        "unit 5 # 3"
        "2020-01-02"
        "=1+2"
        "two\nlines"
        "12,5"
        "1e400"
        "-"
        "http://a.b"
    |]

let private sphere (header: string) (extra: float list -> float list) =
    table header [ for p in Sphere.Fibonacci 150 -> [ p.X; p.Y; p.Z ] @ extra [ p.X; p.Y; p.Z ] ]

let private cli = typeof<Cli.Commands>.Assembly.Location

[<Tests>]
let tests =
    testList
        "Cli.files"
        [
            test "only the columns in use decide the decimal mark" {
                let data = "x,y,note,v / 0,0,a,48.137 / 1,0,\"1,2\",48.137 / 0,1,b,48.137"
                Expect.equal ((interpolate data "x,y / 0.5,0.5" "--coords x,y --values v").Column 2) [| 48.137 |] "v"
            }

            property
                400
                "an unused column changes no result, and each query row gives one row"
                (fun (FsCheck.DoNotSize(seed: int)) ->
                    let random = Random seed

                    let delimiter, mark =
                        random.GetItems([| ",", "."; ";", ","; "\t", "."; "|", "." |], 1)[0]

                    let field (text: string) =
                        if
                            text.Contains delimiter
                            || text.Contains '\n'
                            || (text.Contains '"' && seed % 2 = 0)
                        then
                            "\"" + text.Replace("\"", "\"\"") + "\""
                        else
                            text

                    let file (names: string list) (rows: string list list) (hasNotes: bool) =
                        let place = random.Next(names.Length + 1)
                        let kinds = random.GetItems(oddCells, 1 + random.Next 3)

                        let line (note: string) (cells: string list) =
                            String.concat
                                delimiter
                                (if hasNotes then
                                     List.insertAt place (field note) cells
                                 else
                                     cells)

                        line "note" names
                        :: [ for row in rows -> line (kinds[random.Next kinds.Length]) row ]
                        |> String.concat "\n"

                    let value () =
                        $"{random.Next(1, 99)}{mark}{random.Next(100, 999)}"

                    let data = [ for i in 0..5 -> [ string (i % 3); string (i / 3); value () ] ]
                    let queries = [ for i in 0 .. random.Next 4 -> [ $"0{mark}{i}5"; "1" ] ]

                    let files hasNotes =
                        file [ "x"; "y"; "v" ] data hasNotes, file [ "x"; "y" ] queries hasNotes

                    let rows (data, queries) =
                        (interpolate data queries "--coords x,y --values v").Rows

                    let noted = files true
                    Expect.equal (rows noted).Length (queries.Length + 1) $"the rows of {noted}"
                    Expect.equal (Array.map (Array.take 3) (rows noted)) (rows (files false)) $"the results of {noted}")

            test "a label that begins like a comment is data, and a row that is commented out is counted" {
                let labelled = "id,x,y,v / #1,0,0,1 / %2,1,0,2 / !3,0,1,3 / //4,1,1,9"
                let outcome = interpolate labelled "site,x,y / #5,1,1 / b,0,0" ""
                agree 1e-12 "the values" [ 9.0; 1.0 ] (outcome.Column 2)

                let commented =
                    interpolate (plane + " / #2,2,99 / # 3,3,99 / # a remark") "x,y / 2,2" ""

                agree 1e-12 "the value" [ 7.0 ] (commented.Column 2)
                mentions [ "2 line(s)"; "line 6" ] commented.Messages
            }

            test "the queries' other columns come through as they stand" {
                let outcome =
                    interpolate plane "site,x,y,code,v / \"a, b\",0,0,007,1.50 / =A1,1,0,-3,NA" ""

                Expect.isMatch
                    outcome.Output
                    "^x,y,v,site,code,v_given\n0,0,[.\\d]+,\"a, b\",007,1.50\n1,0,[.\\d]+,'=A1,-3,NA\n$"
                    "the table"
            }

            test "names match in any case, and those that differ are paired aloud" {
                agree 1e-12 "id,X,Y" [ 2.0 ] ((interpolate plane "id,X,Y / 9,1,0" "").Column 2)

                for queries, pairs in
                    [
                        "Northing,Easting / 0,1", "Easting as x, Northing as y"
                        "id,POINT_Y,POINT_X / 5,0,1", "POINT_X as x, POINT_Y as y"
                        "p,q / 1,0", "p as x, q as y"
                    ] do
                    let outcome = interpolate plane queries ""
                    agree 1e-12 queries [ 2.0 ] (outcome.Column 2)
                    mentions [ pairs ] outcome.Messages
            }

            test "a value that one column lacks is not lost to the other" {
                for gap, flags in [ "NaN", ""; "-1", "--missing=-1" ] do
                    let data = $"x,y,a,b / 0,0,1,1 / 1,0,2,2 / 0,1,3,3 / 1,1,{gap},9"
                    let outcome = interpolate data "x,y / 1,1" $"--values a,b {flags}"
                    agree 1e-12 gap [ 4.0; 9.0 ] (Array.append (outcome.Column 2) (outcome.Column 3))
            }

            test "a mark of a missing value, and a row of totals, are named with the flag that cures them" {
                let labelled = "site,x,y,v / a,0,0,1 / b,1,0,2 / c,0,1,3 / d,1,1,4 / Total,2,2,10"

                for data, cure in [ plane + " / 2,2,-9999", "-9999"; labelled, "Total" ] do
                    mentions [ "line 6"; "--missing"; cure ] (interpolate data "x,y / 2,2" "").Messages
                    agree 1e-12 cure [ 7.0 ] ((interpolate data "x,y / 2,2" $"--missing {cure}").Column 2)

                among [ "d.csv", plane + " / Total,,10" ] "interpolate d.csv --grid 2"
                |> refusal [ "line 6"; "--missing" ]
            }

            test "a mesh gives its vertices as queries, and a backslash continues its lines" {
                let files =
                    [
                        "d.csv", "x,y,z,v / 0,0,0,1 / 1,0,0,2 / 0,1,0,3 / 0,0,1,4"
                        "tri.obj", "v 0 0 0 / v 1 \\ / 0 0 / v 0 1 0 / f 1 2 3"
                    ]

                agree 1e-12 "the values" [ 1.0; 2.0; 3.0 ] ((among files "interpolate d.csv --at tri.obj").Column 3)
            }

            test "ESRI grids and GeoEAS files are read as what they are" {
                let grid =
                    "ncols 3 / NROWS 2 / xllcorner -0.5 / yllcorner -0.5 / cellsize 1 / NODATA_value -1 / 3 4 -1 / 1 2 3"

                let geoEas = "Wells, 1999 / 3 / x / y   m / v / 0 0 1 / 1 0 2 / 0 1 3"

                for data in [ grid; geoEas ] do
                    agree 1e-12 data [ 5.0 ] ((interpolate data "x,y / 2,1" "").Column 2)

                among [ "d.asc", grid[.. grid.Length - 3] ] "interpolate d.asc --grid 2"
                |> refusal [ "d.asc"; "cut short" ]
            }

            test "an ending that names another format is refused" {
                for ending in [ "obj"; "ply"; "nc"; "shp"; "grd"; "json" ] do
                    among [ "d.csv", plane ] $"interpolate d.csv --grid 2 --out r.{ending}"
                    |> refusal [ ".csv"; ".asc"; ".vtk" ]
            }

            test "surface says which columns it took, and takes no colour for a normal" {
                let surface data =
                    among [ "d.csv", data ] "surface d.csv --spacing 0.2 --out s.stl"

                let colours = List.map (fun x -> round (127.0 * (x + 1.0)))

                for header in [ "x,y,z,red,green,blue"; "# no names" ] do
                    mentions [ "normals estimated"; "genus 0" ] (surface (sphere header colours)).Output

                let normals =
                    surface (sphere "x,y,z,r,g,b,normal_x,normal_y,normal_z" (fun p -> colours p @ p))

                mentions [ "normal: column 7 (normal_x)" ] normals.Output

                let signed =
                    [
                        for p in Points.halton 3 200 ->
                            [
                                p.X
                                p.Y
                                p.Z
                                (p.X - 0.5) ** 2.0 + (p.Y - 0.5) ** 2.0 + (p.Z - 0.5) ** 2.0 - 0.1
                                9.0
                            ]
                    ]

                mentions [ "signed value: column 4 (d)" ] (surface (table "x,y,z,d,intensity" signed)).Output

                among [] "surface --spacing 1e-9 --out s.stl"
                |> refusal [ "--spacing is 1E-09" ]
            }

            test "a binary STL file may be padded" {
                inFolder (fun path ->
                    let corners = [| 0f; 0f; 1f; 0f; 0f; 0f; 1f; 0f; 0f; 0f; 1f; 0f |]
                    let bytes = Array.zeroCreate<byte> 512
                    bytes[80] <- 1uy
                    Buffer.BlockCopy(corners, 0, bytes, 84, 48)
                    File.WriteAllBytes(path "t.stl", bytes)
                    Expect.equal (Table.Read(path "t.stl").Column "x") [| 0.0; 1.0; 0.0 |] "the vertices")
            }

            test "a close pair that makes the fit swing is named, and so is the swing" {
                let random = Random 3

                let stations =
                    [
                        for _ in 1..40 ->
                            [
                                1000.0 * random.NextDouble()
                                1000.0 * random.NextDouble()
                                10.0 + 5.0 * random.NextDouble()
                            ]
                    ]

                let data =
                    table "x,y,v" (stations @ [ List.map2 (+) stations.Head [ 0.01; 0.0; 0.5 ] ])

                let map flags =
                    among [ "d.csv", data ] $"interpolate d.csv --grid 40{flags}"

                for flags in [ ""; " --kernel gaussian --epsilon auto" ] do
                    mentions [ "lines 2 and 42"; "--smoothing auto"; "far outside" ] (map flags).Messages

                let cured = map " --smoothing auto"
                Expect.all (cured.Column 2) (fun value -> value > 8.0 && value < 17.0) "the cure"
                Expect.isFalse (cured.Messages.Contains "warning") cured.Messages
            }

            test "cross-validation of clusters is said to be too good, and that of scattered points is not" {
                let holes =
                    [
                        for p in Points.halton 2 30 do
                            for k in 0..19 -> [ p.X; p.Y; 0.005 * float k ]
                    ]

                let scattered = [ for p in randomPoints (Random 1) 3 600 -> [ p.X; p.Y; p.Z ] ]

                for places, isFlattered in [ holes, true; scattered, false ] do
                    let data =
                        table "x,y,z,v" [ for p in places -> p @ [ sin (3.0 * p[0]) + p[1] * p[2] ] ]

                    let outcome = among [ "d.csv", data ] "interpolate d.csv --cv"
                    Expect.equal (outcome.Messages.Contains "too good") isFlattered outcome.Messages
            }

            test "a degree that is too high is blamed, and not the points" {
                let data =
                    table "x,y,v" [ for p in randomPoints (Random 1) 2 900 -> [ p.X; p.Y; p.X * p.Y ] ]

                let outcome =
                    among [ "d.csv", data ] "interpolate d.csv --degree 38 --neighbors 900"

                mentions [ "--degree" ] outcome.Messages
                Expect.isFalse (outcome.Messages.Contains "on a line") outcome.Messages
            }

            test "a read-only file is refused" {
                inFolder (fun path ->
                    File.WriteAllText(path "old.csv", "whole")
                    File.SetAttributes(path "old.csv", FileAttributes.ReadOnly)
                    refuses<IOException> [ "old.csv"; "read-only" ] (fun () -> Export.Csv(path "old.csv", [||]))
                    File.SetAttributes(path "old.csv", FileAttributes.Normal)
                    Expect.equal (File.ReadAllText(path "old.csv")) "whole" "the old file")
            }

            test "a file is replaced while it is being read, and after a refusal that passes" {
                inFolder (fun path ->
                    File.WriteAllText(path "a.txt", "old")
                    use reader = new StreamReader(AtomicFile.OpenRead(path "a.txt"))
                    AtomicFile.WriteText(path "a.txt", fun writer -> writer.Write "new")
                    Expect.equal (reader.ReadToEnd(), File.ReadAllText(path "a.txt")) ("old", "new") "both versions")

                let attempts = ref 0

                AtomicFile.Retry(fun () ->
                    attempts.Value <- attempts.Value + 1

                    if attempts.Value < 3 then
                        raise (IOException "in use"))

                Expect.equal attempts.Value 3 "the attempts"
            }

            test "a full or closed standard output is one line, and Ctrl-C leaves no file" {
                if not (OperatingSystem.IsLinux()) then
                    skiptest "it needs /dev/full"

                inFolder (fun path ->
                    File.WriteAllText(path "d.csv", plane.Replace(" / ", "\n"))
                    let program = $"dotnet '{cli}'"

                    let shell (script: string) =
                        run "bash" (path "") [] [ "-c"; script ]

                    for redirection in [ ">/dev/full"; ">&-" ] do
                        let status, _, messages =
                            shell $"{program} interpolate d.csv --grid 200 {redirection}"

                        Expect.equal (status, messages.Trim().Split('\n').Length) (2, 1) messages

                    // A process in the background, and all that it starts, would ignore the signal.
                    let interruptible = $"env --default-signal=INT {program}"
                    let waitForWrite = "while kill -0 $! && ! ls .*.tmp; do sleep 0.01; done"

                    let status, _, _ =
                        shell
                            $"{interruptible} interpolate d.csv --grid 3000 --out r.csv & {waitForWrite}; kill -INT $!; wait $!"

                    Expect.equal (status, Directory.GetFiles(path "")) (130, [| path "d.csv" |]) "what is left")
            }

            test "the font for a machine without any has digits, signs and letters" {
                Expect.isTrue ((Typeface.builtIn ()).ContainsGlyphs "-1.5E+03 H\u00f6he") "its glyphs"
            }

            test "only a refusal is blamed on the user" {
                let outcome (failure: exn) =
                    use messages = new StringWriter()
                    let status = Cli.Commands.Reporting(messages, fun () -> raise failure)
                    status, (string messages).Contains "bug in RbfGen"

                Expect.equal (outcome (InputException "Give more points.")) (2, false) "a refusal"
                Expect.equal (outcome (ArgumentOutOfRangeException "index")) (70, true) "a slip"
                Expect.equal (outcome (InvalidOperationException "Sequence contains no elements")) (70, true) "another"
            }
        ]
