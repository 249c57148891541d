namespace RbfGen;

/// <summary>Reads a condition as Value u + Flux du/dn = Data.</summary>
internal static class EdgeCondition
{
    public static (double Value, double Flux, double Data)[] Tabulate(Statement condition, PointSet points)
    {
        double[] data = condition.Tabulate(points = points.At(new(0)));
        return
        [
            .. points.Select(
                (p, i) =>
                {
                    double Of(params int[] orders) =>
                        condition
                            .Op.Terms.Where(term => term.Derivative.Of(default).Is(0, orders))
                            .Sum(term => term.At(p));
                    Vec direction = new(Of(1), Of(0, 1), Of(0, 0, 1));
                    Vec normal = Vec.Of(p.Normal.ToArray());
                    if (
                        condition.Op.Order >= 2
                        || Vec.Cross(direction, normal).Length > 1e-9 * direction.Length
                        || (Of() == 0 && direction == default)
                    )
                    {
                        throw new InputException(
                            $"At {p}, {condition} is not a combination of the value and the normal "
                                + "derivative. State it so, or use Method.RbfFd."
                        );
                    }

                    return (Of(), Vec.Dot(direction, normal), data[i]);
                }
            ),
        ];
    }
}
