using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a region of space with named parts of its boundary. Domains are immutable: every operation makes a new one.
/// </summary>
public sealed partial class Domain
{
    /// <summary>
    /// A domain's tolerance is the first share of its size, plus the second of its coordinates for their rounding.
    /// </summary>
    private const double SizeShare = 1e-9,
        CoordinateShare = 1e-14;

    /// <summary>
    /// A point that was computed on a plane is within this share of the coordinates from it, which is 20 last places.
    /// Where two planes nearly coincide, their line is uncertain by this over their angle, so it is kept small.
    /// </summary>
    private const double RoundingShare = 4e-15;

    /// <summary>
    /// Volume at a point is sought by this many samples for each axis, in a cube this many tolerances wide.
    /// </summary>
    private const int VolumeSamples = 100,
        VolumeWidth = 4000;

    /// <param name="region">Its shape.</param>
    /// <param name="like">A domain whose periodic axes, materials and repairs it keeps.</param>
    private Domain(Region region, Domain? like = null)
    {
        Region = region;
        PeriodicAxes = like?.PeriodicAxes ?? [];
        Materials = like?.Materials ?? [];
        Repairs = like?.Repairs ?? [];
        (double[] lower, double[] upper) = region.Bounds;
        Lower = lower.AsReadOnly();
        Upper = upper.AsReadOnly();
        Size = Math.Sqrt(upper.Zip(lower, (high, low) => (high - low) * (high - low)).Sum());
        Tolerance = SizeShare * Size + CoordinateShare * lower.Concat(upper).Max(Math.Abs);
        Rounding = RoundingShare * (Size + lower.Concat(upper).Max(Math.Abs));
    }

    /// <summary>Gets the number of coordinates.</summary>
    public int Dimension => Lower.Count;

    /// <summary>Gets the lowest corner of a box that holds it.</summary>
    public IReadOnlyList<double> Lower { get; }

    /// <summary>Gets the highest corner of that box.</summary>
    public IReadOnlyList<double> Upper { get; }

    /// <summary>Gets the unit sphere, if it is only that.</summary>
    internal SphereSpace? Curved { get; private init; }

    internal Region Region { get; }

    internal double Size { get; }

    internal int[] PeriodicAxes { get; private init; }

    /// <summary>Gets what had to be mended in its files, as sentences for the user.</summary>
    internal string[] Repairs { get; private init; }

    /// <summary>Gets a distance that is a little above the rounding of its coordinates.</summary>
    internal double Rounding { get; }

    /// <summary>Gets the distance below which two surfaces coincide.</summary>
    internal double Tolerance { get; }

    /// <summary>Gets the region, for work that the sphere and other curved surfaces do not allow.</summary>
    internal Region Solid
    {
        get
        {
            if (Curved is not null)
            {
                throw new InvalidRequestException(
                    "The unit sphere cannot be moved, combined, named, graded or sampled adaptively. "
                        + "Use it whole, or give your own points to NodeSet.From."
                );
            }

            if (Skin is not null)
            {
                throw new InvalidRequestException(
                    "A curved surface can only be named, cut by a solid, and filled. Move or combine the solid "
                        + "before you take its surface."
                );
            }

            return Region;
        }
    }

    /// <summary>Returns the union.</summary>
    public static Domain operator +(Domain a, Domain b) => a.Combine(SetOperation.Union, b);

    /// <summary>Returns the part of a outside b.</summary>
    public static Domain operator -(Domain a, Domain b) => a.Combine(SetOperation.Difference, b);

    /// <summary>Returns the intersection.</summary>
    public static Domain operator *(Domain a, Domain b) => a.Combine(SetOperation.Intersection, b);

    /// <summary>Returns the union.</summary>
    public static Domain operator |(Domain a, Domain b) => a + b;

    /// <summary>Returns the intersection.</summary>
    public static Domain operator &(Domain a, Domain b) => a * b;

    /// <summary>
    /// Names all of the boundary that has no name of the user's yet, or all of a curved surface's edge.
    /// </summary>
    public Domain Named(string name) =>
        Skin is null
            ? Renamed(name, solid => local => solid.Label?.Invoke(local) ?? name)
            : WithNamedEdge(name, _ => true);

    /// <summary>
    /// Names the part of the boundary where a test holds, in place of any name of the user's that it had.
    /// </summary>
    public Domain Named(string name, Func<Point, bool> where)
    {
        string? Label(Solid solid, Point local)
        {
            var x = new double[Dimension];
            solid.Placement.ToWorld(local.ToArray(), x);
            return where(new(x, 0, 1, x.Length)) ? name : solid.Label?.Invoke(local);
        }

        return Skin is null
            ? Renamed(name, solid => local => Label(solid, local))
            : WithNamedEdge(name, x => where(x.ToPoint()));
    }

    /// <summary>Returns the domain, moved.</summary>
    public Domain Moved(params double[] offset) =>
        Placed(Placement.Of([.. Enumerable.Repeat(1.0, Dimension)], Checked(offset, Dimension, nameof(offset))));

    /// <summary>
    /// Returns the domain, scaled about the origin by one factor, or by one for each axis. A negative factor mirrors
    /// it.
    /// </summary>
    public Domain Scaled(params double[] factors)
    {
        if (factors.Contains(0))
        {
            throw new InputException(
                "A factor of 0 would flatten the domain. Give factors other than 0.",
                nameof(factors)
            );
        }

        return Placed(
            Placement.Of(
                Checked(
                    factors.Length == 1 ? [.. Enumerable.Repeat(factors[0], Dimension)] : factors,
                    Dimension,
                    nameof(factors)
                ),
                new double[Dimension]
            )
        );
    }

    /// <summary>Returns the domain, turned about the origin.</summary>
    /// <param name="degrees">The angle, from x towards y.</param>
    /// <param name="axis">In 3-D, another axis than z to turn about, by the right-hand rule.</param>
    public Domain Turned(double degrees, double[]? axis = null)
    {
        Vec k = axis is null ? new(0, 0, 1) : Vec.Of(Checked(axis, 3, nameof(axis))).Unit;
        if (
            Dimension is not (2 or 3)
            || (axis is not null && Dimension != 3)
            || !double.IsFinite(degrees + k.X)
            || PeriodicAxes.Length > 0
        )
        {
            throw new InputException(
                "Turn a 2-D domain by a finite angle, or a 3-D one about an axis that is not zero. "
                    + "A periodic domain cannot be turned.",
                nameof(axis)
            );
        }

        // Rodrigues' formula.
        Matrix<double> cross = Matrix<double>.Build.DenseOfArray(
            new[,]
            {
                { 0, -k.Z, k.Y },
                { k.Z, 0, -k.X },
                { -k.Y, k.X, 0 },
            }
        );
        Matrix<double> turn =
            Matrix<double>.Build.DenseIdentity(3)
            + double.SinPi(degrees / 180) * cross
            + (1 - double.CosPi(degrees / 180)) * cross * cross;
        return Placed(new(turn.SubMatrix(0, Dimension, 0, Dimension), new double[Dimension]));
    }

    /// <summary>Tells whether a point is inside, or on the boundary within 1e-7 of the domain's size.</summary>
    public bool Contains(Point point) =>
        (Curved is null && Skin is null && Region.Contains(Checked(point.ToArray(), Dimension, nameof(point))))
        || (SignedDistance(point) <= 100 * Tolerance && HasVolumeAt(point));

    /// <summary>
    /// Returns the distance to the boundary, negative inside. It is exact for a single shape that is not stretched, a
    /// lower bound in size for ellipses and combinations, and right to first order for a level set.
    /// </summary>
    public double SignedDistance(Point point)
    {
        double[] x = Checked(point.ToArray(), Dimension, nameof(point));
        if (Skin is not null)
        {
            return Skin.Distance(Vec.Of(x));
        }

        double distance = Region.Distance(x);
        return Curved is null ? distance : Math.Abs(distance);
    }

    private static double[] Checked(double[] values, int length, string argument)
    {
        if (!(values.Length == length && length > 0 && values.All(double.IsFinite)))
        {
            throw new InputException(
                $"Give {Math.Max(1, length)} finite number(s), one for each axis. There are {values.Length}.",
                argument
            );
        }

        return [.. values];
    }

    /// <summary>Where a cut is flush with a face, the distance is 0 on what is cut away too.</summary>
    private bool HasVolumeAt(Point point)
    {
        double[] Near(Point unit) =>
            [.. point.ToArray().Select((x, axis) => x + VolumeWidth * Tolerance * (unit[axis] - 0.5))];
        return Region is RbfGen.Solid
            || PointSet.Halton(VolumeSamples * Dimension, Dimension).Any(unit => Region.Contains(Near(unit)));
    }

    /// <summary>Points that were computed on the boundary, and not given, may lie this far from it.</summary>
    internal double WideTolerance => 100 * Tolerance;

    private Domain Combine(SetOperation operation, Domain other)
    {
        if (other.Dimension != Dimension)
        {
            throw new InputException(
                $"A domain of {Dimension} dimension(s) cannot be combined with one of {other.Dimension}.",
                nameof(other)
            );
        }

        if (Trimmed(operation, other) is { } trimmed)
        {
            return trimmed;
        }

        return new(new Combination(operation, Solid, other.Solid.With(Copy)), this)
        {
            Materials = MaterialsWith(operation, other),
            Repairs = [.. Repairs.Union(other.Repairs)],
        };
    }

    private Domain Placed(Placement placement)
    {
        Solid Move(Solid solid) => new(solid.Shape, solid.Placement.Then(placement), solid.Label);
        return new(Solid.With(Move), this) { Materials = Array.ConvertAll(Materials, material => material.With(Move)) };
    }

    private Domain Renamed(string name, Func<Solid, Func<Point, string?>> label)
    {
        Require.NotBlank(name);
        return new(Solid.With(solid => new(solid.Shape, solid.Placement, label(solid))), this);
    }
}
