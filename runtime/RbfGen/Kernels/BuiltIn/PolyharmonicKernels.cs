namespace RbfGen;

/// <summary>This kernel is r.</summary>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Linear
{
    double Phi(double r) => r;
}

/// <summary>This is the thin-plate spline r^2 log r.</summary>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct ThinPlate
{
    double Phi(double r) => r * r * Math.Log(r);
}

/// <summary>This kernel is r^3.</summary>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Cubic
{
    double Phi(double r) => r * r * r;
}

/// <summary>This kernel is r^5.</summary>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Quintic
{
    double Phi(double r) => Math.Pow(r, 5);
}

/// <summary>This kernel is r^Power for an odd power, and r^Power log r for an even one.</summary>
/// <param name="Power">At least 1.</param>
[RadialKernel(MaxOrder = 8)]
public readonly partial record struct Polyharmonic(int Power)
{
    // The usual powers are cases of their own, which compile to a few multiplications.
    double Phi(double r) =>
        Power switch
        {
            < 1 => throw new InputException("The power must be at least 1."),
            3 => Spline(r, 3),
            4 => Spline(r, 4),
            5 => Spline(r, 5),
            6 => Spline(r, 6),
            7 => Spline(r, 7),
            _ => Spline(r, Power),
        };

    private static double Spline(double r, int power) => Math.Pow(r, power) * (power % 2 == 0 ? Math.Log(r) : 1);
}
