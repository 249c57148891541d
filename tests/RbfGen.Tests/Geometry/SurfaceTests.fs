module RbfGen.Tests.SurfaceTests

open System
open System.IO
open System.IO.Compression
open Expecto
open RbfGen

/// An L of three unit cubes, with volume 3 and area 14, as the squares that no two cubes share. Orientations are mixed.
let bracket: float[][] list =
    [
        for cube in [ [| 0; 0; 0 |]; [| 1; 0; 0 |]; [| 0; 1; 0 |] ] do
            for axis in 0..2 do
                for side in 0..1 ->
                    [
                        for u, v in [ 0, 0; 1, 0; 1, 1; 0, 1 ] ->
                            cube
                            |> Array.mapi (fun k start -> float (start + [| side; u; v |].[(k - axis + 3) % 3]))
                    ]
    ]
    |> List.countBy id
    |> List.collect (fun (square, uses) ->
        if uses = 1 then
            [ [| square[0]; square[1]; square[2] |]; [| square[0]; square[2]; square[3] |] ]
        else
            [])

let private insideBracket (x: float[]) =
    Array.forall (fun c -> c > 0.0) x
    && x[2] < 1.0
    && max x[0] x[1] < 2.0
    && min x[0] x[1] < 1.0

let binary (triangles: float[][] list) =
    Array.concat
        [
            Text.Encoding.ASCII.GetBytes("solid, although it is binary".PadRight 80)
            BitConverter.GetBytes triangles.Length
            for triangle in triangles do
                Array.zeroCreate 12
                Array.concat triangle |> Array.collect (float32 >> BitConverter.GetBytes)
                Array.zeroCreate 2
        ]

let ascii (triangles: float[][] list) =
    let facet (triangle: float[][]) =
        " facet normal 0 0 1\n  outer loop\n"
        + String.concat "" [ for c in triangle -> $"   vertex {c[0]} {c[1]} {c[2]}\n" ]
        + "  endloop\n endfacet\n"

    "solid part\n" + String.concat "" (List.map facet triangles) + "endsolid part\n"

let obj (triangles: float[][] list) =
    "# a part\no part\n"
    + String.concat
        ""
        [
            for triangle in triangles ->
                String.concat "" [ for c in triangle -> $"v {c[0]} {c[1]} {c[2]}\n" ]
                + "f -3/1/1 -2//1 -1\n"
        ]

let private utf8 (text: string) = Text.Encoding.UTF8.GetBytes text

let private gzip (bytes: byte[]) =
    use packed = new MemoryStream()
    (use stream = new GZipStream(packed, CompressionLevel.Fastest, true) in stream.Write(ReadOnlySpan bytes))
    packed.ToArray()

let load (name: string) (bytes: byte[]) =
    let loaded = ref None

    inFolder (fun path ->
        File.WriteAllBytes(path name, bytes)

        loaded.Value <-
            Some(
                if name.EndsWith ".obj" then
                    Domain.FromObj(path name)
                else
                    Domain.FromStl(path name)
            ))

    loaded.Value.Value

[<Tests>]
let tests =
    testList
        "Geometry.surfaces"
        [
            test "every form of the file gives the same solid, whatever its normals say" {
                let nudged =
                    bracket
                    |> List.mapi (fun i -> Array.map (Array.map (fun c -> c + 1e-7 * float (i % 3))))

                for name, bytes in
                    [
                        "a.stl", binary bracket
                        "a.stl", gzip (binary bracket)
                        "a.stl", binary nudged
                        "a.stl", utf8 (ascii bracket)
                        "a.stl",
                        utf8 (
                            "\ufeff"
                            + (ascii bracket).ToUpperInvariant().Replace("\n", "\r\n").Replace(" 2", "\t2,0E+00")
                        )
                        "a.obj", utf8 (obj bracket)
                    ] do
                    let nodes = (load name bytes).Fill 0.25

                    agree
                        1e-6
                        "volume and area"
                        [ 3.0; 14.0 ]
                        [ Array.sum (nodes.Weights()); Array.sum (nodes.BoundaryWeights()) ]

                    for i in 0 .. nodes.BoundaryCount - 1 do
                        let beside side =
                            Array.map2
                                (fun x n -> x + side * n)
                                (nodes.Points[i].ToArray())
                                (nodes.Normals[i].ToArray())

                        Expect.equal
                            (insideBracket (beside -1e-3), insideBracket (beside 1e-3))
                            (true, false)
                            $"the normal at {nodes.Points[i]}"
            }

            test "points in line with edges and vertices are classed rightly, and distances are exact" {
                let solid = load "a.stl" (binary bracket)

                for p in (Points.grid (List.replicate 3 (-1.0, 3.0, 17))).Points do
                    let x = p.ToArray()

                    let toBox (upper: float[]) =
                        Array.map2 (fun c high -> max 0.0 (max -c (c - high)) ** 2.0) x upper
                        |> Array.sum
                        |> sqrt

                    let outside = min (toBox [| 2; 1; 1 |]) (toBox [| 1; 2; 1 |])
                    Expect.equal (solid.Contains p) (outside = 0.0) $"{p}"
                    below 1e-14 $"the distance of {p}" (abs (max 0.0 (solid.SignedDistance p) - outside))

                agree 1e-14 "inside, by the inner edge" [ -sqrt 0.05 ] [ solid.SignedDistance(Point(0.9, 0.8, 0.5)) ]
            }

            test "a ray that is aimed through a vertex or an edge is not trusted" {
                let solid, ray = load "a.stl" (binary bracket), [| sin 1.1; cos 2.7; sin 4.0 |]

                for corner in
                    [
                        [| 1.0; 0.0; 0.0 |]
                        [| 2.0; 0.5; 0.0 |]
                        [| 0.5; 0.5; 0.0 |]
                        [| 0.0; 2.0; 1.0 |]
                    ] do
                    for back in [ 0.3; 3.0 ] do
                        let x = Array.map2 (fun c d -> c - back * d) corner ray
                        Expect.equal (solid.Contains(Point x)) (insideBracket x) $"%A{x}"
            }

            test "each damaged file is refused with its name and the cause" {
                let whole, text = binary bracket, ascii bracket

                for name, bytes, parts in
                    [
                        "a.stl", [||], [ "no triangles" ]
                        "a.stl", whole[..700], [ "counts 28 triangles"; "room for 12" ]
                        "a.stl", Array.updateAt 83 0x7Fuy whole, [ "count is false" ]
                        "a.stl", Array.updateAt 80 5uy whole, [ "counts 5 triangles"; "room for 28" ]
                        "a.stl", utf8 text[.. text.IndexOf("endsolid") - 1], [ "cut short" ]
                        "a.stl",
                        utf8 (text.Replace("vertex 2 1 1", "vertex 2 one 1")),
                        [ "line"; "three finite numbers" ]
                        "a.stl", utf8 (obj bracket), [ "line 2"; "OBJ" ]
                        "a.stl", utf8 "x,y,z\n1,2,3\n", [ "line 1"; "another format" ]
                        "a.stl", binary bracket.Tail, [ "not closed"; "3 edge(s)"; "(0, " ]
                        "a.stl", binary [ bracket.Head; bracket.Head ], [ "no volume" ]
                        "a.obj", utf8 "v 0 0 0\nf 1 2 3\n", [ "line 2"; "'2'" ]
                        "a.obj", utf8 text, [ "no triangles" ]
                    ] do
                    refuses<InvalidDataException> (name :: parts) (fun () -> load name bytes)
            }

            property 300 "a file with changed bytes loads, or is refused" (fun (FsCheck.DoNotSize(seed: int)) ->
                let random = Random seed

                let name, bytes =
                    random.GetItems(
                        [|
                            "a.stl", binary bracket
                            "a.stl", utf8 (ascii bracket)
                            "a.obj", utf8 (obj bracket)
                            "a.stl", gzip (binary bracket)
                        |],
                        1
                    )[0]

                bytes[random.Next bytes.Length] <- byte (random.Next 256)

                try
                    Expect.isFalse ((load name bytes).Contains(Point(-1e3, 7e2, 5e2))) "a far point is outside"
                with :? InvalidDataException as failure ->
                    mentions [ name ] failure.Message)

            test "shapes that make no sense are refused" {
                let square = array2D [ [ 0.0; 0.0 ]; [ 4; 0 ]; [ 4; 4 ]; [ 0; 4 ] ]

                rejects [ "crosses"; "(0.5, 0.5)"; "edge0 meets edge2" ] (fun () ->
                    Domain.Polygon(array2D [ [ 0.0; 0.0 ]; [ 1; 1 ]; [ 1; 0 ]; [ 0; 1 ] ]))

                rejects [ "crosses" ] (fun () -> Domain.Polygon(array2D [ [ 0.0; 0.0 ]; [ 1; 1 ]; [ 2; 2 ] ]))

                rejects [ "Hole 0"; "outside" ] (fun () ->
                    Domain.Polygon(square, array2D [ [ 5.0; 5.0 ]; [ 6; 5 ]; [ 5; 6 ] ]))

                rejects [ "crosses" ] (fun () -> Domain.Curve(fun t -> Point(cos (t + 0.1), sin (2.0 * t + 0.2))))
                rejects [ "closed curve" ] (fun () -> Domain.Curve((fun t -> Point(cos t, sin t)), 0.0, 3.0))
                rejects [ "lowest corner first" ] (fun () -> Domain.Box([| 1; 0 |], [| 0; 1 |]))
                rejects [ "empty" ] (fun () -> (Domain.Ball([| 0; 0 |], 1.0) - Domain.Ball([| 0; 0 |], 2.0)).Fill 0.1)
            }
        ]
