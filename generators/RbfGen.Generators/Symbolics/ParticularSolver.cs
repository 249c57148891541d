using static RbfGen.Generators.Symbolics.Algebra;

namespace RbfGen.Generators.Symbolics;

/// <summary>This class finds the radial F, regular at 0, with Lap F + lambda F = phi.</summary>
internal static class ParticularSolver
{
    /// <summary>
    /// Returns a closed form where the integrator finds one. Otherwise the equation is added to
    /// <paramref name="tables"/>.
    /// </summary>
    public static Piecewise Solve(TabulatedEquation equation, List<TabulatedEquation> tables, Assumptions assumptions)
    {
        if (equation.Lambda.IsZero && Poisson(equation.Source, equation.Dimension, new(assumptions)) is { } closed)
        {
            return closed;
        }

        tables.Add(equation);
        return Tabulated(equation.Source);

        Piecewise Tabulated(Piecewise source)
        {
            if (source is Split split)
            {
                return new Split(split.Edge, Tabulated(split.Inside), Tabulated(split.Outside));
            }

            return new Smooth(
                Call(Calculus.Solution, tables.Count - 1, source.Innermost, equation.Dimension, equation.Lambda, Expr.R)
            );
        }
    }

    /// <summary>
    /// Solves Poisson's equation in closed form, if it can. The flux r^(d-1) F' is the integral of r^(d-1) phi from 0.
    /// Flux and F are continuous where two pieces meet.
    /// </summary>
    private static Piecewise? Poisson(Piecewise source, int dimension, Integrator integrator)
    {
        Expr? FluxOf(Piecewise piece) => integrator.Antiderivative(Power(Expr.R, dimension - 1) * piece.Innermost);
        if (source is not (Smooth or Split { Inside: Smooth, Outside: Smooth }))
        {
            return null;
        }

        if (FluxOf(source) is not { } integral || Ladder.FiniteLimit(integral) is not { } atZero)
        {
            return null;
        }

        Expr innerFlux = integral - atZero;
        if (FromFlux(innerFlux, dimension, integrator) is not { } inner)
        {
            return null;
        }

        if (source is not Split split)
        {
            return new Smooth(inner);
        }

        Expr Jump(Expr inside, Expr outside)
        {
            Expr difference = Rewrite(inside - outside, node => node.IsCall(Calculus.Primitive) ? node.Args[0] : null);
            return Expansion.Tidy(AtRadius(difference, split.Edge.Radius));
        }

        if (
            FluxOf(split.Outside) is not { } beyond
            || FromFlux(beyond + Jump(innerFlux, beyond), dimension, integrator) is not { } outer
        )
        {
            return null;
        }

        return new Split(split.Edge, new Smooth(inner), new Smooth(outer + Jump(inner, outer)));
    }

    private static Expr? FromFlux(Expr flux, int dimension, Integrator integrator)
    {
        Expr slope = Collector.Simplify(flux * Power(Expr.R, 1 - dimension));
        if (integrator.Antiderivative(slope) is not { } solution)
        {
            return null;
        }

        return Collector.Simplify(Calculus.Derivative(solution) - slope).IsZero
            ? solution
            : Call(Calculus.Primitive, solution, slope);
    }
}
