module RbfGen.Tests.TableTests

open System
open System.Globalization
open System.IO
open System.Text
open Expecto
open RbfGen

let private readBytes (bytes: byte[]) (check: (unit -> Table) -> unit) =
    inFolder (fun path ->
        File.WriteAllBytes(path "wells.csv", bytes)
        check (fun () -> Table.Read(path "wells.csv")))

let private read (text: string) = readBytes (Encoding.UTF8.GetBytes text)

let private columns (table: Table) =
    [ for i in 0 .. table.ColumnCount - 1 -> List.ofArray (table.Column i) ]

let private clean = "x,y,z\n1.5,-2,3000\n0.25,4,0.001\n"
let private expected = [ [ 1.5; 0.25 ]; [ -2.0; 4.0 ]; [ 3000.0; 0.001 ] ]

let private forms =
    [
        "semicolons and decimal commas", "x;y;z\n1,5;-2;3.000\n0,25;4;1,0E-03"
        "tabs", "x\ty\tz\r\n1.5\t-2\t3000\r\n0.25\t4\t0.001\r\n"
        "aligned spaces", "   x     y    z\r 1.5    -2  3000 \r .25    +4. 1e-3\r"
        "spaces and decimal commas", "x y z\n1,5 -2 3000\n0,25 4 0,001\n"
        "quotes", "\"x\", \"y\", \"z\"\n\"1.5\",\"-2\",\"3,000\"\n\"0.25\",\"4\",\"0.001\"\n"
        "a title, units and empty rows", "Survey of 2020,,\n\nx,y,z\nm,m,m\n,,\n1.5,-2,3000\n\n0.25,4,0.001\n,,\n"
        "comments", "# made by hand, 1,2\nx,y,z\n% more\n1.5,-2,3000 # first\n// note\n0.25,4,0.001\n"
        "a commented header", "# x y z\n1.5 -2 3000\n0.25 4 0.001\n"
        "Fortran's exponents", "x,y,z\n1.5D+00,\u22122.0d0,0.3+004\n0.25,4,1.0D-3\n"
        "a declared delimiter and trailing delimiters", "sep=;\nx;y;z;\n1.5;-2;3 000;\n0.25;4;0.001;\n"
        "an index column", ",x,y,z\n0,1.5,-2,3000\n1,0.25,4,0.001\n"
        "a repeated header", "x,y,z\n1.5,-2,3000\nx,y,z\n0.25,4,0.001\n\u001a"
    ]

[<Tests>]
let tests =
    testList
        "Files"
        [
            for name, text in forms do
                test name {
                    read text (fun table ->
                        Expect.equal (columns (table ())) expected "the numbers"
                        Expect.sequenceEqual (table ()).Names [ "x"; "y"; "z" ] "the names")
                }

            test "every encoding, with and without a byte order mark" {
                for encoding in [ Encoding.UTF8; Encoding.Unicode; Encoding.BigEndianUnicode; Encoding.Latin1 ] do
                    for mark in [ encoding.GetPreamble(); [||] ] do
                        readBytes (Array.append mark (encoding.GetBytes(clean.Replace("z", "H\u00f6he")))) (fun table ->
                            Expect.equal ((table ()).Column "h\u00f6he") [| 3000; 0.001 |] encoding.WebName)
            }

            test "no header, missing values, text columns and a name on two lines" {
                read "1.5,-2,3000\n0.25,4,0.001" (fun table ->
                    Expect.equal (columns (table ()), (table ()).Names.Count) (expected, 0) "no header")

                read "x,z\n1,\n2,NA\n3,#N/A\n4,nan\n5,7\n" (fun table ->
                    Expect.equal
                        ((table ()).Column "2" |> Array.map Double.IsNaN)
                        [| true; true; true; true; false |]
                        "missing")

                read "well,\"depth\n(m)\"\n\"A, north\",5\nB 2,6\n" (fun table ->
                    Expect.equal ((table ()).Column "depth (m)", (table ()).LineOf 1) ([| 5.0; 6.0 |], 4) "quoted")
            }

            test "each fault names the file and the line" {
                let fails text (use': Table -> obj) parts =
                    read text (fun table ->
                        refuses<InvalidDataException> ("wells.csv" :: parts) (fun () -> use' (table ())))

                fails "x,y,z\n1,2,3\n\n4,oops,6\n" (fun table -> table.Column 1) [ "line 4"; "'oops'"; "column 2 (y)" ]
                fails "1,oops,3\n4,5,6\n7,8,9\n" (fun table -> table.Column 1) [ "line 1"; "'oops'" ]
                fails "x,y,z\n1,2,3\n4,5\n6,7,8\n" box [ "line 3"; "2 field(s)"; "3 columns" ]
                fails "x,y,z\n1,2\n4,5,6\n6,7,8\n" box [ "line 2"; "2 field(s)" ]
                fails "x,y,z\n1,2,3\n4,5,6,7\n" box [ "line 3"; "4 field(s)" ]
                fails "x,y,z\n1,2,3\nNaN,5,6\n" (fun table -> table.Points(0, 1)) [ "line 3"; "column 1 (x)" ]
                fails "x,y\n1,inf\n2,3\n" (fun table -> table.Column 1) [ "line 2"; "not a finite number" ]
                fails "x\ty\n1,234\t5\n" box [ "line 2"; "'1,234'"; "--decimal" ]
                fails clean (fun table -> table.Column "w") [ "no column is called 'w'"; "x, y, z" ]
                fails ("1," + String('1', 2_000_000)) box [ "line 1"; "limit" ]
                fails "PK\u0003\u0004" box [ "workbook" ]
            }

            property
                60
                "what is exported is read back exactly, in any culture"
                (fun (rows: (FsCheck.NormalFloat * FsCheck.NormalFloat) list) ->
                    inFolder (fun path ->
                        let a, b = Array.unzip [| for x, y in rows -> x.Get, y.Get |]
                        let before = CultureInfo.CurrentCulture
                        CultureInfo.CurrentCulture <- CultureInfo "de-DE"
                        Export.Csv(path "out.csv", [| struct ("=1+2", a); struct ("b, \"c\"", b) |])
                        let table = Table.Read(path "out.csv")
                        CultureInfo.CurrentCulture <- before
                        Expect.equal (table.Column "=1+2", table.Column "b, \"c\"") (a, b) "the columns"

                        Expect.equal
                            (Seq.head (File.ReadLines(path "out.csv")))
                            "'=1+2,\"b, \"\"c\"\"\""
                            "the formula stays text"))

            property 400 "a damaged file is read or refused with its name" (fun (seed: int) ->
                let random = Random seed
                let bytes = Encoding.UTF8.GetBytes(snd forms[random.Next forms.Length])

                for _ in 0 .. random.Next 4 do
                    bytes[random.Next bytes.Length] <-
                        if random.Next 2 = 0 then
                            byte (random.Next 256)
                        else
                            byte ("\",;\n\t #."[random.Next 8])

                readBytes bytes (fun table ->
                    try
                        let whole = table ()

                        Expect.all
                            (columns whole)
                            (fun column -> column.Length = whole.RowCount)
                            "every column is whole"
                    with :? InvalidDataException as failure ->
                        mentions [ "wells.csv" ] failure.Message))

            test "an ESRI grid runs from north to south, and VTK from the lowest corner" {
                inFolder (fun path ->
                    let grid, values =
                        Points.grid [ 10.0, 14.0, 3; 0.0, 2.0, 2 ], [| 1.0; 2.0; 3.0; 4.0; 5.0; 6.5 |]

                    Export.AsciiGrid(path "a.asc", grid, values)
                    Export.Vtk(path "a.vtk", grid, [| struct ("a b", values) |])

                    Expect.equal
                        (File.ReadAllText(path "a.asc"))
                        "ncols 3\nnrows 2\nxllcenter 10\nyllcenter 0\ncellsize 2\n4 5 6.5\n1 2 3\n"
                        "the grid"

                    mentions
                        [
                            "DIMENSIONS 3 2 1\nORIGIN 10 0 0\nSPACING 2 2 1\n"
                            "a%20b 1 6 double\n1\n2\n"
                        ]
                        (File.ReadAllText(path "a.vtk")))
            }

            test "a write that fails leaves the old file and nothing else" {
                inFolder (fun path ->
                    File.WriteAllText(path "old.txt", "whole")

                    refuses<IOException> [ "old.txt"; "disk full" ] (fun () ->
                        AtomicFile.Write(
                            path "old.txt",
                            fun stream ->
                                stream.WriteByte 1uy
                                raise (IOException "disk full")
                        ))

                    Expect.equal (Directory.GetFiles(path "") |> Array.map File.ReadAllText) [| "whole" |] "the folder")
            }
        ]
