namespace RbfGen.Tests.Declarations;

[DifferentialOperator]
public readonly partial record struct Drift(double Nu)
{
    double Apply(Field u, Point p) => Nu * u.Laplacian - p.Y * u.D(1, 0) + u.D(1, 1) + u.Value;
}

[DifferentialOperator]
public readonly partial record struct OrthotropicPlate(double Stiffness)
{
    double Apply(Field u)
    {
        double sum = 0;
        sum += Stiffness * u.D(4, 0) + Twist(u) / 2;
        return sum - u.Bilaplacian + u.D(0, 4);
    }

    private static double Twist(Field u) => 3 * u.D(2, 2);
}

[DifferentialOperator]
public readonly partial record struct Layered(Func<double, double> Conductivity)
{
    double Apply(Field u, Point p) => p.Z < 0.5 ? Conductivity(p.X) * u.Laplacian : u.D(0, 0, 3) - u.D(1, 1, 1);
}

[DifferentialOperator]
public readonly partial record struct FourthAxis
{
    double Apply(Field u) => u.D(0, 0, 0, 1) + u.D(1, 0, 0, 1) + u.Laplacian;
}

/// <summary>The ways of writing operators that C# must accept.</summary>
public static class Spellings
{
    public static Op Mixed() => 2 * new Drift(0.1) - new Drift(0.3) + (p => p.X) * Op.D(0, 1) + Op.Laplacian * 0.5;

    public static double[] Sum(PointSet targets, PointSet centres, double[] weights) =>
        new Cauchy(2).Sum(new Drift(0.1), targets, centres, weights);
}
