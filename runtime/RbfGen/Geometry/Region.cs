namespace RbfGen;

internal enum SetOperation
{
    Union,
    Intersection,
    Difference,
}

/// <summary>This is a tree of set operations whose leaves are placed shapes.</summary>
internal abstract class Region
{
    /// <summary>Gets the leaves, from left to right. No object stands in it twice.</summary>
    public abstract Solid[] Solids { get; }

    public abstract (double[] Lower, double[] Upper) Bounds { get; }

    /// <summary>
    /// Tells whether x is inside, taking the word of the caller for one solid, on whose very surface x may lie.
    /// </summary>
    public abstract bool Contains(ReadOnlySpan<double> x, Solid? given = null, bool insideGiven = false);

    /// <summary>Tells whether a point is inside, from whether each solid holds it.</summary>
    public abstract bool Holds(Predicate<Solid> holds);

    /// <summary>
    /// Returns 1 for a solid that adds to it, -1 for one that is cut away, and 0 for one that is no part.
    /// </summary>
    public abstract int Orientation(Solid solid);

    public abstract double Distance(ReadOnlySpan<double> x);

    /// <summary>Returns a copy with every leaf changed.</summary>
    public abstract Region With(Func<Solid, Solid> change);
}

/// <summary>This is a shape in the world, with the user's name for each point of its surface.</summary>
internal sealed class Solid(Shape shape, Placement placement, Func<Point, string?>? label = null) : Region
{
    public Shape Shape => shape;

    public Placement Placement => placement;

    /// <summary>Takes a point in the shape's own coordinates, so that names move with it.</summary>
    public Func<Point, string?>? Label => label;

    public override Solid[] Solids => [this];

    public override (double[] Lower, double[] Upper) Bounds => placement.Enclose(shape.Lower, shape.Upper);

    [MethodImpl(Jit.Hot)]
    public override bool Contains(ReadOnlySpan<double> x, Solid? given = null, bool insideGiven = false)
    {
        Span<double> local = stackalloc double[x.Length];
        placement.ToLocal(x, local);
        return given == this ? insideGiven : shape.Contains(local);
    }

    public override double Distance(ReadOnlySpan<double> x)
    {
        Span<double> local = stackalloc double[x.Length];
        placement.ToLocal(x, local);
        return shape.Distance(local) * placement.LeastStretch;
    }

    public override bool Holds(Predicate<Solid> holds) => holds(this);

    public override int Orientation(Solid solid) => solid == this ? 1 : 0;

    public override Region With(Func<Solid, Solid> change) => change(this);
}

internal sealed class Combination(SetOperation operation, Region left, Region right) : Region
{
    public override Solid[] Solids { get; } = [.. left.Solids, .. right.Solids];

    public override (double[] Lower, double[] Upper) Bounds { get; } =
        (operation, left.Bounds, right.Bounds) switch
        {
            (SetOperation.Union, var a, var b) => (
                [.. a.Lower.Zip(b.Lower, Math.Min)],
                [.. a.Upper.Zip(b.Upper, Math.Max)]
            ),
            (SetOperation.Intersection, var a, var b) => (
                [.. a.Lower.Zip(b.Lower, Math.Max)],
                [.. a.Upper.Zip(b.Upper, Math.Min)]
            ),
            (_, var a, _) => a,
        };

    public override bool Contains(ReadOnlySpan<double> x, Solid? given = null, bool insideGiven = false)
    {
        if (operation == SetOperation.Union)
        {
            return left.Contains(x, given, insideGiven) || right.Contains(x, given, insideGiven);
        }

        return left.Contains(x, given, insideGiven)
            && right.Contains(x, given, insideGiven) == (operation == SetOperation.Intersection);
    }

    public override double Distance(ReadOnlySpan<double> x)
    {
        if (operation == SetOperation.Union)
        {
            return Math.Min(left.Distance(x), right.Distance(x));
        }

        return Math.Max(
            left.Distance(x),
            operation == SetOperation.Intersection ? right.Distance(x) : -right.Distance(x)
        );
    }

    public override bool Holds(Predicate<Solid> holds) =>
        operation switch
        {
            SetOperation.Union => left.Holds(holds) || right.Holds(holds),
            SetOperation.Intersection => left.Holds(holds) && right.Holds(holds),
            _ => left.Holds(holds) && !right.Holds(holds),
        };

    public override int Orientation(Solid solid) =>
        left.Orientation(solid) + (operation == SetOperation.Difference ? -1 : 1) * right.Orientation(solid);

    public override Region With(Func<Solid, Solid> change) =>
        new Combination(operation, left.With(change), right.With(change));
}
