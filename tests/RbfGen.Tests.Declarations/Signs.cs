namespace RbfGen.Tests.Declarations;

// Kernels whose parameters may have either sign, and whose conditions have edges.

[RadialKernel]
public readonly partial record struct Folded(double E)
{
    double Phi(double r) => Math.Abs(1 + E * r);
}

[RadialKernel]
public readonly partial record struct Truncated(double E)
{
    double Phi(double r) => Math.Pow(Math.Max(0, 1 + E * r), 4);
}

[RadialKernel]
public readonly partial record struct Capped(double E)
{
    double Phi(double r) => Math.Min(E * r, -1);
}

[RadialKernel]
public readonly partial record struct Windowed(double E)
{
    double Phi(double r) => E * r > -1 ? Math.Exp(-r * r) : 5;
}

[RadialKernel]
public readonly partial record struct Stepped(double E)
{
    double Phi(double r) => E * r <= E ? 1.0 : 2.0;
}

[RadialKernel]
public readonly partial record struct ClosedStep
{
    double Phi(double r) => r <= 1 ? 1.0 : 2.0;
}

[RadialKernel]
public readonly partial record struct CubeRoots(double E)
{
    double Phi(double r) => Math.Cbrt(r * r - 1) + Math.Round(E) * Math.Cbrt(Math.Log(r));
}

[RadialKernel]
public readonly partial record struct FlatAtZero
{
    double Phi(double r) => Math.Exp(-1 / (r * r));
}

[RadialKernel]
public readonly partial record struct Logistic
{
    double Phi(double r) => 1 / (1 + Math.Exp(r * r));
}

[RadialKernel]
public readonly partial record struct OverSinh
{
    double Phi(double r) => r / Math.Sinh(r);
}

[RadialKernel]
public readonly partial record struct Chirp
{
    double Phi(double r) => Math.Cos(r * r);
}
