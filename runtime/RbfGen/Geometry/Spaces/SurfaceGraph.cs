namespace RbfGen;

/// <summary>
/// These are points of a surface, with the links between neighbours. A stencil grows along the links, so it never jumps
/// to another sheet.
/// </summary>
internal sealed class SurfaceGraph(Vec[] places, Vec[] normals, int[][] links)
{
    /// <summary>Lambert's chart is used while no normal has turned past the angle with this cosine.</summary>
    private const double LeastCosine = 0.1;

    /// <summary>It must also agree with the unrolled chart within this share of the stencil's radius.</summary>
    private const double MostDistortion = 0.3;

    /// <summary>Returns the points that are nearest to one along the surface, from itself on.</summary>
    public int[] Around(int point, int count) =>
        Unroll(new(places[point], normals[point], normals[point].Tangents().First, default), point, count).Members;

    /// <summary>Returns the graph with more points, each of which is linked to a node and to its neighbours.</summary>
    public SurfaceGraph With(Vec[] more, Vec[] theirNormals, int[] owners)
    {
        int[][] all = [.. links, .. owners.Select(owner => (int[])[owner, .. links[owner]])];
        for (int point = links.Length; point < all.Length; point++)
        {
            foreach (int node in all[point])
            {
                all[node] = [.. all[node], point];
            }
        }

        return new([.. places, .. more], [.. normals, .. theirNormals], all);
    }

    /// <summary>
    /// Returns a chart of the points that are nearest to a target along the surface. There are fewer if its piece has
    /// no more.
    /// </summary>
    /// <param name="target">The target.</param>
    /// <param name="normal">The normal there.</param>
    /// <param name="start">A point next to it.</param>
    /// <param name="size">The number of points.</param>
    public Chart ChartAt(Vec target, Vec normal, int start, int size)
    {
        (Vec first, Vec second) = normal.Tangents();
        (int[] members, Vec[] unrolled) = Unroll(new(target, normal, first, default), start, size);
        // This is the tangent plane, stretched as Lambert's map of a sphere is. It is smooth, and at the target it
        // has the plane's derivatives up to the second, so it keeps any order.
        Vec Mapped(int member)
        {
            Vec offset = places[member] - target;
            double stretch = Math.Sqrt(2 / (1 + Vec.Dot(normals[member], normal)));
            return new Vec(Vec.Dot(offset, first), Vec.Dot(offset, second), 0) * stretch;
        }

        Vec[] mapped = Array.ConvertAll(members, Mapped);
        double limit = MostDistortion * unrolled[^1].Length;
        bool IsFaithful(int k) =>
            Vec.Dot(normals[members[k]], normal) > LeastCosine && (mapped[k] - unrolled[k]).Length <= limit;
        if (Enumerable.Range(0, members.Length).All(IsFaithful))
        {
            return new([first, second], members, mapped);
        }

        int fewer = Math.Min(members.Length, Chart.RoughSize);
        return new([first, second], members[..fewer], unrolled[..fewer]) { IsRough = true };
    }

    /// <summary>
    /// Lays the points out in a plane, from the nearest on (Schmidt, Grimm and Wyvill, "Interactive decal compositing
    /// with discrete exponential maps", 2006). That follows any bend, to a low order.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private (int[] Members, Vec[] Places) Unroll(Laid target, int start, int size)
    {
        OrderedDictionary<int, Laid> laid = new() { [start] = Step(target, start) };
        HashSet<int> seen = [start];
        var front = new PriorityQueue<int, double>();
        for (int last = start; laid.Count < size; )
        {
            foreach (int other in links[last])
            {
                if (seen.Add(other))
                {
                    front.Enqueue(other, Step(laid[last], other).Flat.Length);
                }
            }

            if (!front.TryDequeue(out last, out _))
            {
                break;
            }

            laid[last] = FromNeighbours(last, laid);
        }

        return ([.. laid.Keys], [.. laid.Values.Select(point => point.Flat)]);
    }

    /// <summary>Returns the mean of the places that a point's laid neighbours give it.</summary>
    [MethodImpl(Jit.Hot)]
    private Laid FromNeighbours(int point, OrderedDictionary<int, Laid> laid)
    {
        Vec axis = default;
        Vec flat = default;
        int count = 0;
        foreach (int other in links[point])
        {
            if (laid.TryGetValue(other, out Laid neighbour))
            {
                Laid own = Step(neighbour, point);
                axis += own.Axis;
                flat += own.Flat;
                count++;
            }
        }

        return new(places[point], normals[point], axis.UnitOrZero, flat * (1.0 / count));
    }

    /// <summary>
    /// Carries the axes to a neighbour by the least turn, and adds the step in the mean of the two frames.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private Laid Step(Laid from, int point)
    {
        Vec normal = normals[point];
        Vec halfway = (from.Normal + normal).UnitOrZero;
        Vec axis = from.Axis - halfway * (2 * Vec.Dot(from.Axis, halfway));
        Vec offset = places[point] - from.Place;
        double along = Vec.Dot(offset, from.Axis + axis);
        double across = Vec.Dot(offset, Vec.Cross(from.Normal, from.Axis) + Vec.Cross(normal, axis));
        return new(places[point], normal, axis, from.Flat + new Vec(along, across, 0).UnitOrZero * offset.Length);
    }

    /// <summary>
    /// This is a point with its place in the plane, and the tangent that the plane's first axis has there.
    /// </summary>
    private readonly record struct Laid(Vec Place, Vec Normal, Vec Axis, Vec Flat);
}
