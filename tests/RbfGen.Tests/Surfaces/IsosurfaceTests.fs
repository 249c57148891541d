module RbfGen.Tests.IsosurfaceTests

open System
open System.IO
open Expecto
open RbfGen
open RbfGen.Tests.Shapes

let private low, high = Array.create 3 -2.0, Array.create 3 2.0

let private run (arguments: string list) = command ("surface" :: arguments)

[<Tests>]
let tests =
    testList
        "Interpolation.surfaces"
        [
            test "a sphere has its volume and area, from values near it alone" {
                let asked = ref 0

                let field (points: PointSet) =
                    asked.Value <- asked.Value + points.Count
                    points.Map(fun p -> length p - 1.0)

                let sphere = Isosurface.Of(field, low, high, 0.04)
                Expect.equal (characteristic sphere, sphere.IsCut) (2, false) "a sphere"
                agree 2e-3 "volume and area" [ 4.0 * Math.PI; 4.0 * Math.PI ] [ 3.0 * sphere.Volume; sphere.Area ]
                below 1e-7 "the vertices' distance" (largest (sphere.Vertices.Map(fun p -> length p - 1.0)))
                Expect.equal (thinShare sphere) 0.0 "thin angles"
                Expect.isLessThan asked.Value 80_000 "values, of a million in the box"
            }

            property 15 "noise with exact zeros gives a closed surface too" (fun (seed: int) ->
                let random = Random seed

                let surface =
                    Isosurface.Of(
                        (fun (points: PointSet) -> points.Map(fun _ -> float (random.Next 3 - 1))),
                        low,
                        high,
                        0.5
                    )

                characteristic surface % 2 = 0 && surface.Volume > 0.0)

            test "the box closes a solid that reaches it, and a seed finds a speck" {
                let half =
                    Isosurface.Of((fun (points: PointSet) -> points.Map(fun p -> p.Z - 0.013)), low, high, 0.1)

                Expect.equal (characteristic half, half.IsCut) (2, true) "a cut block"
                agree 1e-9 "the volume" [ 16.0 * 2.013 ] [ half.Volume ]

                let speck (points: PointSet) =
                    points.Map(fun p -> Double.Hypot(p.X - 0.13, Double.Hypot(p.Y - 0.13, p.Z - 0.13)) - 0.03)

                rejects [ "No point"; "smaller spacing" ] (fun () -> Isosurface.Of(speck, low, high, 0.01))

                Expect.equal
                    (characteristic (Isosurface.Of(speck, low, high, 0.01, Points.ofRows [ [ 0.155; 0.135; 0.135 ] ])))
                    2
                    "a speck"
            }

            test "one fit gives several levels, clipped to a box or left open there" {
                inFolder (fun path ->
                    let points =
                        Points.halton 3 600
                        |> Seq.map (fun p -> [ for x in p.ToArray() -> 3.0 * x - 1.5 ])
                        |> List.ofSeq
                        |> pointsOf

                    writeTable
                        (path "grades.csv")
                        "x,y,z,grade"
                        [ for p in points -> [ p.X; p.Y; p.Z; length p ** 2.0 ] ]

                    let surface (more: string list) =
                        let fit =
                            [
                                path "grades.csv"
                                "--kernel"
                                "quintic"
                                "--spacing"
                                "0.07"
                                "--out"
                                path "shell.obj"
                            ]

                        let status, text = run (fit @ "--box" :: "0,0,-2,2,2,2" :: more)
                        Expect.equal status 0 text
                        text

                    surface [ "--level"; "0.49,1" ] |> ignore

                    for name, radius in [ "shell_0.49.obj", 0.7; "shell_1.obj", 1.0 ] do
                        let volume = Array.sum ((Domain.FromObj(path name)).Fill(0.2).Weights())
                        agree 0.01 "a quarter of a ball" [ Math.PI * radius ** 3.0 / 3.0 ] [ volume ]

                    agree
                        0.005
                        "a quarter of a sphere"
                        [ Math.PI ]
                        [ figure "area" (surface [ "--level"; "1"; "--open" ]) ])
            }

            test "points beside a thin plate stay on their own side" {
                let faces =
                    [
                        for p in Points.halton 2 300 do
                            for side in [ -1.0; 1.0 ] -> [ p.X; p.Y; 0.01 * side ], [ 0.0; 0.0; side ]
                    ]

                let struct (points, values) =
                    Isosurface.SignedDistances(pointsOf (List.map fst faces), pointsOf (List.map snd faces), 0.1)

                Expect.equal points.Count 1800 "two beside each"
                agree 1e-12 "the distances" (points.Map(fun p -> abs p.Z - 0.01)) values
            }

            test "the command finds coordinates and normals by name, among other columns" {
                inFolder (fun path ->
                    let rows =
                        [
                            for p in Points.halton 2 200 do
                                let ring, z = sqrt (4.0 * p.X * (1.0 - p.X)), 2.0 * p.X - 1.0
                                let x, y = ring * cos (Math.Tau * p.Y), ring * sin (Math.Tau * p.Y)
                                FormattableString.Invariant $"{z},{y},{x},255,{2.0 * z},{2.0 * y},{2.0 * x}"
                        ]

                    File.WriteAllLines(path "scan.csv", "Nz,Ny,Nx,red,Z,Y,X" :: rows)

                    let status, text =
                        run [ path "scan.csv"; "--spacing"; "0.2"; "--out"; path "ball.stl" ]

                    Expect.equal status 0 text
                    let volume = number ((text.Split "volume ").[1].Split ',').[0]
                    agree 0.02 "the volume" [ 32.0 * Math.PI / 3.0 ] [ volume ])
            }

            test "the command turns normals into a torus that reads back as a solid, also far from the origin" {
                inFolder (fun path ->
                    for shift, name in [ 0.0, "near.stl"; 5e6, "far.stl"; 0.0, "near.obj" ] do
                        let angles =
                            Points.halton 2 300 |> Seq.map (fun p -> Math.Tau * p.X, Math.Tau * p.Y)

                        File.WriteAllLines(
                            path "scan.xyz",
                            [
                                for a, b in angles ->
                                    FormattableString.Invariant
                                        $"{shift + (1.0 + 0.4 * cos b) * cos a} {(1.0 + 0.4 * cos b) * sin a} {0.4 * sin b} {cos b * cos a} {cos b * sin a} {sin b}"
                            ]
                        )

                        let status, text =
                            run [ path "scan.xyz"; "--spacing"; "0.1"; "--kernel"; "cubic"; "--out"; path name ]

                        Expect.equal status 0 text

                        agree
                            0.02
                            "the volume"
                            [ 2.0 * Math.PI ** 2.0 * 0.16 ]
                            [ number ((text.Split "volume ").[1].Split ',').[0] ]

                        let solid =
                            (if name.EndsWith "obj" then
                                 Domain.FromObj
                             else
                                 Domain.FromStl) (
                                path name
                            )

                        agree
                            0.03
                            "the distances"
                            [ -0.4; 0.6 ]
                            [
                                for x in [ 1.0; 0.0 ] -> solid.SignedDistance(Point [| shift + x; 0.0; 0.0 |])
                            ]

                    for arguments, parts in
                        [
                            [ "--out"; path "a.off" ], [ "a.off"; ".stl or .obj" ]
                            [ path "scan.xyz"; "--coords"; "1,2"; "--out"; path "a.stl" ],
                            [ "scan.xyz"; "three coordinates" ]
                        ] do
                        let status, text = run arguments
                        Expect.equal status 2 text
                        mentions parts text)
            }
        ]

[<Tests>]
let realData =
    testList
        "Interpolation.large"
        [
            test "the drill holes give a closed ore body" {
                let table = Table.Read(sharedFile "albatite-drillholes.csv")

                let body =
                    Isosurface.Of(
                        Interpolant.Fit(
                            table.Points [| 0; 1; 2 |],
                            table.Column 3,
                            Linear(),
                            options = FitOptions(Method = FitMethod.Iterative)
                        ),
                        20.0
                    )

                Expect.isTrue
                    (characteristic body % 2 = 0 && body.Volume > 0.0 && not body.IsCut)
                    "closed within the box"
            }
        ]
