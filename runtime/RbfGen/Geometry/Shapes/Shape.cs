namespace RbfGen;

/// <summary>This is a primitive in its own coordinates. A <see cref="Domain"/> places and combines them.</summary>
internal abstract class Shape(double[] lower, double[] upper)
{
    public double[] Lower => lower;

    public double[] Upper => upper;

    public int Dimension => lower.Length;

    public Patch[] Boundary => field ??= [.. Patches];

    protected abstract IEnumerable<Patch> Patches { get; }

    /// <summary>Returns the signed distance, which is negative inside.</summary>
    public abstract double Distance(ReadOnlySpan<double> x);

    public virtual bool Contains(ReadOnlySpan<double> x) => Distance(x) <= 0;

    /// <summary>Returns the distance to a product of sets, from the distances to each.</summary>
    protected static double OfProduct(ReadOnlySpan<double> parts)
    {
        double outside = 0;
        double deepest = double.NegativeInfinity;
        foreach (double part in parts)
        {
            outside += (part > 0 ? part * part : 0);
            deepest = Math.Max(deepest, part);
        }

        return outside > 0 ? Math.Sqrt(outside) : deepest;
    }

    /// <summary>Writes the parameters to every axis but one.</summary>
    protected static void OnFace(ReadOnlySpan<double> u, Span<double> x, int axis, double value)
    {
        u[..axis].CopyTo(x);
        u[axis..].CopyTo(x[(axis + 1)..]);
        x[axis] = value;
    }
}
