module RbfGen.Tests.KdTreeTests

open System
open Expecto
open RbfGen

/// Whole coordinates, so that there are many exact ties.
let private lattice (random: Random) dimension count side =
    PointSet.FromRows(Array2D.init count dimension (fun _ _ -> float (random.Next(side: int))))

let private byDistance (points: PointSet) (query: Point) =
    [|
        for i in 0 .. points.Count - 1 ->
            Array.map2 (fun a b -> (a - b) * (a - b)) (points[i].ToArray()) (query.ToArray())
            |> Array.sum,
            i
    |]
    |> Array.sort

[<Tests>]
let tests =
    testList
        "Points"
        [
            property 60 "nearest and radius queries equal a full search, with ties by index" (fun (seed: int) ->
                let random = Random seed

                let dimension, side =
                    random.GetItems([| 1; 2; 3; 7 |], 1)[0], random.GetItems([| 2; 12; 10000 |], 1)[0]

                let points, queries =
                    lattice random dimension (random.Next(1, 900)) side, lattice random dimension 40 (side + 3)

                let count, radius =
                    random.GetItems([| 1; 7; 30; 200; 1000 |], 1)[0], float (side / 4)

                let tree = KdTree points
                let nearest, within = tree.Nearest(queries, count), tree.Within(queries, radius)

                for q in 0 .. queries.Count - 1 do
                    let sorted = byDistance points queries[q]
                    Expect.equal nearest[q, *] (sorted |> Array.truncate count |> Array.map snd) "nearest"

                    Expect.equal
                        within[q]
                        (sorted
                         |> Array.filter (fun (s, _) -> s <= radius * radius)
                         |> Array.map snd
                         |> Array.sort)
                        "within")

            test "a tree that is built in parallel finds the neighbours of clustered points" {
                let random = Random 1

                let points =
                    PointSet.FromRows(Array2D.init 30000 2 (fun _ _ -> random.NextDouble() ** 8.0))

                let queries = randomPoints random 2 20
                let nearest = KdTree(points).Nearest(queries, 10)

                for q in 0..19 do
                    Expect.equal
                        nearest[q, *]
                        (byDistance points queries[q] |> Array.take 10 |> Array.map snd)
                        "nearest"
            }

            test "empty sets give empty results" {
                let none, some = PointSet.FromRows(Array2D.zeroCreate 0 2), Points.halton 2 3
                Expect.equal (KdTree(none).Within(some, 1.0)) [| [||]; [||]; [||] |] "no points"
                Expect.equal (KdTree(none).Nearest(some, 2)).Length 0 "no points"
                Expect.equal (KdTree(some).Nearest(none, 2)).Length 0 "no queries"
            }

            test "Halton points and grids have their defined coordinates" {
                Expect.equal
                    ((Points.halton 3 5).[4].ToArray())
                    [| 5.0 / 8.0; 7.0 / 9.0; 1.0 / 25.0 |]
                    "the fifth Halton point"

                Expect.equal
                    ((Points.grid [ 0.0, 1.0, 3; 2.0, 3.0, 2 ]).Points.[4].ToArray())
                    [| 0.5; 3.0 |]
                    "x varies fastest"

                Expect.sequenceEqual
                    (Grid.WithCellSize(pointsOf [ [ 0; 0 ]; [ 1; 0.55 ] ], 0.1)).Counts
                    [ 11; 7 ]
                    "it covers the points"
            }

            test "bad points are refused" {
                rejects [ "Coordinate 1 of point 0"; "NaN" ] (fun () -> pointsOf [ [ 1; nan ] ])
                rejects [ "Array 1 has 1" ] (fun () -> pointsOf [ [ 1; 2 ]; [ 3 ] ])
                rejects [ "no axis 2" ] (fun () -> Point(1.0, 2.0).Z)
            }
        ]
