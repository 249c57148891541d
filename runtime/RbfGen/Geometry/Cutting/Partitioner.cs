namespace RbfGen;

/// <summary>
/// This class cuts a domain into convex fragments, by a binary space partition (Thibault and Naylor, "Set operations on
/// polyhedra using binary space partitioning trees", 1987). Planes along the axes first make a background grid that
/// follows the spacing. The planes of the facets then cut the boxes that they cross. Fragments fit together by
/// construction, so facets need not.
/// </summary>
internal sealed class Partitioner(Domain domain, NodeSpacing spacing, double boxSize, CancellationToken cancellation)
{
    /// <summary>A box may be this share of a box too long before it is split again.</summary>
    private const double Slack = 0.1;

    /// <summary>
    /// A box with more facets is halved before their planes cut it, since that takes time as the square of their
    /// number. A fan of triangles never thins out, so the halving ends after so many levels.
    /// </summary>
    private const int MostFacets = 16,
        MostHalvings = 12;

    private readonly int dimension = domain.Dimension;

    /// <summary>The boxes that facets cross. They are cut last, on all threads.</summary>
    private readonly List<Action> crossed = [];

    /// <summary>Gets the distance within which a point lies on a plane. It is a little above rounding.</summary>
    public double Tolerance { get; } = domain.Rounding;

    public SpacePart Run(IEnumerable<Facet> facets)
    {
        var box = Polytope.Box(Vec.Of([.. domain.Lower]), Vec.Of([.. domain.Upper]), dimension);
        List<Shard> shards = [.. facets.Select(facet => new Shard(facet, facet.Corners))];
        foreach (PolytopeSide side in box.Sides)
        {
            shards = Split(shards, new(side.Normal, side.Corners[0])).Below;
        }

        var root = new SpacePart();
        Divide(root, box, shards, [.. Enumerable.Range(0, spacing.Nodes.Length)], material: null);
        Workers.For(crossed.Count, i => crossed[i](), cancellation);
        return root;
    }

    /// <summary>Divides a box into those of the background grid.</summary>
    /// <param name="part">Its node of the partition.</param>
    /// <param name="box">The box.</param>
    /// <param name="shards">The pieces of facets within it.</param>
    /// <param name="nodes">The nodes within it.</param>
    /// <param name="material">Its material, if that is known to be one.</param>
    private void Divide(SpacePart part, Polytope box, List<Shard> shards, int[] nodes, int? material)
    {
        cancellation.ThrowIfCancellationRequested();
        material ??= shards.Count == 0 ? MaterialAt(box.Middle, []) : null;
        if (material < 0)
        {
            return;
        }

        double local = nodes.Length > 0 ? nodes.Min(spacing.AtNode) : spacing.Near(box.Middle);
        Vec extent = box.Upper - box.Lower;
        int axis = extent.LargestAxis;
        int count = (int)Math.Min(int.MaxValue, Math.Ceiling(extent[axis] / (boxSize * local) - Slack));
        if (count <= 1 && material is { } whole)
        {
            part.Fragment = new(box, whole, new(local, 0));
            return;
        }

        if (count <= 1)
        {
            var grid = new GridBox(local, shards.Max(shard => shard.Facet.Sag));
            Facet[] curved = [.. shards.Select(shard => shard.Facet).Where(facet => facet.Sag > 0)];
            crossed.Add(() => Cut(part, box, shards, grid, curved, 0));
            return;
        }

        // Whole numbers of boxes go to each half, so that an even spacing gives an even grid.
        double even = box.Lower[axis] + extent[axis] * (count / 2) / count;
        var plane = CutPlane.Across(axis, Snapped(even, axis, extent[axis] / count, shards));
        (SpacePart below, SpacePart above) = (new(), new());
        part.Halves = (plane, below, above);
        (Polytope lower, Polytope upper) = box.Split(plane, below, above, Tolerance);
        (List<Shard> lowerShards, List<Shard> upperShards) = Split(shards, plane);
        Divide(below, lower, lowerShards, Array.FindAll(nodes, i => plane.Height(spacing.Nodes[i]) <= 0), material);
        Divide(above, upper, upperShards, Array.FindAll(nodes, i => plane.Height(spacing.Nodes[i]) >= 0), material);
    }

    /// <summary>
    /// Moves a plane of the grid onto the largest flat face within half a box. No cell then wraps round that face's
    /// re-entrant edges, where one polynomial would be too stiff.
    /// </summary>
    private double Snapped(double place, int axis, double side, List<Shard> shards)
    {
        bool IsNear(Shard shard) =>
            shard.Facet.Sag == 0
            && Math.Abs(shard.Corners[0][axis] - place) <= side / 2
            && Array.TrueForAll(shard.Corners, corner => Math.Abs(corner[axis] - shard.Corners[0][axis]) <= Tolerance);

        var faces = shards
            .Where(IsNear)
            .GroupBy(shard => shard.Facet.Corners[0][axis])
            .Select(face =>
                (Place: face.First().Corners[0][axis], Area: face.Sum(shard => Polytope.Measure(shard.Corners)))
            );
        return faces.Append((Place: place, Area: Math.Pow(side, dimension - 1) / 2)).MaxBy(face => face.Area).Place;
    }

    /// <summary>Cuts a polytope until no facet crosses any of its fragments.</summary>
    private void Cut(SpacePart part, Polytope shape, List<Shard> shards, GridBox grid, Facet[] curved, int halvings)
    {
        Vec extent = shape.Upper - shape.Lower;
        bool halves = shards.Count > MostFacets && halvings < MostHalvings;
        Facet? facet = halves ? null : TakeCutting(shards, shape);
        if (!halves && facet is null)
        {
            int material = MaterialAt(shape.Middle, curved);
            part.Fragment = material < 0 ? null : new(shape, material, grid);
            return;
        }

        CutPlane plane = facet?.Plane ?? CutPlane.Across(extent.LargestAxis, shape.Middle[extent.LargestAxis]);
        (SpacePart below, SpacePart above) = (new(), new());
        (Polytope lower, Polytope upper) = shape.Split(plane, below, above, Tolerance);
        (List<Shard> lowerShards, List<Shard> upperShards) = Split(shards, plane);
        int nextHalvings = halves ? halvings + 1 : MostHalvings;
        Cut(below, lower, lowerShards, grid, curved, nextHalvings);
        Cut(above, upper, upperShards, grid, curved, nextHalvings);

        // A cut between two leaves of one material is undone, unless it is a slit.
        bool areLeaves = below.Halves is null && above.Halves is null;
        if (areLeaves && below.Fragment?.Material == above.Fragment?.Material && facet?.Face.Patch.IsSlit != true)
        {
            part.Fragment = below.Fragment is { } fragment ? fragment with { Shape = shape } : null;
        }
        else
        {
            part.Halves = (plane, below, above);
        }
    }

    /// <summary>Removes the largest shards from a list until one is found whose plane cuts a polytope.</summary>
    private Facet? TakeCutting(List<Shard> shards, Polytope shape)
    {
        while (shards.Count > 0)
        {
            Shard largest = shards.MaxBy(shard => Polytope.Measure(shard.Corners))!;
            shards.Remove(largest);
            if (shape.IsCutBy(largest.Facet.Plane, 2 * Tolerance))
            {
                return largest.Facet;
            }
        }

        return null;
    }

    [MethodImpl(Jit.Hot)]
    private (List<Shard> Below, List<Shard> Above) Split(List<Shard> shards, CutPlane plane)
    {
        List<Shard> below = [];
        List<Shard> above = [];
        foreach (Shard shard in shards)
        {
            (Vec[]? lower, Vec[]? upper) = plane.Split(shard.Corners, Tolerance);
            if (lower is not null)
            {
                below.Add(upper is null ? shard : shard with { Corners = lower });
            }

            if (upper is not null)
            {
                above.Add(lower is null ? shard : shard with { Corners = upper });
            }
        }

        return (below, above);
    }

    /// <summary>
    /// Returns the number of the material at a point, or -1 outside. Close to a curved surface, the side of the nearest
    /// facet decides, since the fragments follow the facets and not the surface.
    /// </summary>
    private int MaterialAt(Vec point, Facet[] curved)
    {
        double[] x = point.ToArray(dimension);

        [MethodImpl(Jit.Hot)]
        bool Holds(Solid solid)
        {
            if (curved.Length == 0 || Math.Abs(solid.Distance(x)) > 2 * curved.Max(facet => facet.Sag))
            {
                return solid.Contains(x);
            }

            Facet? nearest = null;
            double least = double.PositiveInfinity;
            foreach (Facet facet in curved)
            {
                double distance = facet.Face.Solid == solid ? facet.Distance(point) : double.PositiveInfinity;
                if (distance < least)
                {
                    least = distance;
                    nearest = facet;
                }
            }

            return nearest is null ? solid.Contains(x) : nearest.Plane.Height(point) < 0;
        }

        return domain.Region.Holds(Holds) ? domain.MaterialNumber(region => region.Holds(Holds)) : -1;
    }

    /// <summary>This is the piece of a facet that lies in a part of space.</summary>
    private sealed record Shard(Facet Facet, Vec[] Corners);
}
