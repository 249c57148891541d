namespace RbfGen;

/// <summary>
/// This is a sector about the origin, anticlockwise from the x axis, with the faces start, arc and end. A whole turn is
/// a disc with a slit.
/// </summary>
/// <param name="turn">In half turns, up to 2.</param>
/// <param name="radius">The radius.</param>
internal sealed class SectorShape(double turn, double radius)
    : Shape(
        [radius * Math.Min(0, double.CosPi(Math.Min(turn, 1))), radius * double.SinPi(Math.Clamp(turn, 1, 1.5))],
        [radius, radius * double.SinPi(Math.Min(turn, 0.5))]
    )
{
    protected override IEnumerable<Patch> Patches =>
        [
            new((u, x) => Polar(radius * u[0], 0).CopyTo(x), (_, _, normal) => Polar(1, -0.5).CopyTo(normal), "start")
            {
                Features = [new([0], Math.PI * Math.Abs(1 - turn))],
                IsSlit = turn == 2,
            },
            new((u, x) => Polar(radius, turn * u[0]).CopyTo(x), (_, x, normal) => x.CopyTo(normal), "arc")
            {
                Features = [new([0])],
                Parts = 16,
            },
            new(
                (u, x) => Polar(radius * (1 - u[0]), turn).CopyTo(x),
                (_, _, normal) => Polar(1, turn + 0.5).CopyTo(normal),
                "end"
            )
            {
                Features = [new([0])],
                IsSlit = turn == 2,
            },
        ];

    public override double Distance(ReadOnlySpan<double> x)
    {
        Vec point = Vec.Of(x);
        double Side(double at) => (point - Polar(Math.Clamp(Vec.Dot(point, Polar(1, at)), 0, radius), at)).Length;
        double sides = Math.Min(Side(0), Side(turn));
        bool isBetween = (double.Atan2Pi(x[1], x[0]) + 2) % 2 <= turn;
        if (!isBetween)
        {
            return sides;
        }

        return point.Length > radius ? point.Length - radius : -Math.Min(sides, radius - point.Length);
    }

    private static Vec Polar(double length, double halfTurns) =>
        new(length * double.CosPi(halfTurns), length * double.SinPi(halfTurns), 0);
}
