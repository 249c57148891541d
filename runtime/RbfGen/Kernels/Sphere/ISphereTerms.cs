namespace RbfGen.CompilerServices;

/// <summary>
/// This interface receives the terms of a kernel whose Gegenbauer coefficients follow from recurrences.
/// </summary>
public interface ISphereTerms<V>
    where V : struct, IReal<V>
{
    /// <summary>Adds coefficient r^power log^logs r, for r from one radius to another.</summary>
    void AddPower(V coefficient, V power, int logs, double lower, double upper);

    /// <summary>Adds coefficient r^(2 squares) exp(rate r^2).</summary>
    void AddGaussian(V coefficient, V rate, int squares);

    /// <summary>Adds coefficient r^(2 squares) q^power log^logs q, with q = a + b r^2.</summary>
    void AddQuadratic(V coefficient, V a, V b, V power, int squares, int logs);
}
