namespace RbfGen.Tests.Declarations;

[NonlinearOperator]
public readonly partial record struct Bratu(double Lambda)
{
    double Apply(Field u) => u.Laplacian + Lambda * Math.Exp(u.Value);
}

/// <summary>Two fields, a helper, a kink, a whole-number power, and all that a point knows.</summary>
[NonlinearOperator]
public readonly partial record struct Tangle(int Power)
{
    double Apply(Field a, Field b, Point p) =>
        Speed(a) * Math.Pow(b.Value, Power) + Math.Abs(b.D(0, 1)) * p.Normal.X + Math.Max(a.Laplacian, p.Time) * p[1];

    private static double Speed(Field f) => Math.Sqrt(1 + f.D(1) * f.D(1));
}

/// <summary>Conduction with the conductivity 1 + x y, and a drift.</summary>
[DifferentialOperator]
public readonly partial record struct Graded
{
    double Apply(Field u, Point p) => (1 + p.X * p.Y) * u.Laplacian + (p.Y + 1) * u.D(1, 0) + p.X * u.D(0, 1);
}

[ExactSolution(MaxOrder = 4)]
public readonly partial record struct Swell(double K)
{
    double Value(Point p) => Math.Sin(K * p.X + 1) * Math.Cos(2 * p.Y) * Math.Exp(-p.Time);
}

[ExactSolution]
public readonly partial record struct Corner
{
    double Value(Point p) => Math.Pow(p.X * p.X + p.Y * p.Y, 1.0 / 3) * Math.Sin(2.0 / 3 * Math.Atan2(p.Y, p.X));
}

/// <summary>Smooth enough for symmetric collocation of a plate.</summary>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Smooth(double Epsilon)
{
    double Phi(double r) => Math.Pow(1 + Epsilon * Epsilon * r * r, 2.5);
}
