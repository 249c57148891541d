namespace RbfGen;

/// <summary>
/// This is the wanted distance between nodes: a constant, or a function of position that is checked at each call.
/// </summary>
internal sealed record Spacing(double Constant, Func<Point, double>? Function = null)
{
    public static Spacing Of(double spacing)
    {
        if (!(spacing > 0 && double.IsFinite(spacing)))
        {
            throw new InputException("The spacing must be positive and finite.", nameof(spacing));
        }

        return new(spacing);
    }

    public static Spacing Of(Func<Point, double> spacing) =>
        new(0, spacing ?? throw new ArgumentNullException(nameof(spacing)));

    [MethodImpl(Jit.Inline)]
    public double At(double[] x) => Function is null ? Constant : Varying(x);

    private double Varying(double[] x)
    {
        double value = Function!(new(x, 0, 1, x.Length));
        if (!(value > 0 && double.IsFinite(value)))
        {
            throw new InputException(
                FormattableString.Invariant(
                    $"The spacing is {value} at {new Point(x)}. It must be positive and finite throughout the domain."
                )
            );
        }

        return value;
    }
}
