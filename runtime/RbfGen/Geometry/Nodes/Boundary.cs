using System.Numerics.Tensors;

namespace RbfGen;

/// <summary>This is a domain's boundary, or its part within a window, sampled more finely than a spacing.</summary>
internal sealed class Boundary
{
    /// <summary>What one sample costs, with its arrays.</summary>
    public const int SampleBytes = 260;

    /// <summary>The memory is checked each time that this many samples have been added.</summary>
    private const int SamplesPerCheck = 1 << 20;

    /// <summary>
    /// Two points face each other across a gap if their middle is outside by this share of their distance.
    /// </summary>
    private const double GapDepth = 0.3;

    /// <summary>
    /// A face passes through a point that is within this many tolerances, since cuts are found only roughly.
    /// </summary>
    private const double ThroughTolerances = 1e4;

    /// <summary>A point on an edge takes its names from this share of the way towards a sample of the face.</summary>
    private const double Inset = 1e-4;

    private readonly Domain domain;

    public Boundary(Domain domain, Spacing spacing, CancellationToken cancellation, Cuboid? window = null)
    {
        this.domain = domain;
        Window = window;
        Face[] faces = Face.AllOf(domain, domain.Region);
        long samples = 0;
        void Added(int count)
        {
            cancellation.ThrowIfCancellationRequested();
            if (Interlocked.Add(ref samples, count) % SamplesPerCheck < count)
            {
                Memory.Require(4.0 * SampleBytes * samples, "The boundary at this spacing", "Use a larger spacing.");
            }
        }

        var parts = new BoundarySampler[faces.Length];
        Parts = parts;
        Workers.For(
            faces.Length,
            i => parts[i] = new BoundarySampler(faces[i], spacing, domain.Dimension, window, Added).Run(),
            cancellation
        );
        Quadrature = [.. Parts.SelectMany(part => part.Quadrature)];
        if (Quadrature.Length == 0 && window is null)
        {
            throw new InputException(
                "The domain is empty, or far smaller than the spacing. "
                    + "Check that its shapes overlap as you mean them to."
            );
        }

        Tree = new(PointSet.Create(Quadrature.Length, domain.Dimension, (i, axis) => Quadrature[i].X[axis]));
    }

    /// <summary>One that has only the places and normals of its samples, as <see cref="Compact"/> gave them.</summary>
    public Boundary(PointSet samples, Domain domain, Cuboid window)
    {
        this.domain = domain;
        Window = window;
        Parts = [];
        Quadrature = [.. samples.Select(p => new BoundaryPoint(null!, [], p.ToArray(), p.Normal.ToArray()))];
        Tree = new(samples);
    }

    public Cuboid? Window { get; }

    public BoundarySampler[] Parts { get; }

    public BoundaryPoint[] Quadrature { get; }

    /// <summary>Gets the tree of the quadrature points.</summary>
    public KdTree Tree { get; }

    public PointSet Compact =>
        Tree.Points.WithNormals(
            PointSet.Create(Quadrature.Length, domain.Dimension, (i, axis) => Quadrature[i].Normal[axis])
        );

    /// <summary>Tells whether the outside lies between two points of the boundary.</summary>
    public bool IsGapBetween(double[] a, double[] b)
    {
        double distance = TensorPrimitives.Distance<double>(a, b);
        return distance > domain.WideTolerance
            && domain.Region.Distance([.. a.Zip(b, (x, y) => (x + y) / 2)]) > GapDepth * distance;
    }

    /// <summary>Returns a point on each face that passes through x, other than <paramref name="known"/>.</summary>
    public IEnumerable<BoundaryPoint> Through(double[] x, Face? known, KdTree.Search search)
    {
        int[] near = search.Nearest(new(x), Math.Min(Quadrature.Length, 6 << domain.Dimension)).ToArray();
        foreach (
            BoundaryPoint sample in near.Select(place => Quadrature[Tree.Order[place]])
                .DistinctBy(sample => sample.Face)
                .Where(sample => sample.Face != known)
        )
        {
            double[] u = sample.Face.Closest(x, sample.U);
            if (
                TensorPrimitives.Distance<double>(sample.Face.At(u), x) < ThroughTolerances * domain.Tolerance
                && (known is null || !IsGapBetween(sample.Face.At(u), x))
            )
            {
                // On the very edge, the other face is boundary only on the side of its sample.
                double[] within = [.. u.Zip(sample.U, (edge, inner) => edge + Inset * (inner - edge))];
                if (
                    (
                        sample.Face.CanBeCut
                            ? sample.Face.Normal(u) ?? sample.Face.Normal(within)
                            : sample.Face.Normal(u)
                    ) is
                    { } normal
                )
                {
                    yield return new(sample.Face, within, x, normal);
                }
            }
        }
    }
}
