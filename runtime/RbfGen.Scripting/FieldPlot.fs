namespace RbfGen

/// Pictures of solutions.
[<RequireQualifiedAccess>]
module FieldPlot =
    /// A curve has this many points, and a map this many along each side, which is finer than a picture shows.
    let private curvePoints: int = 1000

    let private mapPoints: int = 240

    /// A picture keeps this share of the extent inside the bounds, so that rounding puts no point outside the domain.
    let private marginShare: float = 1e-6

    /// A point that is this many spacings from its nearest node is outside.
    let private farSpacings: float = 3.0

    /// Without a domain, a point is outside if it lies beyond its nearest node's normal, or far from every node.
    let private inside (nodes: NodeSet) (points: PointSet) : int[] =
        let nearest = nodes.Tree.Nearest(points, 1)

        let isInside (i: int) =
            match nodes.Domain with
            | NonNull domain -> domain.Region.Contains(System.ReadOnlySpan(points[i].ToArray()))
            | Null ->
                let node = nearest[i, 0]
                let offset = Array.map2 (-) (points[i].ToArray()) (nodes.Points[node].ToArray())

                let height = Array.sum (Array.map2 (*) offset (nodes.Normals[node].ToArray()))
                let reach = farSpacings * nodes.Spacings[node]
                height <= 0.0 && points.SquaredDistance(i, nodes.Points, node) < reach * reach

        Array.filter isInside [| 0 .. points.Count - 1 |]

    let private views (nodes: NodeSet) (values: float[]) : Figure =
        let seen = NodeViews(nodes, values)
        Plot.shaded seen.Pixels seen.Colours seen.Shades

    /// A solid or a curved surface, coloured by values at its nodes.
    let internal titledViews (nodes: NodeSet) (values: float[]) (name: string) : Figure =
        views nodes values |> Plot.title $"{name}, from above and from below"

    let private section (nodes: NodeSet) (evaluate: PointSet -> float[]) : Figure =
        let all = nodes.Points

        let count = if all.Dimension = 1 then curvePoints else mapPoints

        let span (axis: int) =
            let margin = marginShare * all.Extent axis
            all.Lowest axis + margin, all.Highest axis - margin, count

        let grid = Points.grid (List.init (min 2 all.Dimension) span)

        let points =
            PointSet.Create(
                grid.Count,
                all.Dimension,
                fun i axis -> if axis < 2 then grid.Points[i][axis] else all.Middle axis
            )

        let kept = inside nodes points
        let values = Array.create grid.Count nan

        evaluate (points.Subset kept)
        |> Array.iteri (fun k found -> values[kept[k]] <- found)

        if all.Dimension = 1 then
            Plot.line [ "", [ for i in kept -> points[i].X, values[i] ] ]
        else
            Plot.maskedContour grid values |> Plot.squareUnits

    /// Any function of points, over the nodes' domain: a curve in 1-D, two views of a curved surface, and else a map of
    /// x
    /// and y through the middle of the other axes.
    let over (nodes: NodeSet) (evaluate: PointSet -> float[]) : Figure =
        if nodes.Space.Kind = SpaceKind.Surface then
            views nodes (evaluate nodes.Points)
        else
            section nodes evaluate

    /// An operator applied to a solution.
    let apply (op: Op) (solution: Solution) : Figure =
        over solution.Nodes (fun points -> solution.Evaluate(points, op))

    /// The only field of a solution.
    let solution (solution: Solution) : Figure = apply Op.Identity solution
