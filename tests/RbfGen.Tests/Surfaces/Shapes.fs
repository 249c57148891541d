/// Points on shapes of known size, and measures of meshes.
module RbfGen.Tests.Shapes

open System
open System.IO
open System.Text.RegularExpressions
open Expecto
open RbfGen

/// Checks that each edge is used once each way, and gives the Euler characteristic.
let characteristic (surface: Isosurface) =
    let edges =
        [
            for t in Seq.chunkBySize 3 surface.Corners do
                for k in 0..2 -> t[k], t[(k + 1) % 3]
        ]

    let all = Collections.Generic.HashSet edges

    Expect.isTrue
        (all.Count = edges.Length
         && edges |> List.forall (fun (a, b) -> all.Contains((b, a))))
        "closed and consistently oriented"

    surface.Vertices.Count - edges.Length / 2 + edges.Length / 3

let length (p: Point) =
    sqrt (p.X * p.X + p.Y * p.Y + p.Z * p.Z)

/// The share of the angles that are below 20 degrees.
let thinShare (surface: Isosurface) =
    let isThin (corners: int[]) k =
        let at step =
            Vec.Of surface.Vertices[corners[(k + step) % 3]]

        Vec.Angle(Vec.op_Subtraction (at 1, at 0), Vec.op_Subtraction (at 2, at 0)) < Math.PI / 9.0

    Seq.chunkBySize 3 surface.Corners
    |> Seq.collect (fun corners -> Seq.init 3 (isThin corners))
    |> Seq.averageBy (fun thin -> if thin then 1.0 else 0.0)

let gauss (random: Random) =
    MathNet.Numerics.Distributions.Normal.Sample(random, 0.0, 1.0)

let onSphere (random: Random) (count: int) =
    List.init count (fun _ ->
        let direction = List.init 3 (fun _ -> gauss random)
        let size = sqrt (List.sumBy (fun x -> x * x) direction)
        [ for x in direction -> x / size ])

/// The torus of radii 1 and 0.4, with noise along its normal.
let onTorus (random: Random) (noise: float) (count: int) =
    List.init count (fun _ ->
        let around, across = Math.Tau * random.NextDouble(), Math.Tau * random.NextDouble()
        let tube = 0.4 + noise * gauss random
        let ring = 1.0 + tube * cos across
        [ ring * cos around; ring * sin around; tube * sin across ])

let torusVolume = 2.0 * Math.PI ** 2.0 * 0.16

let writeTable (path: string) (header: string) (rows: float list list) =
    let line (row: float list) =
        String.Join(",", [ for x in row -> x.ToString Globalization.CultureInfo.InvariantCulture ])

    File.WriteAllLines(path, header :: List.map line rows)

/// The number that follows a word in a command's report.
let figure (word: string) (report: string) =
    number (Regex.Match(report, word + @" ([-\d.E+]+\d|\d)").Groups[1].Value)
