module RbfGen.Tests.MapTests

open System
open System.IO
open System.Text.Json
open Expecto
open RbfGen

/// Works in a folder with the files of tests/reference/maps.py, and with plane.csv, in which v = x + 2 y on the unit square.
let private withFiles (work: (string -> string) -> unit) =
    inFolder (fun path ->
        for row in reference "maps" do
            File.WriteAllBytes(path row[0], Convert.FromBase64String row[1])

        File.WriteAllText(path "plane.csv", "x,y,v\n0,0,0\n1,0,1\n0,1,2\n1,1,3\n0.5,0.25,1\n")
        work path)

/// The words of a command line. One that begins with @ is a file in the folder.
let private words (path: string -> string) (line: string) =
    [
        for word in line.Split ' ' -> if word.StartsWith '@' then path word[1..] else word
    ]

let private succeeds path line =
    let status, text = command (words path line)
    Expect.equal status 0 $"{line}: {text}"
    text

let private fails path (parts: string list) line =
    let status, text = command (words path line)
    Expect.equal status 2 $"{line}: {text}"
    mentions parts text

let private result path line =
    succeeds path (line + " --out @out.csv") |> ignore
    Table.Read(path "out.csv")

let private raster (path: string) =
    let struct (cells, system) = Cli.TableFile.ReadRaster path

    cells,
    (if isNull system then
         None
     else
         Option.ofNullable system.Epsg)

let private filled (values: float seq) =
    values
    |> Seq.map (fun v -> if Double.IsNaN v then '.' else '#')
    |> Seq.toArray
    |> String

/// Writes wells.csv, with noise, a drift and the name of a hole.
let private wells (path: string -> string) =
    let random = Random 1

    let row i (p: Point) =
        FormattableString.Invariant
            $"{p.X},{p.Y},{p.Y * p.Y},H{i / 6},{3.0 + sin (4.0 * p.X) + 2.0 * p.Y + 0.1 * random.NextDouble()}"

    File.WriteAllLines(path "wells.csv", Seq.append [ "x,y,dist,hole,depth" ] (Seq.mapi row (PointSet.Halton(60, 2))))
    Table.Read(path "wells.csv")

let private files =
    [
        test "GDAL's rasters are read with their place, units and empty cells" {
            withFiles (fun path ->
                for name in [ "float"; "scaled"; "points"; "upwards"; "big" ] do
                    let cells, epsg = raster (path $"{name}.tif")

                    Expect.equal
                        (epsg, cells.First, cells.Cell)
                        (Some 32633, struct (1005.0, 4650.0), struct (10.0, 20.0))
                        name

                    Expect.isTrue (Double.IsNaN cells.Values[0]) name

                    Expect.sequenceEqual
                        cells.Values[1..]
                        (List.tail
                            [
                                for j in 0..17 do
                                    for i in 0..19 -> float (1 + i + 2 * j)
                            ])
                        name

                for name, cure in [ "masked", "-dstnodata"; "turned", "gdalwarp"; "zstd", "gdal_translate" ] do
                    fails path [ $"{name}.tif"; cure ] $"interpolate @{name}.tif")
        }

        test "a raster like another has its cells and system, and a raster masks" {
            withFiles (fun path ->
                let given, _ = raster (path "float.tif")

                for name, system in [ "out.tif", Some 32633; "out.csv", None ] do
                    succeeds path $"interpolate @float.tif --like @points.tif --mask @scaled.tif --out @{name}"
                    |> ignore

                    if system.IsSome then
                        let cells, epsg = raster (path name)
                        Expect.equal (epsg, cells.First, cells.Cell) (system, given.First, given.Cell) "the place"
                        Expect.equal (filled cells.Values) (filled given.Values) "the empty cells"
                        agree 1e-9 "the values" given.Values[1..] cells.Values[1..]
                    else
                        Expect.equal (Table.Read(path name).RowCount) 360 "a masked row stays")
        }

        test "a workbook is read under its title, by sheet" {
            withFiles (fun path ->
                let at = "--at @plane.csv"

                mentions
                    [ "'Wells' was read"; "Second year" ]
                    (succeeds path $"interpolate @wells.xlsx {at} --out @out.csv")

                agree 1e-9 "the first" [ 0.0; 1.0; 2.0; 3.0; 1.0 ] (Table.Read(path "out.csv").Column "depth")

                let status, _ =
                    command (
                        words path $"interpolate @wells.xlsx {at} --out @out.csv"
                        @ [ "--sheet"; "second year" ]
                    )

                Expect.equal status 0 "the status"
                agree 1e-9 "the second" [ 0.0; 1.0; -1.0; 0.0; 0.25 ] (Table.Read(path "out.csv").Column "depth")

                Expect.equal
                    ((result path "interpolate @plane.csv --at @wells.xlsx").Texts 3).[0]
                    "W0, \"deep\""
                    "a carried cell"

                fails path [ "no sheet 'Third'"; "Wells" ] "interpolate @wells.xlsx --sheet Third")
        }

        test "damaged rasters, workbooks and polygons are read or refused" {
            withFiles (fun path ->
                let random = Random 1

                File.WriteAllText(
                    path "square.geojson",
                    """{"type":"Polygon","coordinates":[[[0,0],[1,0],[1,1],[0,0]]]}"""
                )

                for name in [ "float.tif"; "scaled.tif"; "upwards.tif"; "wells.xlsx"; "square.geojson" ] do
                    let bytes = File.ReadAllBytes(path name)

                    for _ in 1..40 do
                        let damaged =
                            Array.copy
                                bytes[.. (if random.Next 4 = 0 then
                                              random.Next bytes.Length
                                          else
                                              bytes.Length - 1)]

                        damaged[random.Next(min 400 damaged.Length)] <- byte (random.Next 256)
                        File.WriteAllBytes(path name, damaged)

                        try
                            if name.EndsWith "json" then
                                Cli.GeoJson.Polygons(path name) |> ignore
                            else
                                Cli.TableFile.Read(path name, Nullable()) |> ignore
                        with refusal when InputException.IsRefusal refusal ->
                            mentions [ name ] refusal.Message)
        }

        test "an extent gives outer edges, and each mask leaves its cells" {
            withFiles (fun path ->
                let ring = "[[-1,-1],[2,-1],[2,2],[-1,2],[-1,-1]],[[0,0],[0,1],[1,1],[1,0],[0,0]]"

                File.WriteAllText(
                    path "ring.geojson",
                    $$"""{"type":"Feature","properties":null,"geometry":{"type":"Polygon","coordinates":[{{ring}}]} }"""
                )

                for mask, expected in
                    [
                        "hull", "....#...."
                        "0.6", "....#...."
                        "0.75", "#########"
                        "@ring.geojson", "####.####"
                    ] do
                    succeeds path $"interpolate @plane.csv --extent -1,-1,2,2 --cell 1 --mask {mask} --out @out.asc"
                    |> ignore

                    let cells, _ = raster (path "out.asc")
                    Expect.equal (cells.First, filled cells.Values) (struct (-0.5, -0.5), expected) mask

                fails path [ "no place" ] "interpolate @plane.csv --extent 5,5,9,9 --cell 1 --mask hull"
                fails path [ "XMIN,YMIN" ] "interpolate @plane.csv --extent 0,5,0,1 --cell 1"
                fails path [ "degrees" ] "interpolate @float.tif --cell 50 --crs EPSG:4326 --out @out.tif"
                fails path [ ".tif" ] "interpolate @plane.csv --cell 0.5 --crs EPSG:32633 --out @out.asc")
        }

        test "a value of -9999 is not written as no data" {
            inFolder (fun path ->
                Export.AsciiGrid(
                    path "a.asc",
                    Grid([| 0.0; 0.0 |], [| 1.0; 1.0 |], [| 2; 2 |]),
                    [| -9999.0; nan; 1.0; 2.0 |]
                )

                Expect.equal (filled (fst (raster (path "a.asc"))).Values) "###." "the empty cells")
        }

        test "contours of a plane are single lines at their levels" {
            withFiles (fun path ->
                succeeds
                    path
                    "interpolate @plane.csv --grid 12 --contours @lines.geojson --levels 0.7,2.2 --crs EPSG:32633"
                |> ignore

                let root = JsonDocument.Parse(File.ReadAllText(path "lines.geojson")).RootElement
                mentions [ "EPSG::32633" ] (root.GetProperty("crs").ToString())
                Expect.equal (root.GetProperty("features").GetArrayLength()) 2 "the lines"

                for feature in root.GetProperty("features").EnumerateArray() do
                    let level = feature.GetProperty("properties").GetProperty("level").GetDouble()

                    for place in feature.GetProperty("geometry").GetProperty("coordinates").Deserialize<float[][]>() do
                        agree 1e-9 "the level" [ level ] [ place[0] + 2.0 * place[1] ])
        }
    ]

[<Tests>]
let tests =
    testList
        "Maps"
        [
            yield! files

            test "krige writes what the library gives, and so does its saved model" {
                withFiles (fun path ->
                    let table = wells path

                    let drift (distances: float[]) =
                        Array2D.init distances.Length 1 (fun i _ -> sqrt distances[i])

                    let options =
                        KrigingOptions(Transform = ValueTransform.Log, Drift = drift (table.Column "dist"))

                    let model = Kriging.Fit(table.Points(0, 1), table.Column "depth", options = options)
                    let expected = model.Distribution(pointsOf [ [ 0.3; 0.5 ] ], drift [| 0.25 |])
                    File.WriteAllText(path "at.csv", "name,dist,y,x\nA,0.25,0.5,0.3\nB,,0.1,0.1\n")

                    for source in
                        [
                            "@wells.csv --transform log --drift sqrt(dist) --save @model.rbf"
                            "--load @model.rbf"
                        ] do
                        let found = result path $"krige {source} --at @at.csv --quantiles 0.9 --exceeds 5"

                        Expect.sequenceEqual
                            found.Names
                            [ "x"; "y"; "depth"; "stderr"; "q0.9"; "p_above_5"; "name"; "dist" ]
                            "the columns"

                        let wanted =
                            Array.concat
                                [
                                    expected.Mean
                                    expected.Deviation
                                    expected.Quantile 0.9
                                    expected.Exceedance 5.0
                                ]

                        agree 1e-9 source wanted [ for column in 2..5 -> (found.Column column)[0] ]
                        Expect.equal (filled (found.Column "depth")) "#." "a place with no drift"

                    fails path [ "--drift-raster" ] "krige --load @model.rbf --grid 5"
                    let byHole = model.CrossValidate(Folds.ByLabel(table.Texts 3))

                    mentions
                        [ $"leave-one-hole-out error of log depth: {byHole}" ]
                        (succeeds path "krige @wells.csv --transform log --drift sqrt(dist) --group hole"))
            }

            test "krige draws, and writes its error beside an ESRI grid" {
                withFiles (fun path ->
                    wells path |> ignore
                    let data = "krige @wells.csv --coords x,y --grid 9"

                    succeeds path $"{data} --out @depth.asc --plot @map.svg --variogram @lags.svg"
                    |> ignore

                    mentions [ "standard error" ] (File.ReadAllText(path "map.svg"))
                    mentions [ "semivariance"; "degrees from x" ] (File.ReadAllText(path "lags.svg"))
                    let errors = (fst (raster (path "depth_stderr.asc"))).Values
                    Expect.all errors (fun error -> error > 0.02 && error < 0.1) "the noise has a deviation of 0.029")
            }

            test "a regional map crosses the date line" {
                inFolder (fun path ->
                    let height (longitude: float) (latitude: float) =
                        sin (longitude * Math.PI / 18.0) + latitude / 10.0

                    let places =
                        [ for p in PointSet.Halton(150, 2) -> 168.0 + 24.0 * p.X, 38.0 + 14.0 * p.Y ]

                    let rows =
                        [
                            for lon, lat in places ->
                                FormattableString.Invariant $"{Math.IEEERemainder(lon, 360.0)},{lat},{height lon lat}"
                        ]

                    File.WriteAllLines(path "sea.csv", "lon,lat,h" :: rows)

                    for verb in [ "krige"; "interpolate" ] do
                        succeeds
                            path
                            $"{verb} @sea.csv --sphere --extent 170,40,-170,50 --cell 5 --mask hull --out @sea.tif"
                        |> ignore

                        let cells, epsg = raster (path "sea.tif")
                        Expect.equal (epsg, cells.First) (Some 4326, struct (172.5, 42.5)) verb

                        agree
                            5e-3
                            verb
                            [
                                for lat in [ 47.5; 42.5 ] do
                                    for i in 0..3 -> height (172.5 + 5.0 * float i) lat
                            ]
                            cells.Values)
            }

            test "interpolate takes limits and bounds, and leaves out groups" {
                inFolder (fun path ->
                    File.WriteAllText(path "ramp.csv", "x;v\n0;0\n1;>2,5\n2;2\n3;<9\n4;4\n")
                    fails path [ "line 3"; "--censored" ] "interpolate @ramp.csv"
                    let fit = "interpolate @ramp.csv --censored --kernel linear --grid 5"
                    agree 1e-9 "limits" [ 0.0; 2.5; 2.0; 3.0; 4.0 ] ((result path fit).Column "v")

                    let beyond =
                        "interpolate @ramp.csv --censored --kernel cubic --extent -4,8 --grid 2 --min -0.1 --max 4.5"

                    agree 1e-9 "bounds" [ -0.1; 4.5 ] ((result path beyond).Column "v")

                    // The linear kernel is constant beyond its data, so the errors are 2, 1, 1 and 2.
                    File.WriteAllText(path "holes.csv", "x,hole,v\n0,1,0\n1,1,1\n2,2,2\n3,2,3\n")

                    for folds in [ "--group hole"; "--coords x --cv-block 2" ] do
                        mentions
                            [ "rms 1.581, largest 2" ]
                            (succeeds path $"interpolate @holes.csv --kernel linear {folds}"))
            }

            test "a fitted scale finds the direction of ridges" {
                inFolder (fun path ->
                    let write name (points: PointSet) =
                        let ridges =
                            points.Map(fun p -> sin (14.0 * (p.X + p.Y)) + 0.3 * sin (2.0 * (p.X - p.Y)))

                        Export.Csv(
                            path name,
                            [|
                                struct ("x", points.Map _.X)
                                struct ("y", points.Map _.Y)
                                struct ("v", ridges)
                            |]
                        )

                    write "ridges.csv" (PointSet.Halton(70, 2))
                    write "at.csv" (PointSet.Halton(200, 2, 100))

                    let error flags =
                        let found = result path $"interpolate @ridges.csv --at @at.csv{flags}"
                        Errors.rms (found.Column "v_given") (found.Column "v")

                    // The waves are seven times as short along the diagonal as across it.
                    let fitted = error " --scale fit"
                    below (1.1 * error " --scale 7,1 --rotate 45") "against the true scales" fitted
                    below (error "") "against none" fitted)
            }
        ]
