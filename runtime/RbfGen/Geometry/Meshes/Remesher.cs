namespace RbfGen;

/// <summary>
/// This class makes a mesh's triangles nearly equilateral, and keeps its topology and its creases (Botsch and Kobbelt,
/// "A remeshing approach to multiresolution modeling", 2004). The caller puts the vertices back on the true surface
/// between the rounds.
/// </summary>
/// <param name="mesh">The mesh, which is changed.</param>
/// <param name="spacing">Gives the wanted length of an edge at a place.</param>
/// <param name="cancellation">Ends the work early.</param>
internal sealed class Remesher(EditableMesh mesh, Func<Vec, double> spacing, CancellationToken cancellation)
{
    /// <summary>Splitting or collapsing an edge beyond these multiples of the spacing brings it nearer to it.</summary>
    private const double Longest = 4 / 3.0,
        Shortest = 4 / 5.0;

    /// <summary>
    /// An edit may not turn a triangle further from its surroundings than the angle with this cosine.
    /// </summary>
    private const double LeastAlignment = 0.7;

    /// <summary>A flip must gain more than rounding, so that the diagonal of a rectangle rests.</summary>
    private const double LeastGain = 1e-6;

    /// <summary>A vertex is on a ridge past this sharpness, which an even fold of 60 degrees has.</summary>
    private const double Ridge = 0.13;

    /// <summary>
    /// An edge is on a ridge if the cosine of its fold is below this. It is flipped only to remove a sliver.
    /// </summary>
    private const double RidgeFold = 0.4;

    private const int Sweeps = 3;

    /// <summary>Edges up to these shares of <see cref="Shortest"/> are collapsed in turn.</summary>
    private static readonly double[] Stages = [0.2, 0.45, 0.7, 1];

    private List<Vec> Places => mesh.Places;

    /// <summary>Brings the lengths of the edges near the spacing, and then evens the triangles.</summary>
    public void Resize()
    {
        SplitLongEdges();
        foreach (double stage in Stages)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach ((int a, int b) in mesh.Edges())
            {
                if (RelativeLength(Places[a], Places[b]) < stage * Shortest && !TryCollapse(a, b))
                {
                    TryCollapse(b, a);
                }
            }
        }

        Even();
    }

    /// <summary>Flips edges, and slides the vertices along the surface.</summary>
    public void Even()
    {
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            FlipEdges();
            foreach (int vertex in mesh.Vertices)
            {
                Relax(vertex);
            }
        }
    }

    /// <summary>Flips the edges that break Delaunay's condition, which raises the least angles.</summary>
    public void FlipEdges()
    {
        cancellation.ThrowIfCancellationRequested();
        foreach ((int a, int b) in mesh.Edges())
        {
            if (ShouldFlip(a, b))
            {
                mesh.Flip(a, b);
            }
        }
    }

    private double RelativeLength(Vec a, Vec b) => (b - a).Length / spacing((a + b) * 0.5);

    /// <summary>Splitting the longest edges first makes no triangle thinner than half of what it was.</summary>
    private void SplitLongEdges()
    {
        double Excess((int A, int B) edge) => RelativeLength(Places[edge.A], Places[edge.B]) / Longest;
        while (true)
        {
            (int A, int B)[] edges = [.. mesh.Edges().Where(edge => Excess(edge) > 1).OrderByDescending(Excess)];
            if (edges.Length == 0)
            {
                return;
            }

            double least = Excess(edges[0]) / 2;
            foreach ((int a, int b) in edges.Where(edge => Excess(edge) > least && mesh.AreJoined(edge.A, edge.B)))
            {
                mesh.Split(a, b, (Places[a] + Places[b]) * 0.5);
            }

            FlipEdges();
        }
    }

    [MethodImpl(Jit.Hot)]
    private bool TryCollapse(int gone, int kept)
    {
        // A vertex may leave only along an edge that lies on all of its sheets.
        if (mesh.SheetsOfEdge(gone, kept) != mesh.SheetsAt[gone] || !mesh.CanCollapse(gone, kept))
        {
            return false;
        }

        Vec place = mesh.SheetsAt[gone] == mesh.SheetsAt[kept] ? Merged(gone, kept) : Places[kept];
        if (!CanMove(gone, place, kept) || !CanMove(kept, place, gone))
        {
            return false;
        }

        mesh.Collapse(gone, kept);
        Places[kept] = place;
        return true;
    }

    /// <summary>
    /// Two vertices meet halfway, or at the sharper one if that is on a ridge, which would else wear away.
    /// </summary>
    private Vec Merged(int a, int b)
    {
        double first = SharpnessAt(a);
        double second = SharpnessAt(b);
        return Math.Max(first, second) < Ridge ? (Places[a] + Places[b]) * 0.5 : Places[first > second ? a : b];
    }

    /// <summary>Returns the share of the area at a vertex that cancels in the sum of its triangles' normals.</summary>
    [MethodImpl(Jit.Hot)]
    private double SharpnessAt(int vertex)
    {
        Vec sum = default;
        double total = 0;
        foreach (int triangle in mesh.TrianglesAt(vertex))
        {
            Vec area = mesh.AreaAt(vertex, triangle);
            sum += area;
            total += area.Length;
        }

        return 1 - sum.Length / total;
    }

    /// <summary>Returns the direction that all the triangles at a vertex have, or zero at a peak.</summary>
    private Vec AlongRidge(int vertex)
    {
        Vec[] normals = [.. mesh.TrianglesAt(vertex).Select(triangle => mesh.AreaAt(vertex, triangle).UnitOrZero)];
        var scatter = Scatter.Of([.. normals, .. normals.Select(normal => normal * -1)]);
        return scatter.Thickness < scatter.Width / 2 ? scatter.Normal : default;
    }

    /// <summary>Tells whether the triangles at a vertex keep their way of facing when it moves.</summary>
    /// <param name="vertex">The vertex.</param>
    /// <param name="place">Where it would go.</param>
    /// <param name="partner">The vertex that it would merge with, if any. No edge may then become too long.</param>
    [MethodImpl(Jit.Hot)]
    private bool CanMove(int vertex, Vec place, int? partner = null)
    {
        Vec normal = mesh.NormalAt(vertex);
        foreach (int triangle in mesh.TrianglesAt(vertex))
        {
            (int next, int last) = mesh.After(vertex, triangle);
            if (next == partner || last == partner)
            {
                continue;
            }

            Vec before = mesh.AreaAt(vertex, triangle).UnitOrZero;
            Vec after = TriangleMesh.AreaOf(place, Places[next], Places[last]).UnitOrZero;
            double alignment = Vec.Dot(after, normal);
            bool isTurned = alignment < Math.Min(LeastAlignment, Vec.Dot(before, normal));
            bool isStretched = partner is not null && RelativeLength(place, Places[next]) > Longest;
            bool isKept = alignment > 0 && Vec.Dot(after, before) > LeastAlignment;
            if ((isTurned && !isKept) || isStretched || after == default)
            {
                return false;
            }
        }

        return true;
    }

    [MethodImpl(Jit.Hot)]
    private bool ShouldFlip(int a, int b)
    {
        if (mesh.LeftOf(a, b) is not var (_, c) || mesh.LeftOf(b, a) is not var (_, d))
        {
            return false;
        }

        // The cotangents of the two opposite angles have a negative sum just if the angles pass half a turn.
        Vec left = TriangleMesh.AreaOf(Places[a], Places[b], Places[c]);
        Vec right = TriangleMesh.AreaOf(Places[b], Places[a], Places[d]);
        double Cosine(int apex) => Vec.Dot(Places[a] - Places[apex], Places[b] - Places[apex]);
        if (Cosine(c) * right.Length + Cosine(d) * left.Length >= -LeastGain * left.Length * right.Length)
        {
            return false;
        }

        Vec first = TriangleMesh.AreaOf(Places[a], Places[d], Places[c]).UnitOrZero;
        Vec second = TriangleMesh.AreaOf(Places[d], Places[b], Places[c]).UnitOrZero;
        double oldFold = Vec.Dot(left.UnitOrZero, right.UnitOrZero);

        // An angle of over 135 degrees has a cotangent below -1.
        bool hasSliver = Cosine(c) < -2 * left.Length || Cosine(d) < -2 * right.Length;
        return (oldFold > RidgeFold || hasSliver)
            && Vec.Dot(first, second) > Math.Min(1 - LeastAlignment, oldFold)
            && int.PopCount((int)mesh.SheetsOfEdge(a, b)) == 1
            && !mesh.AreJoined(c, d);
    }

    [MethodImpl(Jit.Hot)]
    private void Relax(int vertex)
    {
        Vec place = Places[vertex];
        Vec step = default;
        if (mesh.SheetCount(vertex) == 1)
        {
            step = (CentreOfFan(vertex) - place).Across(mesh.NormalAt(vertex));
            if (SharpnessAt(vertex) > Ridge)
            {
                Vec ridge = AlongRidge(vertex);
                step = ridge * Vec.Dot(ridge, step);
            }
        }
        else if (mesh.SheetCount(vertex) == 2 && mesh.AlongCrease(vertex) is [var before, var after])
        {
            Vec tangent = (Places[after] - Places[before]).UnitOrZero;
            step = tangent * Vec.Dot(tangent, (Places[before] + Places[after]) * 0.5 - place);
        }

        if (step != default && CanMove(vertex, place + step))
        {
            Places[vertex] = place + step;
        }
    }

    /// <summary>
    /// Returns the centroid of the triangles at a vertex, with each area measured in its own spacing.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    private Vec CentreOfFan(int vertex)
    {
        Vec moment = default;
        double mass = 0;
        foreach (int triangle in mesh.TrianglesAt(vertex))
        {
            (int next, int last) = mesh.After(vertex, triangle);
            Vec offset = (Places[next] - Places[vertex] + (Places[last] - Places[vertex])) * 0.5;
            double size = spacing(Places[vertex] + offset);
            double weight = mesh.AreaAt(vertex, triangle).Length / (size * size);
            moment += offset * weight;
            mass += weight;
        }

        return mass > 0 ? Places[vertex] + moment * (1 / mass) : Places[vertex];
    }
}
