namespace RbfGen;

/// <summary>This class reads a condition as Value u + Flux du/dn = Data.</summary>
internal static class EdgeCondition
{
    /// <summary>A derivative is along the normal if the sine of their angle is below this.</summary>
    private const double AngleRounding = 1e-9;

    public static (double Value, double Flux, double Data)[] Tabulate(Statement condition, PointSet points)
    {
        points = points.At(new(0));
        double[] data = condition.Tabulate(points);
        return [.. points.Select((p, i) => Row(condition, p, data[i]))];
    }

    private static (double Value, double Flux, double Data) Row(Statement condition, Point p, double data)
    {
        double Coefficient(params int[] orders) =>
            condition.Op.Terms.Where(term => term.Derivative.Of(default).Is(0, orders)).Sum(term => term.At(p));
        double value = Coefficient();
        Vec direction = new(Coefficient(1), Coefficient(0, 1), Coefficient(0, 0, 1));
        Vec normal = Vec.Of(p.Normal);
        bool isOblique = Vec.Cross(direction, normal).Length > AngleRounding * direction.Length;
        if (condition.Op.Order >= 2 || isOblique || (value == 0 && direction == default))
        {
            throw new InputException(
                $"At {p}, {condition} is not a combination of the value and the normal derivative. "
                    + "State it so, or use Method.RbfFd."
            );
        }

        return (value, Vec.Dot(direction, normal), data);
    }
}
