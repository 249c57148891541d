using MathNet.Numerics.LinearAlgebra;

namespace RbfGen;

/// <summary>
/// This is a direction in which a covariance model may move. A step of 1 changes a size by a factor of e.
/// </summary>
internal abstract record Parameter
{
    public abstract CovarianceModel Moved(CovarianceModel model, double step);
}

internal sealed record NuggetParameter : Parameter
{
    public override CovarianceModel Moved(CovarianceModel model, double step) =>
        model with
        {
            Nugget = model.Nugget * Math.Exp(step),
        };
}

/// <summary>This is a parameter of one term, which is counted from 0.</summary>
internal abstract record TermParameter(int Term) : Parameter
{
    public sealed override CovarianceModel Moved(CovarianceModel model, double step) =>
        model.With(Term, Moved(model.Terms[Term], step));

    public abstract CovarianceTerm Moved(CovarianceTerm term, double step);
}

internal sealed record SillParameter(int Term) : TermParameter(Term)
{
    public override CovarianceTerm Moved(CovarianceTerm term, double step) =>
        term with
        {
            Sill = term.Sill * Math.Exp(step),
        };
}

/// <summary>
/// This stretches the term's own coordinates u: along one axis, or along the diagonal of two and across it. Such steps
/// reach every anisotropy, and unlike angles they are not singular where the ranges are equal.
/// </summary>
/// <param name="Term">The term.</param>
/// <param name="Axes">The pairs (i, j) whose u_i u_j add up to the change in |u|^2 / 2.</param>
internal sealed record ShapeParameter(int Term, (int First, int Second)[] Axes) : TermParameter(Term)
{
    public static ShapeParameter Scale(int term, int dimension) =>
        new(term, [.. Enumerable.Range(0, dimension).Select(axis => (axis, axis))]);

    public override CovarianceTerm Moved(CovarianceTerm term, double step)
    {
        Matrix<double> stretch = Matrix<double>.Build.DenseIdentity(term.Map.RowCount);
        foreach ((int i, int j) in Axes)
        {
            if (i == j)
            {
                stretch[i, i] = Math.Exp(step);
                continue;
            }

            (stretch[i, i], stretch[j, j]) = (Math.Cosh(step / 2), Math.Cosh(step / 2));
            (stretch[i, j], stretch[j, i]) = (Math.Sinh(step / 2), Math.Sinh(step / 2));
        }

        return term with
        {
            Map = stretch * term.Map,
        };
    }
}

/// <summary>This is one of the kernel's own parameters. It keeps its sign.</summary>
/// <param name="Term">The term.</param>
/// <param name="Name">The parameter's name.</param>
/// <param name="Scale">
/// A change of scale that goes with it, if any. Matern's kernel widens as the root of its smoothness, and following
/// that straightens the ridge of the likelihood.
/// </param>
internal sealed record KernelParameter(int Term, string Name, ShapeParameter? Scale) : TermParameter(Term)
{
    public const double ScaleShare = 0.5;

    /// <summary>Matern's smoothness stays between these. Past the second it is as good as a Gaussian.</summary>
    public const double Roughest = 0.1,
        Smoothest = 12;

    public double ValueIn(CovarianceTerm term) => term.Correlation.Code.Values[IndexIn(term)];

    /// <summary>Tells whether it stands at a bound, and a step of this sign would pass it.</summary>
    public bool IsBlocked(CovarianceTerm term, double direction) =>
        term.Correlation.Kernel is Matern
        && Name == nameof(Matern.Nu)
        && (direction > 0 ? ValueIn(term) >= Smoothest : ValueIn(term) <= Roughest);

    public override CovarianceTerm Moved(CovarianceTerm term, double step)
    {
        IKernel kernel = term.Correlation.Kernel;
        double value = ValueIn(term) * Math.Exp(step);
        if (kernel is Matern && Name == nameof(Matern.Nu))
        {
            value = Math.Clamp(value, Roughest, Smoothest);
        }

        double[] values = [.. term.Correlation.Code.Values];
        values[IndexIn(term)] = value;
        CovarianceTerm changed = term with
        {
            Correlation = new(kernel.WithParameters(values), term.Correlation.Definiteness),
        };
        return Scale?.Moved(changed, ScaleShare * Math.Log(value / ValueIn(term))) ?? changed;
    }

    private int IndexIn(CovarianceTerm term) => Array.IndexOf(term.Correlation.Code.Declaration.Parameters, Name);
}
