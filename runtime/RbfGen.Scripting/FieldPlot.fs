namespace RbfGen

/// Pictures of solutions.
[<RequireQualifiedAccess>]
module FieldPlot =
    let private resolution: int = 240

    /// Without a domain, a point is outside if it lies beyond its nearest node's normal, or far from every node.
    let private inside (nodes: NodeSet) (points: PointSet) : int[] =
        let nearest = nodes.Tree.Nearest(points, 1)

        let isInside (i: int) =
            match nodes.Domain with
            | NonNull domain -> domain.Region.Contains(System.ReadOnlySpan(points[i].ToArray()))
            | Null ->
                let node = nearest[i, 0]
                let offset = Array.map2 (-) (points[i].ToArray()) (nodes.Points[node].ToArray())

                Array.sum (Array.map2 (*) offset (nodes.Normals[node].ToArray())) <= 0.0
                && points.SquaredDistance(i, nodes.Points, node) < pown (3.0 * nodes.Spacings[node]) 2

        Array.filter isInside [| 0 .. points.Count - 1 |]

    /// Any function of points, over the nodes' domain: a curve in 1-D, else a map of x and y through the middle of the other axes.
    let over (nodes: NodeSet) (evaluate: PointSet -> float[]) : Figure =
        let all = nodes.Points

        let grid =
            Points.grid
                [
                    for axis in 0 .. min 1 (all.Dimension - 1) ->
                        let margin = 1e-6 * all.Extent axis

                        all.Lowest axis + margin,
                        all.Highest axis - margin,
                        (if all.Dimension = 1 then 1000 else resolution)
                ]

        let points =
            PointSet.Create(
                grid.Count,
                all.Dimension,
                fun i axis -> if axis < 2 then grid.Points[i][axis] else all.Middle axis
            )

        let kept, values = inside nodes points, Array.create grid.Count nan

        evaluate (points.Subset kept)
        |> Array.iteri (fun k found -> values[kept[k]] <- found)

        if all.Dimension = 1 then
            Plot.line [ "", [ for i in kept -> points[i].X, values[i] ] ]
        else
            Plot.maskedContour grid values |> Plot.squareUnits

    /// An operator applied to a solution.
    let apply (op: Op) (solution: Solution) : Figure =
        over solution.Nodes (fun points -> solution.Evaluate(points, op))

    /// The only field of a solution.
    let solution (solution: Solution) : Figure = apply Op.Identity solution
