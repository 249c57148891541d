namespace RbfGen

/// Point sets from arrays, lists, sequences and tuples.
[<RequireQualifiedAccess>]
module Points =
    /// Points on a line.
    let ofValues (xs: float seq) : PointSet = PointSet.FromColumns(Array.ofSeq xs)

    /// Points in the plane.
    let ofPairs (points: (float * float) seq) : PointSet =
        let xs, ys = Array.unzip (Array.ofSeq points)
        PointSet.FromColumns(xs, ys)

    /// Points in space.
    let ofTriples (points: (float * float * float) seq) : PointSet =
        let xs, ys, zs = Array.unzip3 (Array.ofSeq points)
        PointSet.FromColumns(xs, ys, zs)

    /// One point a row, in any dimension.
    let ofRows (rows: #seq<float> seq) : PointSet =
        PointSet.FromRows(Seq.map Array.ofSeq rows)

    /// The first Halton points of the unit cube.
    let halton (dimension: int) (count: int) : PointSet = PointSet.Halton(count, dimension)

    /// A grid from the (lowest, highest, count) of each axis.
    let grid (axes: (float * float * int) seq) : Grid =
        let lower, upper, counts = Array.unzip3 (Array.ofSeq axes)
        Grid(lower, upper, counts)

    /// A function's value at each point.
    let map (f: Point -> float) (points: PointSet) : float[] = points.Map f

    /// The points that pass a test.
    let filter (keep: Point -> bool) (points: PointSet) : PointSet =
        points.Subset(seq { 0 .. points.Count - 1 } |> Seq.filter (fun i -> keep points[i]))
