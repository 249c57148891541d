namespace RbfGen;

/// <summary>
/// This is a box along the axes, which holds its lower faces and not its upper ones. Its sides may be infinite.
/// </summary>
internal sealed record Cuboid(double[] Lower, double[] Upper)
{
    public double[] Middle => [.. Lower.Zip(Upper, (low, high) => 0.5 * (low + high))];

    public static Cuboid Everywhere(int dimension) =>
        new(
            [.. Enumerable.Repeat(double.NegativeInfinity, dimension)],
            [.. Enumerable.Repeat(double.PositiveInfinity, dimension)]
        );

    [MethodImpl(Jit.Inline)]
    public bool Contains(ReadOnlySpan<double> x)
    {
        for (int axis = 0; axis < x.Length; axis++)
        {
            if (x[axis] < Lower[axis] || x[axis] >= Upper[axis])
            {
                return false;
            }
        }

        return true;
    }

    public bool Contains(Cuboid other) =>
        Enumerable
            .Range(0, Lower.Length)
            .All(axis => Lower[axis] <= other.Lower[axis] && other.Upper[axis] <= Upper[axis]);

    /// <summary>Tells whether x is within a distance of it along every axis.</summary>
    [MethodImpl(Jit.Hot)]
    public bool IsNear(ReadOnlySpan<double> x, double distance)
    {
        for (int axis = 0; axis < x.Length; axis++)
        {
            if (x[axis] + distance < Lower[axis] || x[axis] - distance > Upper[axis])
            {
                return false;
            }
        }

        return true;
    }

    public bool Overlaps(Cuboid other)
    {
        for (int axis = 0; axis < Lower.Length; axis++)
        {
            if (other.Upper[axis] < Lower[axis] || other.Lower[axis] > Upper[axis])
            {
                return false;
            }
        }

        return true;
    }

    public Cuboid Widened(double margin) =>
        new([.. Lower.Select(low => low - margin)], [.. Upper.Select(high => high + margin)]);

    public Cuboid Within(Cuboid other) =>
        new([.. Lower.Zip(other.Lower, Math.Max)], [.. Upper.Zip(other.Upper, Math.Min)]);

    /// <summary>Returns the least box that also holds some balls.</summary>
    public Cuboid Holding(IEnumerable<(Point Centre, double Radius)> balls)
    {
        double[] lower = [.. Lower];
        double[] upper = [.. Upper];
        foreach ((Point centre, double radius) in balls)
        {
            for (int axis = 0; axis < lower.Length; axis++)
            {
                lower[axis] = Math.Min(lower[axis], centre[axis] - radius);
                upper[axis] = Math.Max(upper[axis], centre[axis] + radius);
            }
        }

        return new(lower, upper);
    }

    public (Cuboid Below, Cuboid Above) Cut(int axis, double at) =>
        (
            this with
            {
                Upper = [.. Upper[..axis], at, .. Upper[(axis + 1)..]],
            },
            this with
            {
                Lower = [.. Lower[..axis], at, .. Lower[(axis + 1)..]],
            }
        );
}
