namespace RbfGen;

/// <summary>This is the G with Lap G = delta.</summary>
/// <param name="Dimension">2 or 3.</param>
[RadialKernel]
public readonly partial record struct LaplaceFundamental(int Dimension)
{
    double Phi(double r) =>
        Dimension switch
        {
            2 => Math.Log(r) / (2 * Math.PI),
            3 => -1 / (4 * Math.PI * r),
            _ => throw new InputException("The dimension must be 2 or 3."),
        };
}

/// <summary>This is the G with Lap Lap G = delta.</summary>
/// <param name="Dimension">2 or 3.</param>
[RadialKernel]
public readonly partial record struct BiharmonicFundamental(int Dimension)
{
    double Phi(double r) =>
        Dimension switch
        {
            2 => r * r * Math.Log(r) / (8 * Math.PI),
            3 => -r / (8 * Math.PI),
            _ => throw new InputException("The dimension must be 2 or 3."),
        };
}

/// <summary>This is the real part of the outgoing G with Lap G + k^2 G = delta.</summary>
/// <param name="WaveNumber">k, which must be positive.</param>
/// <param name="Dimension">2 or 3.</param>
[RadialKernel]
public readonly partial record struct HelmholtzFundamental(double WaveNumber, int Dimension)
{
    double Phi(double r) =>
        Dimension switch
        {
            2 => Special.BesselY(0, WaveNumber * r) / 4,
            3 => -Math.Cos(WaveNumber * r) / (4 * Math.PI * r),
            _ => throw new InputException("The dimension must be 2 or 3."),
        };
}

/// <summary>This is the imaginary part of that G, which is regular at r = 0.</summary>
[RadialKernel]
internal readonly partial record struct StandingWave(double WaveNumber, int Dimension)
{
    double Phi(double r) =>
        Dimension == 2 ? -Special.BesselJ(0, WaveNumber * r) / 4 : -Math.Sin(WaveNumber * r) / (4 * Math.PI * r);
}

/// <summary>This is the decaying G with Lap G - k^2 G = delta.</summary>
/// <param name="WaveNumber">k, which must be positive.</param>
/// <param name="Dimension">2 or 3.</param>
[RadialKernel]
public readonly partial record struct ModifiedHelmholtzFundamental(double WaveNumber, int Dimension)
{
    double Phi(double r) =>
        Dimension switch
        {
            2 => -Special.BesselK(0, WaveNumber * r) / (2 * Math.PI),
            3 => -Math.Exp(-WaveNumber * r) / (4 * Math.PI * r),
            _ => throw new InputException("The dimension must be 2 or 3."),
        };
}
