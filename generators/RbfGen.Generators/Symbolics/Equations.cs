namespace RbfGen.Generators.Symbolics;

/// <summary>These are the members of RbfGen.Equation, by their numbers.</summary>
internal static class Equations
{
    public const int Poisson = 0;
    public const int Biharmonic = 1;
    public const int Helmholtz = 2;
    public const int ModifiedHelmholtz = 3;

    /// <summary>
    /// Returns the formula of a particular solution. The wave number is asked for only where the equation has one.
    /// </summary>
    public static Formula Solution(int equation, Formula source, int dimension, Func<Formula> waveNumber)
    {
        Formula Solve(Formula phi, Formula lambda) =>
            new(Formula.Solve, phi, Formula.Number(dimension), lambda, Formula.Named("r"));
        Formula Square() => new("pow", waveNumber(), Formula.Number(2));
        return equation switch
        {
            Poisson => Solve(source, Formula.Number(0)),
            Biharmonic => Solve(Solve(source, Formula.Number(0)), Formula.Number(0)),
            Helmholtz => Solve(source, Square()),
            _ => Solve(source, new(Formula.Negative, Square())),
        };
    }
}
