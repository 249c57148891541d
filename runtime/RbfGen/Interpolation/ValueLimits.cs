using static System.FormattableString;

namespace RbfGen;

/// <summary>
/// This holds what is known at rows whose value is NaN: that it is at least one number, at most another, or both. A
/// sample below a detection limit is such a row, and so is a well that stopped short of a layer.
/// </summary>
/// <param name="Lower">The lower limit of each row, or NaN for none.</param>
/// <param name="Upper">Its upper limit, or NaN for none.</param>
public sealed record ValueLimits(double[] Lower, double[] Upper)
{
    internal bool Has(int row) => double.IsFinite(Lower[row]) || double.IsFinite(Upper[row]);

    internal double LowerOf(int row) => double.IsFinite(Lower[row]) ? Lower[row] : double.NegativeInfinity;

    internal double UpperOf(int row) => double.IsFinite(Upper[row]) ? Upper[row] : double.PositiveInfinity;

    /// <summary>Returns a row's only limit, or the middle of its two.</summary>
    internal double StandIn(int row) => new[] { Lower[row], Upper[row] }.Where(double.IsFinite).Average();

    internal void Require(int rows)
    {
        if (
            Lower.Length != rows
            || Upper.Length != rows
            || Enumerable.Range(0, rows).Any(row => LowerOf(row) > UpperOf(row))
        )
        {
            throw new InputException(
                $"Give a lower and an upper limit, or NaN, for each of the {rows} rows, in that order of size."
            );
        }
    }
}

/// <summary>These are the least and the greatest value that a fit gives.</summary>
internal sealed record ValueBounds(double Minimum, double Maximum)
{
    public static ValueBounds None { get; } = new(double.NegativeInfinity, double.PositiveInfinity);

    public static ValueBounds Read(ModelFile file) =>
        file.Has("bounds") && file.Get<double>("bounds", 2) is [var minimum, var maximum]
            ? new ValueBounds(minimum, maximum).Checked()
            : None;

    public void Write(ModelFile file)
    {
        if (this != None)
        {
            file.RequireVersion(2);
            file.Put("bounds", Minimum, Maximum);
        }
    }

    public ValueBounds Checked() =>
        Minimum < Maximum ? this : throw new InputException("Give a minimum that is below the maximum.");

    public double Clamp(double value) => Math.Clamp(value, Minimum, Maximum);

    public bool Cuts(double value) => value < Minimum || value > Maximum;

    /// <summary>Refuses data that a bounded fit could not meet.</summary>
    public void RequireWithin(IEnumerable<double> values)
    {
        foreach (double value in values.Where(Cuts))
        {
            throw new InputException(
                Invariant($"The data has the value {value}, which is outside the bounds {Minimum} and {Maximum}. ")
                    + "Widen them, or correct it."
            );
        }
    }
}
